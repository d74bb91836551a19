// Written from Rust by `make types`. Do not edit.

import type { Data, Json } from "../api.js";
import type { CustomField } from "../vault/types.js";

export type Assessment = {
  /**
   * An allowed password whose level is weak still needs the person's "use anyway".
   */
  allowed: boolean;
  /**
   * Why it is not allowed, in whole sentences.
   */
  refusal: string | null;
  missing: Array<CharacterClass>;
  level: Level;
  /**
   * From 0 to 100.
   */
  score: number;
  bits: number;
  advice: Array<string>;
};

export type CharacterClass = "upper" | "lower" | "digit" | "symbol";

export type Column = { name: string; role: Role };

/**
 * An item with every field present and of the right type, whoever wrote it.
 */
export type Contents = {
  createdAt: number | null;
  updatedAt: number | null;
  sshKey: SshPublicKey | null;
  passkeys: Array<ShownPasskey>;
  /**
   * For each of `urls`, where it may link to.
   */
  links: Array<string | null>;
  /**
   * Newest first.
   */
  history: Array<Earlier>;
  notChosen: Array<NotChosen>;
  title: string;
  username: string;
  password: string;
  urls: Array<string>;
  totp: string;
  notes: string;
  tags: Array<string>;
  fields: CustomField[];
  recipe: Recipe | null;
  /**
   * By the keys in `PARTS`.
   */
  parts: Record<string, string>;
  favorite: boolean;
  /**
   * Ask for the account's password before showing it.
   */
  reprompt: boolean;
};

/**
 * Degrees north and east.
 */
export type Coordinates = { lat: number; lng: number };

export type Derived = {
  password: string;
  /**
   * What to give gokey as `-r`.
   */
  gokeyRealm: string;
};

export type Doubt = {
  /**
   * `totp`, or a part's key.
   */
  field: string;
  /**
   * It never quotes the value.
   */
  message: string;
};

/**
 * A password that an item had before.
 */
export type Earlier = {
  /**
   * For a login.
   */
  password?: string;
  /**
   * For a derived site, whose passwords are never stored.
   */
  recipe?: Recipe;
  replaced_at: number;
};

/**
 * The fields of a login, a note or a derived site that a person edits.
 */
export type Editable = {
  title: string;
  username: string;
  password: string;
  urls: Array<string>;
  totp: string;
  notes: string;
  tags: Array<string>;
  fields: CustomField[];
  recipe: Recipe | null;
};

export type ExportFormat = "encrypted" | "json" | "bitwarden" | "csv" | "cxf" | "kdbx";

/**
 * What else a person edits.
 */
export type Extras = {
  /**
   * By the keys in `PARTS`.
   */
  parts: Record<string, string>;
  favorite: boolean;
  /**
   * Ask for the account's password before showing it.
   */
  reprompt: boolean;
};

/**
 * The two ways in which gokey has read a seed file. They give different passwords.
 *
 * The `Default` is how a file of unknown origin is read. A new seed follows [`Gokey::NEW_SEEDS`].
 */
export type Gokey = "0.1" | "0.2";

export type GokeyFile = { file: Array<number>; passphrase: string };

/**
 * What opens a file, and the person's corrections to what was detected.
 */
export type ImportOptions = {
  /**
   * Roles, by position in the preview's `columns`.
   */
  mapping?: { [key in number]: Role };
  /**
   * A label such as `windows-1251`.
   */
  encoding?: string;
  password?: string;
};

export type ImportedFile = {
  /**
   * Its item's position in `items`.
   */
  item: number;
  name: string;
  type: string;
  /**
   * JSON cannot carry them, so they are put in afterwards.
   */
  bytes: Uint8Array<ArrayBuffer>;
};

export type Level = "weak" | "medium" | "strong" | "very strong";

export type Lock = "password" | "passwordOrKeyFile";

/**
 * A value, other than a password, that lost when a conflict was settled.
 */
export type NotChosen = { field: string; value: Json; replaced_at: number };

export type Old = { index: number; changedAt: number };

