// `rimfrost/vault`: what items mean. Importing it loads no WASM; the work is done in workers.
// Bad input rejects with a `RimfrostError` whose message is fit to show. Nothing here stores
// anything: pass the `Data` that a function returns to `Account.put` or `Account.update`.

import type { Data, Item } from "../api.js";
import { RimfrostError } from "../error.js";
import { bundler, core, meter, reporter, transfer } from "./modules.js";
import { stored } from "./stored.js";
import type * as T from "./types.js";

export { type PartedKind, PARTS } from "../from-rust/parts.js";
export { isEncrypted, listedIn, type Opened, openImport, writeExport } from "./bundle.js";
export { fold } from "./fold.js";
export { rank } from "./rank.js";
export type * from "./types.js";

/** Judges a password that is being chosen. */
export function assessPassword(
  password: string,
  context: T.PasswordContext,
): Promise<T.Assessment> {
  return meter.call((m) => m.assess(password, context.email, context.requireClasses));
}

/** A random passphrase that passes the policy. */
export function suggestPassphrase(requireClasses: boolean): Promise<string> {
  return meter.call((m) => m.suggest(requireClasses));
}

/** The seconds to wait before the next try, after so many rejected choices. */
export function pauseAfterRejections(rejections: number): Promise<number> {
  return meter.call((m) => m.pauseAfter(rejections));
}

/** With `lookAlikes: false`, it has none of the characters that are taken for each other. */
export function generatePassword(
  options: T.PasswordOptions & { lookAlikes?: boolean },
): Promise<string> {
  return core.call((m) => m.generatePassword(options, options.lookAlikes ?? true));
}

export function generatePassphrase(words: number): Promise<string> {
  return meter.call((m) => m.generatePassphrase(words));
}

/** Finds the weak, reused and old passwords, and the sites on plain http. */
export function report(items: readonly Item[]): Promise<T.Report> {
  return reporter.call((m) => m.report(items.map(stored)));
}

/** Reads coordinates as people write them. */
export function parseCoordinates(text: string): Promise<T.Coordinates> {
  return core.call((m) => m.parseCoordinates(text));
}

/** The text of an `.ics` file. Activities with no time are left out; it rejects if none has one. */
export function toCalendar(activities: readonly T.Entry[]): Promise<string> {
  return core.call((m) => m.toCalendar(activities.map(({ id, item }) => [id, item])));
}

export function summarize(items: readonly Data[]): Promise<T.Summary[]> {
  return core.call((m) => m.summarize(items));
}

export function searchTerms(query: string): Promise<string[]> {
  return core.call((m) => m.searchTerms(query));
}

export function contents(item: Data): Promise<T.Contents> {
  return core.call((m) => m.contents(item));
}

/**
 * The item with these changes, dated. A password or a recipe that is replaced goes into its history.
 * For a new item, pass `{ kind }`.
 */
export function revise(item: Data, changes: Partial<T.Editable & T.Extras>): Promise<Data> {
  return core.call((m) => m.revise(item, changes));
}

/** The card, identity, SSH key or passkeys that an earlier import left as a note or custom fields. */
export function convert(item: Data): Promise<Data> {
  return core.call((m) => m.convert(item));
}

/** A new item with the same values, less its history, passkeys and files. */
export function cloneItem(item: Data): Promise<Data> {
  return core.call((m) => m.cloneItem(item));
}

/** The values that are probably mistakes, to point out before saving. */
export function doubts(item: Data): Promise<T.Doubt[]> {
  return core.call((m) => m.doubts(item));
}

/** An Ed25519 private key, in OpenSSH's format. */
export function generateSshKey(comment: string): Promise<string> {
  return core.call((m) => m.generateSshKey(comment));
}

export function describeSshKey(privateKey: string): Promise<T.SshPublicKey> {
  return core.call((m) => m.describeSshKey(privateKey));
}

export function removePasskey(login: Data, id: string): Promise<Data> {
  return core.call((m) => m.removePasskey(login, id));
}

