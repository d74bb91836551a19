// The package's public interface. Every promise rejects with a `RimfrostError`.

import type { Files } from "./files/api.js";
import type {
  About,
  AccountEvent,
  AccountInfo,
  BoardPage,
  Cost,
  MailState,
  ServerInfo,
  SessionInfo,
  SharedTag,
  TotpSetup,
} from "./wire.js";

export type * from "./files/api.js";

export type Json = null | boolean | number | string | Json[] | { [field: string]: Json };

/** An item's own fields. `kind` says what it is; any name of the app's own will do. */
export interface Data {
  [field: string]: Json | undefined;
}

export interface Item<D = Data> {
  readonly id: string;
  readonly data: D;
  /** In the trash, from which it can be restored. */
  readonly trashed: boolean;
  /** By field, the other values that devices gave it at the same time. `null` means cleared. */
  readonly conflicts: Readonly<Record<string, Json[]>>;
  /** The item that this one was split from, when a merge did not fit one record. */
  readonly spilledFrom?: string;
  /** The id of the space that holds it. An item's own id is unique only within its log. */
  readonly space?: string;
}

/** What was edited here, in another tab or on another device. */
export interface Changes {
  readonly changed: Item[];
  readonly removed: string[];
  /** The id of the space in which it happened. */
  readonly space?: string;
}

export interface Status {
  /** `signed_out`: the session has ended. Edits wait for `signInAgain`. */
  readonly connection: "connecting" | "online" | "offline" | "signed_out";
  /** Items saved on this device that the server lacks. An account counts its spaces' too. */
  readonly waiting: number;
  /** Records still under a retired key. It counts down after a rotation. */
  readonly resealing: number;
  /** The ids of records that hold nonsense. They are set aside; `delete` removes one. */
  readonly unreadable: string[];
  /** The same on all devices with the same key, history and items. Empty before the first sync. */
  readonly fingerprint: string;
  /** Until a sync makes this true, `list` may lack items. Never show or export it as whole. */
  readonly complete: boolean;
  /** The ids of the items, outside the trash, that wait for `resolve`. */
  readonly conflicts: string[];
  readonly alarm?: Alarm;
  /** Why the last sync stopped short, other than the network: a full account or disk, say. */
  readonly problem?: { readonly code: ErrorCode; readonly message: string };
  readonly notices: Notice[];
}

/** The server's copy failed verification. The local copy is as it was, and edits wait. */
export interface Alarm {
  readonly kind:
    | "rolled_back"
    | "forked"
    | "records_altered"
    | "head_unreadable"
    | "malformed"
    | "change_dropped"
    | "unsigned"
    | "roster_forked"
    | "no_member_key";
  readonly message: string;
  /** Whether `repair` needs the password and a new recovery code. */
  readonly needsRotation: boolean;
}

/** What a repair would take on the server's word. */
export interface Doubts {
  /** The records are not those that the head vouches for. Any may be an old one put back. */
  readonly recordsAltered: boolean;
  /** This device has a whole copy, whose newer items win. Without one, nothing is put back. */
  readonly hasCopy: boolean;
  /** How many fewer commits the server has than this device has seen. */
  readonly commitsLost: number;
}

/** Something to tell the person. The two `…_undone` kinds stay until the change is made again. */
export interface Notice {
  readonly kind:
    | "password_change_undone"
    | "recovery_code_change_undone"
    | "key_change_landed"
    | "key_change_lost"
    | "new_device"
    | "lockout"
    | "failed_attempts"
    | "space_ended"
    | "invitation_ended"
    | "edits_kept_private";
  readonly message: string;
}

/** An account that this device can unlock. */
export interface Profile {
  readonly accountId: string;
  readonly email: string;
  readonly handle: string;
  /** The password's cost. */
  readonly cost: Cost;
  /** Edits that only this copy has. Absent where an earlier version wrote it last. */
  readonly waiting?: number;
}

export interface Options {
  /** The server's public URL. */
  server: string | URL;
}

export interface Proof {
  password: string;
  /** Six digits or a backup code. Ask for it after a `totp_required` error. */
  totp?: string;
}

export interface Device {
  /** Stores nothing: the sealed copy and the session last until the page closes. */
  sharedComputer?: boolean;
}