export type Part = {
  key: string;
  label: string;
  /**
   * It is masked until asked for, and never searched.
   */
  secret: boolean;
  /**
   * What HTML calls it.
   */
  autocomplete: string;
};

/**
 * A password has at least one character of each class that is switched on.
 */
export type PasswordOptions = {
  length: number;
  lower: boolean;
  upper: boolean;
  digits: boolean;
  symbols: boolean;
};

export type Preview = {
  format: string;
  /**
   * Ready for `Account.putMany`.
   */
  items: Data[];
  /**
   * The items' attachments, to upload before those are put.
   */
  files: Array<ImportedFile>;
  /**
   * What opens the file, if it is encrypted and that was not given. Then nothing is read.
   */
  lock: Lock | null;
  /**
   * How many were left out because the account has them.
   */
  duplicates: number;
  /**
   * The first thousand of `problemCount` rows that were left out.
   */
  problems: Array<string>;
  problemCount: number;
  warnings: Array<string>;
  encodingGuessed: boolean;
  /**
   * Empty for JSON.
   */
  columns: Array<Column>;
};

/**
 * All that decides a password. It is stored as one field, so that a merge cannot mix two devices'
 * recipes into a password that neither showed.
 */
export type Recipe = {
  /**
   * The seed's fingerprint.
   */
  seed: string;
  realm: string;
  version: number;
  length: number;
};

/**
 * Its numbers, `checked` aside, are positions in the list that was checked.
 */
export type Report = {
  /**
   * Unchanged for over two years, the oldest first.
   */
  old: Array<Old>;
  /**
   * With an address that is not encrypted.
   */
  http: Array<number>;
  /**
   * How many logins have a password.
   */
  checked: number;
  /**
   * The weakest first.
   */
  weak: Array<Weak>;
  /**
   * Groups of logins that share a password, the largest first.
   */
  reused: Array<Array<number>>;
};

/**
 * What a column holds.
 */
export type Role =
  | "title"
  | "username"
  | "password"
  | "url"
  | "totp"
  | "notes"
  | "tags"
  | "folder"
  | "type"
  | "field"
  | "fields"
  | "flag"
  | "detail"
  | "skip";

export type SeedBackup = {
  /**
   * The original file, unless the seed came raw.
   */
  gokey: GokeyFile | null;
  /**
   * Not encrypted.
   */
  raw: Array<number>;
};

/**
 * Its numbers are positions in the list that was surveyed.
 */
export type SeedSurvey = {
  seeds: Array<SurveyedSeed>;
  /**
   * The sites that are not on the default seed.
   */
  toMove: Array<number>;
};

export type ShownPasskey = { id: string; rpId: string; userName: string; createdAt: number | null };

/**
 * What a server is given, and what `ssh-keygen -l` prints.
 */
export type SshPublicKey = {
  /**
   * One line of `authorized_keys`.
   */
  publicKey: string;
  fingerprint: string;
};

/**
 * What a list shows of an item.
 */
export type Summary = {
  name: string;
  detail: string;
  tags: Array<string>;
  /**
   * An item matches a query when this includes all of its `searchTerms`. It starts with the name.
   */
  searched: string;
  favorite: boolean;
  reprompt: boolean;
  createdAt: number | null;
  updatedAt: number | null;
  /**
   * The first of its addresses that can be opened.
   */
  link: string | null;
  hasUsername: boolean;
  /**
   * Stored or derived.
   */
  hasPassword: boolean;
  hasTotp: boolean;
  /**
   * Whether `convert` would change it.
   */
  convertible: boolean;
};

export type SurveyedSeed = {
  index: number;
  name: string;
  fingerprint: string;
  /**
   * Null for a seed that came raw.
   */
  gokey: Gokey | null;
  isDefault: boolean;
  needsBackup: boolean;
  /**
   * A site has a current or earlier password from it.
   */
  inUse: boolean;
};

/**
 * The code for one period.
 */
export type TotpCode = {
  digits: string;
  /**
   * Seconds until the next code, from `period` down to 1.
   */
  remaining: number;
  period: number;
};

export type Weak = { index: number; bits: number };
