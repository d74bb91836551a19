// Runs one key derivation, and is then ended.

import { parent, readWasm } from "#platform";

import init, { Kdf } from "../../generated/kdf.js";
import { didNotLoad } from "../error.js";
import { link, portOf } from "../rpc.js";
import type { Cost } from "../wire.js";

const wasm = readWasm(new URL("../../generated/kdf_bg.wasm", import.meta.url));
const ready = init({ module_or_path: wasm }).then(() => new Kdf(), didNotLoad);

const methods = {
  async prepare(cost: Cost): Promise<boolean> {
    return (await ready).prepare(cost.memory_kib, cost.passes);
  },

  /** `undefined` when there is not memory enough. */
  async run(secret: Uint8Array, salt: Uint8Array, cost: Cost): Promise<Uint8Array | undefined> {
    return (await ready).run(secret, salt, cost.memory_kib, cost.passes);
  },
};

export type KdfMethods = typeof methods;
export type KdfStarter = typeof starter;

const starter = {
  /** Answers the engine on `port`. The call stays open, so that the page hears of a crash. */
  serve: (port: MessagePort) => new Promise<never>(() => link(portOf(port), methods)),
};

link(parent, starter);