/** For a device that stores nothing, such as a Node process, and would not know a rollback. */
export interface Remembering {
  /** From `Account.checkpoint`, kept since last time. An older copy then gives `Status.alarm`. */
  checkpoint?: string;
}

export interface SignUp extends Device {
  email: string;
  handle: string;
  password: string;
  /** From `newRecoveryCode`, once the person has saved it. */
  recoveryCode: string;
  cost?: Cost;
  invite?: string;
  /** A link to a space, for servers that take one as an invitation. Only a signature is sent. */
  link?: string;
}

export interface Recover extends Device, Remembering {
  email: string;
  recoveryCode: string;
  /** Ask for it after a `mailed_code_required` error. Without it, another is mailed. */
  mailedCode?: string;
  newPassword: string;
  cost?: Cost;
}

/** A device's way to its accounts on one server. */
export interface Client {
  /** What the server is, and what it can do. It reads whatever a newer server says. */
  about(): Promise<About>;
  /** Part of `about`. It rejects with `update_needed` where that has `signups: null`. */
  serverInfo(): Promise<ServerInfo>;
  /** The accounts stored on this device, most recently used first. */
  profiles(): Promise<Profile[]>;
  /** Readies the key derivation's memory. Call it when the person starts to type. */
  prepare(purpose: "signIn" | "unlock", cost?: Cost): void;
  /** Draws a code, as nine groups of four. Nothing is sent or stored. */
  newRecoveryCode(): Promise<string>;
  /** Reads a code as typed, and spells it as `newRecoveryCode` does. */
  readRecoveryCode(typed: string): Promise<string>;

  signUp(request: SignUp): Promise<Account>;
  signIn(request: Proof & Device & Remembering & { email: string }): Promise<Account>;
  /** Works offline. A password that fails here is tried online, in case it was changed. */
  unlock(request: Proof & { accountId: string }): Promise<Account>;
  recover(request: Recover): Promise<Account>;
  /** Erases this device's copy of an account without unlocking it, unsent edits included. */
  forget(accountId: string): Promise<void>;
  /** Ends the client's workers, so that Node can exit. */
  close(): void;
}

/** An account's own items, or a space's. An edit is safe on this device once it resolves. */
export interface Log extends Files {
  /** Items in no particular order, those in the trash included. See `Status.complete`. */
  list<D = Data>(kind?: string): Promise<Item<D>[]>;
  get<D = Data>(id: string): Promise<Item<D> | undefined>;
  /** Adds an item. */
  put<D extends object>(data: D): Promise<Item<D>>;
  /** Adds all of these or none, and returns their ids. */
  putMany(data: object[]): Promise<string[]>;
  /** Saves an edit of `seen`. What arrived since is merged, never overwritten. */
  update<D extends object>(seen: Item<D>, data: D): Promise<Item<D>>;
  /** Settles the conflict that `seen` shows in a field. A vault item's other values go to `history`. */
  resolve(seen: Item<unknown>, field: string, value: Json): Promise<void>;
  /** Undoes a `resolve`, given the same `seen` and `field`. */
  reopen(seen: Item<unknown>, field: string): Promise<void>;
  trash(id: string): Promise<void>;
  restore(id: string): Promise<void>;
  /** Deletes for good. */
  delete(id: string): Promise<void>;
  /** Each listener method returns the function that ends it. */
  subscribe(listener: (changes: Changes) => void): () => void;

  /**
   * Copies items to another log, and removes them here once it has vouched for the copies, so it
   * needs the server. Earlier passwords and conflicts go along only `withHistory`; an item of which
   * anything stays behind goes to the trash. Returns the copies' ids.
   */
  moveTo(
    items: readonly Item<unknown>[],
    to: Log,
    options?: { withHistory?: boolean },
  ): Promise<string[]>;

  readonly status: Status;
  onStatus(listener: (status: Status) => void): () => void;
  /** Pulls and pushes now, and resolves when nothing waits. */
  sync(): Promise<void>;
  /** The ids of the items with an edit, or a deletion, that the server does not have. */
  unsent(): Promise<string[]>;
  /** Gives those edits up. Each item goes back to what the server last had, or is gone. */
  discard(ids: string[]): Promise<void>;
}

/** An unlocked account. It syncs by itself. As a `Log`, it is the items that are its alone. */
export interface Account extends Log {
  readonly profile: Profile;
  /** On a shared computer and in Node, where edits that wait end with the page or the process. */
  readonly inMemory: boolean;

