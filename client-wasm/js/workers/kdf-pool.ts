import { link, portOf, type Remote } from "../rpc.js";
import type { Cost } from "../wire.js";
import type { PageMethods } from "./engine.worker.js";
import type { KdfMethods } from "./kdf.worker.js";

/** How long memory is held for someone who began to type and went away. */
const PATIENCE_MS = 3 * 60_000;
/** An ended worker's memory comes back a moment later. */
const RELEASE_MS = 300;

interface Runner {
  remote: Remote<KdfMethods>;
  end(): Promise<void>;
}

/** Has the throwaway workers started, ahead of time where it can. */
export class KdfPool {
  #spare: Runner[] = [];
  #expiry: ReturnType<typeof setTimeout> | undefined;
  /** The engine takes every failure for a lack of memory. This is the last that was not. */
  crash: unknown;
  #started = 0;

  constructor(private readonly page: Remote<PageMethods>) {}

  prepare(count: number, cost: Cost): void {
    while (this.#spare.length < count) {
      const runner = this.#start();
      // Whatever goes wrong here goes wrong again in `stretch`, which reports it.
      runner.remote.prepare(cost).catch(() => {});
      this.#spare.push(runner);
    }
    clearTimeout(this.#expiry);
    this.#expiry = setTimeout(() => this.release(), PATIENCE_MS);
  }

  async stretch(secret: Uint8Array, salt: Uint8Array, cost: Cost): Promise<Uint8Array | undefined> {
    const { remote, end } = this.#spare.shift() ?? this.#start();
    this.crash = undefined;
    const key = await remote.run(secret, salt, cost).catch((error) => void (this.crash = error));
    secret.fill(0);
    await end();
    if (!key) {
      this.release();
      await new Promise((resolve) => setTimeout(resolve, RELEASE_MS));
    }
    return key;
  }

  release(): void {
    clearTimeout(this.#expiry);
    for (const { end } of this.#spare.splice(0)) void end();
  }

  #start(): Runner {
    const id = ++this.#started;
    const { port1: own, port2: theirs } = new MessageChannel();
    const { remote, close } = link<KdfMethods>(portOf(own));
    this.page.startKdf(id, theirs).catch(close);
    return { remote, end: () => this.page.endKdf(id).finally(() => own.close()) };
  }
}