/** The present code, from an `otpauth://` URI, `steam://SECRET` or a bare secret. */
export function totpCode(secret: string): Promise<T.TotpCode> {
  return core.call((m) => m.totpCode(secret));
}

export function derive(recipe: T.Recipe, seeds: readonly Item[]): Promise<T.Derived> {
  return core.call((m) => m.derive(recipe, seeds.map(stored)));
}

/** The site at its next version. */
export function regenerate(site: Data): Promise<Data> {
  return core.call((m) => m.regenerate(site));
}

/** The site as a login that stores its password, for a space, where no seed may go. */
export function toStored(site: Data, seeds: readonly Item[]): Promise<Data> {
  return core.call((m) => m.toStored(site, seeds.map(stored)));
}

/** The host, if the text is a URL. */
export function suggestRealm(text: string): Promise<string | undefined> {
  return core.call((m) => m.suggestRealm(text));
}

/** A seed to store beside `seeds`. It is the default only if it is the first. */
export function newSeed(
  title: string,
  source: T.SeedSource,
  seeds: readonly Item[],
): Promise<Data> {
  const { passphrase, gokey } = "gokey" in source ? source : {};
  return core.call((m) => m.newSeed(title, seeds.map(stored), source.file, passphrase, gokey));
}

export function seedBackup(seed: Data): Promise<T.SeedBackup> {
  return core.call((m) => m.seedBackup(seed));
}

/** Give it the seeds and the derived sites. */
export function surveySeeds(items: readonly Item[]): Promise<T.SeedSurvey> {
  return core.call((m) => m.surveySeeds(items.map(stored)));
}

export function makeDefault(seed: Data, seeds: readonly Item[]): Promise<Data> {
  return core.call((m) => m.makeDefault(seed, seeds.map(stored)));
}

/** The seed without its reminder. */
export function markExported(seed: Data): Promise<Data> {
  return core.call((m) => m.markExported(seed));
}

/** Loads a file to import, unless it is too large. An encrypted one needs `decryptFile` next. */
export function loadFile(file: Blob): Promise<{ bytes: Uint8Array; encrypted: boolean }> {
  return transfer.call(async (m) => {
    const start = new Uint8Array(await file.slice(0, 1024).arrayBuffer());
    await m.checkSize(file.size, start);
    return {
      bytes: new Uint8Array(await file.arrayBuffer()),
      encrypted: await m.isEncrypted(start),
    };
  });
}

export function decryptFile(bytes: Uint8Array, passphrase: string): Promise<Uint8Array> {
  return transfer.call((m) => m.decrypt(bytes, passphrase));
}

/** What a file would add to the `existing` items. If it needs a password or key file, `lock` says so. */
export function readImport(
  bytes: Uint8Array,
  existing: readonly Item[],
  { keyFile, ...options }: T.ImportOptions & { keyFile?: Uint8Array } = {},
): Promise<T.Preview> {
  return transfer.call((m) => m.preview(bytes, options, keyFile, existing.map(stored)));
}

/** Like `readImport`, but it rejects a file that stays locked. */
export async function previewImport(
  bytes: Uint8Array,
  existing: readonly Item[],
  options: T.ImportOptions = {},
): Promise<T.Preview> {
  const preview = await readImport(bytes, existing, options);
  if (preview.lock) throw new RimfrostError("invalid_input", preview.warnings.join(" "));
  return preview;
}

/**
 * `json` and `encrypted` hold everything; the others hold logins, notes, cards, identities and SSH keys.
 * `encrypted` and `kdbx` need the passphrase.
 */
export function exportItems(
  items: readonly Item[],
  format: T.ExportFormat,
  passphrase = "",
): Promise<Uint8Array> {
  return transfer.call((m) => m.exportItems(items.map(stored), format, passphrase));
}

/** Ends the workers behind these functions, and with them every secret that they saw. */
export function endVaultWorkers(): void {
  for (const module of [core, meter, reporter, transfer, bundler]) module.end();
}