  /** Those that it is in, or has asked to join. A new list whenever any `info` changes. */
  readonly spaces: readonly Space[];
  onSpaces(listener: (spaces: readonly Space[]) => void): () => void;
  space(id: string): Space | undefined;
  /** Makes a space with this account as its admin. */
  createSpace(name: string): Promise<Space>;
  /** What a link offers, and who made it, as the space's roster proves. */
  invitation(link: string): Promise<Invitation & { readonly space: string }>;
  /** Asks to join. The space is `waiting` until an admin's device has synced. */
  join(link: string): Promise<Space>;
  /** `list`, over the own log and every space. */
  listAll<D = Data>(kind?: string): Promise<Item<D>[]>;
  /** `subscribe`, likewise. The items of a space that ends go with it: see `onSpaces`. */
  subscribeAll(listener: (changes: Changes) => void): () => void;
  /** `sync`, likewise. A log that fails holds up no other. */
  syncAll(): Promise<void>;

  /** Keeps half-typed work sealed on this device alone. `undefined` discards it. */
  saveDraft(name: string, draft: Json | undefined): Promise<void>;
  draft(name: string): Promise<Json | undefined>;

  dismissNotices(): Promise<void>;
  /** Starts a new session after `signed_out`, with the password that the server now has. */
  signInAgain(proof: Proof): Promise<void>;
  /** The heads that this device has accepted, with no secret. See `Remembering`. */
  checkpoint(): Promise<string | undefined>;
  /** What a repair could not check, to ask the person about. It changes nothing. */
  doubts(): Promise<Doubts>;
  /**
   * Merges this device's data back into a restored server. See `Alarm.needsRotation`. It takes no
   * more on trust than the doubts that the person `agreed` to; without those, whatever is there.
   */
  repair(rotation?: Proof & { recoveryCode: string }, agreed?: Doubts): Promise<void>;

  /** Checks the password on this device, before an export, say. */
  checkPassword(password: string): Promise<void>;
  changePassword(request: Proof & { newPassword: string; cost?: Cost }): Promise<void>;
  changeRecoveryCode(request: Proof & { recoveryCode: string }): Promise<void>;
  /** Replaces the data key and the recovery code. `Status.resealing` shows the progress. */
  rotate(request: Proof & { recoveryCode: string }): Promise<void>;

  info(): Promise<AccountInfo>;
  changeEmail(request: Proof & { email: string }): Promise<void>;
  mailState(): Promise<MailState>;
  /** Has a code mailed to the account's address, for `confirmEmail`. */
  beginEmailConfirmation(): Promise<void>;
  confirmEmail(mailedCode: string): Promise<void>;
  sessions(): Promise<SessionInfo[]>;
  revokeSession(id: string): Promise<void>;
  events(): Promise<AccountEvent[]>;
  beginTotp(proof: Proof): Promise<TotpSetup>;
  /** Switches the second factor on, and returns the backup codes. */
  confirmTotp(code: string): Promise<string[]>;
  disableTotp(proof: Proof): Promise<void>;
  /** Deletes the account from the server and from this device. */
  deleteAccount(proof: Proof): Promise<void>;

  board(query?: { tag?: string; cursor?: string }): Promise<BoardPage>;
  /** The most used shared tags. It takes no prefix, so nothing typed reaches the server. */
  sharedTags(): Promise<SharedTag[]>;

  /** Ends the worker that holds the keys, in every tab. */
  lock(): Promise<void>;
  /** Ends the session and erases this device's copy. Look at `Status.waiting` first. */
  signOut(): Promise<void>;
  /** Runs as this tab locks or signs out, whichever tab asked. It may still save a draft. */
  onLock(listener: () => void | Promise<void>): () => void;
}

