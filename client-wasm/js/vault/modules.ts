// The three WASM modules of client-wasm/vault. Each has a worker of its own, which starts at its
// first call and ends soon after its last, since nothing else clears WASM memory of secrets.

import { Worker } from "#platform";

import type { Data } from "../api.js";
import { RimfrostError } from "../error.js";
import { type Link, link, type Remote } from "../rpc.js";
import type * as T from "./types.js";

const IDLE_MS = 20_000;

export interface Core {
  parseCoordinates(text: string): T.Coordinates;
  toCalendar(activities: [id: string, item: object][]): string;
  summarize(items: readonly Data[]): T.Summary[];
  searchTerms(query: string): string[];
  contents(item: Data): T.Contents;
  revise(item: Data, changes: Partial<T.Editable & T.Extras>): Data;
  convert(item: Data): Data;
  cloneItem(item: Data): Data;
  doubts(item: Data): T.Doubt[];
  generateSshKey(comment: string): string;
  describeSshKey(privateKey: string): T.SshPublicKey;
  removePasskey(login: Data, id: string): Data;
  totpCode(secret: string): T.TotpCode;
  generatePassword(options: T.PasswordOptions, lookAlikes: boolean): string;
  derive(recipe: T.Recipe, seeds: Data[]): T.Derived;
  regenerate(site: Data): Data;
  toStored(site: Data, seeds: Data[]): Data;
  suggestRealm(text: string): string | undefined;
  newSeed(
    title: string,
    existing: Data[],
    file?: Uint8Array,
    passphrase?: string,
    gokey?: T.Gokey,
  ): Data;
  seedBackup(seed: Data): T.SeedBackup;
  surveySeeds(items: Data[]): T.SeedSurvey;
  makeDefault(seed: Data, seeds: Data[]): Data;
  markExported(seed: Data): Data;
}

export interface Meter {
  assess(password: string, email: string, requireClasses: boolean): T.Assessment;
  suggest(requireClasses: boolean): string;
  pauseAfter(rejections: number): number;
  generatePassphrase(words: number): string;
  report(items: Data[]): T.Report;
}

export interface Transfer {
  checkSize(bytes: number, start: Uint8Array): void;
  isEncrypted(start: Uint8Array): boolean;
  decrypt(file: Uint8Array, passphrase: string): Uint8Array;
  preview(
    file: Uint8Array,
    options: T.ImportOptions,
    keyFile: Uint8Array | undefined,
    existing: Data[],
  ): T.Preview;
  exportItems(items: Data[], format: T.ExportFormat, passphrase: string): Uint8Array;
}

type Bytes = Uint8Array<ArrayBuffer>;

/** It has state from call to call. */
export interface Bundle extends Pick<Transfer, "checkSize"> {
  beginBundle(items: Data[], passphrase: string): Bytes;
  addToBundle(id: string, bytes: Uint8Array): Bytes;
  endBundle(): Bytes;
  feedBundle(bytes: Uint8Array): number;
  openBundle(passphrase?: string): void;
  nextOfBundle(): [bytes?: Bytes, id?: string];
}

class Module<Methods> {
  readonly #start: () => Worker;
  #running?: { worker: Worker; link: Link<Methods> };
  #calls = 0;
  #idle?: ReturnType<typeof setTimeout>;

  constructor(start: () => Worker) {
    this.#start = start;
  }

  async call<Result>(ask: (remote: Remote<Methods>) => Promise<Result>): Promise<Result> {
    if (!this.#running) {
      const worker = this.#start();
      this.#running = { worker, link: link(worker) };
    }
    const running = this.#running;
    clearTimeout(this.#idle);
    this.#calls++;
    try {
      return await ask(running.link.remote);
    } catch (thrown) {
      // After a trap or a failed load the worker is of no more use. The next call starts another.
      const broken = thrown instanceof RimfrostError && thrown.code === "internal";
      if (broken && this.#running === running) this.end(thrown);
      throw thrown;
    } finally {
      if (--this.#calls === 0 && this.#running) this.#idle = setTimeout(() => this.end(), IDLE_MS);
    }
  }

  end(reason = new RimfrostError("locked", "The account was locked. Unlock it.")): void {
    clearTimeout(this.#idle);
    this.#running?.link.close(reason);
    this.#running?.worker.terminate();
    this.#running = undefined;
  }
}

const startMeter = () =>
  new Worker(new URL("./workers/meter.js", import.meta.url), { type: "module" });
const startTransfer = () =>
  new Worker(new URL("./workers/transfer.js", import.meta.url), { type: "module" });

export const core = new Module<Core>(
  () => new Worker(new URL("./workers/core.js", import.meta.url), { type: "module" }),
);
export const meter = new Module<Meter>(startMeter);
/** A long report must not hold up the live meter. */
export const reporter = new Module<Meter>(startMeter);
export const transfer = new Module<Transfer>(startTransfer);
export const bundler = new Module<Bundle>(startTransfer);
