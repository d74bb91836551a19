import { RimfrostError } from "./error.js";

const RETRY_MS = 5_000;

/**
 * To the engine, a copy that the browser has evicted looks like one that another tab erased by
 * signing out. Only the store can tell them apart. After an eviction, memory has the only copy of
 * the edits that wait, so it is written anew.
 */
export class Evictions {
  #count = 0;
  #mending: Promise<void> | undefined;

  constructor(private readonly storeAgain: () => Promise<void>) {}

  mend(): void {
    this.#count++;
    this.#mending ??= this.#keepTrying().finally(() => (this.#mending = undefined));
  }

  /** Ask the result, after a call has found the copy gone, whether an eviction explains that. */
  watch(): () => boolean {
    const [count, wasMending] = [this.#count, this.#mending !== undefined];
    return () => wasMending || this.#count !== count;
  }

  /** Resolves when the copy is back, or cannot be brought back. */
  async mended(): Promise<void> {
    await this.#mending;
  }

  /** The disk may be as full as it was when the browser made room. */
  async #keepTrying(): Promise<void> {
    for (;;) {
      const count = this.#count;
      try {
        await this.storeAgain();
        if (count === this.#count) return;
      } catch (error) {
        if (!(error instanceof RimfrostError) || error.code !== "storage") return;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }
}

export function evictedError(): RimfrostError {
  const message = "This browser erased its copy, which has now been written anew. Try again.";
  return new RimfrostError("storage", message);
}