/** A log that several accounts share. Changing who is in it needs the server, and an admin. */
export interface Space extends Log {
  readonly id: string;
  /** As this device last verified it. */
  readonly info: SpaceInfo;
  rename(name: string): Promise<void>;
  /** Makes a link that lets one person join within seven days: whoever uses it first. */
  invite(role: Role): Promise<string>;
  /** Takes an id from `info.invitations`. */
  withdraw(invitation: string): Promise<void>;
  /** Demoting an admin withdraws every open invitation. */
  setRole(accountId: string, role: Role): Promise<void>;
  /** Replaces the space's key too, and withdraws every open invitation. See `exposures`. */
  remove(accountId: string): Promise<void>;
  /** Any member may, but for the last admin. A guest who is waiting just stops. */
  leave(): Promise<void>;
  /** Ends the space for all members, and deletes its items. */
  close(): Promise<void>;
  /** Drops it from this account's devices without a word to its members, as after a fork. */
  forget(): Promise<void>;
  /** Makes a new space with this one's items, and no other members. */
  copy(name: string): Promise<Space>;
  /** Puts back what a restored server has lost. An admin's repair may have to come first. */
  repair(): Promise<void>;
  /** What a repair found and could not vouch for. `put` those that the person wants. */
  setAside(): Promise<Item[]>;
  dismissSetAside(): Promise<void>;
  /** A checklist for each former member, oldest first. */
  exposures(): Promise<Exposure[]>;
  /** Removes a checklist, for all members. */
  dismissExposure(id: string): Promise<void>;
  /** The person has seen `info.news`. */
  markShown(): Promise<void>;
}

export interface SpaceInfo {
  readonly id: string;
  /** Any writer can change it, and two spaces can have the same. Empty until a guest is let in. */
  readonly name: string;
  readonly state: SpaceState;
  /** This account's, once the roster has come. */
  readonly role?: Role;
  /** In the order in which they came. */
  readonly members: Member[];
  /** The links that can still be used. */
  readonly invitations: Invitation[];
  /** What has happened to the roster since `markShown`, oldest first. */
  readonly news: RosterChange[];
  /** How many items `setAside` has. */
  readonly setAside: number;
  /** Its fingerprint is the one to compare with another member's. */
  readonly status: Status;
}

export type SpaceState =
  /** This account has asked to join, and an admin's device has yet to let it in. */
  | "waiting"
  /** This device has yet to fetch it. */
  | "unsynced"
  | "open"
  /** Edits are kept here until an admin's device has taken this account's new keys. */
  | "awaiting_admin"
  /** This account has asked to leave. It can be read until an admin's device has synced. */
  | "leaving"
  /** The server shows another roster than this device accepted. It can be read, and copied. */
  | "forked";

/** A reader reads, a writer also edits, and an admin also says who is in. */
export type Role = "reader" | "writer" | "admin";

export interface Member {
  readonly accountId: string;
  readonly handle: string;
  readonly role: Role;
}

export interface Invitation {
  readonly id: string;
  readonly role: Role;
  /** In Unix seconds. */
  readonly expiresAt: number;
  readonly by: Member;
}

export interface RosterChange {
  readonly id: string;
  readonly act:
    | "found"
    | "invite"
    | "withdraw"
    | "admit"
    | "set_role"
    | "remove"
    | "leave"
    | "replace_keys"
    | "rotate"
    | "close"
    | "other";
  /** In Unix seconds, by the clock of the admin who signed it. */
  readonly at: number;
  readonly by: Member;
  /** Whom it concerns, with the role that it gave or found them. */
  readonly whom?: Member;
}

/** The passwords that someone knew when they left or were removed. */
export interface Exposure {
  readonly id: string;
  readonly person: Member;
  /** In Unix seconds. */
  readonly at: number;
  /** The ids of the items whose password is still the same, and of those with another since. */
  readonly unchanged: string[];
  readonly changed: string[];
}

export type ErrorCode =
  | "offline"
  | "wrong_password"
  | "wrong_recovery_code"
  | "recovery_code_typo"
  | "password_too_short"
  | "totp_required"
  | "wrong_totp"
  | "mailed_code_required"
  | "wrong_mailed_code"
  | "throttled"
  | "signed_out"
  | "locked"
  | "out_of_memory"
  | "email_taken"
  | "handle_taken"
  | "invite_required"
  | "signups_closed"
  | "account_disabled"
  | "account_full"
  | "item_too_large"
  | "invalid_item"
  | "invalid_input"
  | "not_found"
  | "not_allowed"
  | "awaiting_admin"
  | "read_only"
  | "no_spaces"
  | "no_files"
  | "storage"
  | "unsettled"
  | "server_misbehaved"
  | "rotation_needed"
  | "update_needed"
  | "other_key"
  | "refused"
  | "internal";
