import type { Json } from "../api.js";
import type { Gokey } from "../from-rust/vault.js";

export type * from "../from-rust/vault.js";

/** What the password is judged against. */
export interface PasswordContext {
  /** The person's email, so that a password built on it is marked down. */
  email: string;
  /** The operator requires upper case, lower case, a digit and a symbol. */
  requireClasses: boolean;
}

/** An activity's fields, with its id. */
export interface Entry {
  id: string;
  item: object;
}

export type CustomField = {
  name: string;
  value: string;
  /** True unless it is there and false. */
  hidden?: boolean;
} & { [unknown: string]: Json };

/** A passphrase alone makes a new seed, for which pass `"0.2"`. A file alone is a raw one. */
export type SeedSource =
  { file?: Uint8Array; passphrase: string; gokey: Gokey } | { file: Uint8Array };
