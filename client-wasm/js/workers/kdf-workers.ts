// The page starts the key derivation's workers for the engine, because Firefox can hang for good
// in `new Worker` inside a worker. The two talk over a channel of their own, so no key passes here.

import { Worker } from "#platform";

import { lockedError } from "../error.js";
import { type Link, link } from "../rpc.js";
import type { KdfStarter } from "./kdf.worker.js";

export class KdfWorkers {
  readonly #running = new Map<number, { worker: Worker; link: Link<KdfStarter> }>();

  /** It never resolves, and rejects when the worker crashes or is ended. */
  start(id: number, port: MessagePort): Promise<never> {
    const worker = new Worker(new URL("./kdf.worker.js", import.meta.url), { type: "module" });
    const own = link<KdfStarter>(worker);
    this.#running.set(id, { worker, link: own });
    return own.remote.serve(port);
  }

  end(id: number): void {
    const running = this.#running.get(id);
    this.#running.delete(id);
    running?.worker.terminate();
    running?.link.close(lockedError());
  }

  endAll(): void {
    for (const id of this.#running.keys()) this.end(id);
  }
}
