// Written from Rust by `make types`. Do not edit.

/**
 * `GET /api/server`, which needs no session. It reads whatever a newer server says.
 */
export type About = {
  version: string;
  /**
   * `None` for a rule that this release does not know.
   */
  signups: Signups | null;
  /**
   * Whether a new password needs upper case, lower case, a digit and a symbol.
   */
  require_password_classes: boolean;
  /**
   * What the server offers. The first release lists nothing, and has `sync`, `board` and `totp`.
   */
  features: Array<string>;
};

/**
 * Something that happened to an account.
 */
export type AccountEvent = {
  at: number;
  /**
   * `sign_up`, `sign_in`, `sign_in_failed`, `locked`, `unlocked`, `password_changed`,
   * `recovery_code_changed`, `recovery_failed`, `recovered`, `rotated`, `email_changed`,
   * `email_confirmed`, `email_unconfirmed`, `totp_enabled`, `totp_disabled` or
   * `session_revoked`. More may be added.
   */
  kind: string;
  device: string;
  address: string;
};

/**
 * `GET /api/account`
 */
export type AccountInfo = {
  email: string;
  handle: string;
  epoch: number;
  /**
   * Whether the second factor is on.
   */
  totp: boolean;
  backup_codes_left: number;
  usage: Usage;
  kdf: Cost;
};

/**
 * Who sees a listed activity.
 */
export type Audience = "semi" | "public";

/**
 * An activity on the board.
 */
export type BoardActivity = {
  /**
   * The listing's own id, unrelated to its record's.
   */
  id: string;
  /**
   * Only for the owner.
   */
  record_id?: string;
  /**
   * The owner's handle, only when `public`.
   */
  owner?: string;
  visibility: Audience;
  title: string;
  tags: Array<string>;
  loc_label?: string;
  loc_lat?: number;
  loc_lng?: number;
  /**
   * Unix seconds.
   */
  scheduled_at?: number;
};

/**
 * One page of `GET /api/activities`.
 */
export type BoardPage = {
  activities: Array<BoardActivity>;
  /**
   * Null on the last page.
   */
  cursor: string | null;
};

/**
 * An Argon2id cost within the protocol's bounds, so a server cannot talk a client into a cheap one.
 */
export type Cost = { memory_kib: number; passes: number };

/**
 * `GET /api/account/mail`
 */
export type MailState = {
  /**
   * Whether this server sends mail.
   */
  available: boolean;
  /**
   * Whether the owner has shown that mail to the account's address arrives.
   */
  confirmed: boolean;
  /**
   * Whether a recovery needs a mailed code too, once the address is confirmed.
   */
  guards_recovery: boolean;
};

/**
 * The part of [`About`](super::About) that the first release had.
 */
export type ServerInfo = {
  version: string;
  signups: Signups;
  /**
   * Whether a new password needs upper case, lower case, a digit and a symbol.
   */
  require_password_classes: boolean;
};

/**
 * A signed-in device. `DELETE /api/account/sessions/{id}` revokes it.
 */
export type SessionInfo = {
  id: string;
  /**
   * Such as "Firefox on Linux".
   */
  device: string;
  created_at: number;
  last_used_at: number;
  /**
   * Whether this is the session that asked.
   */
  current: boolean;
};

/**
 * A shared tag, and the number of listings that carry it.
 */
export type SharedTag = { name: string; count: number };

/**
 * Who may create an account.
 */
export type Signups = "open" | "invite" | "closed";

/**
 * The answer to `POST /api/account/totp/begin`, which takes a [`Proof`], as `…/disable` does.
 */
export type TotpSetup = {
  /**
   * In base32.
   */
  secret: string;
  /**
   * An `otpauth://` URI, for a QR code.
   */
  uri: string;
};

/**
 * How full an account is.
 */
export type Usage = { bytes: number; max_bytes: number; records: number; max_records: number };
