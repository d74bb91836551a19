// What the engine runs on. `src/host.rs` is the other half.

import { cacheName, throughCache } from "../files/kept.js";
import type { Store } from "../store/store.js";
import type { KdfPool } from "./kdf-pool.js";

export class Host {
  constructor(
    private readonly server: string,
    private readonly cookies: boolean,
    private readonly pool: KdfPool,
    readonly store: Store,
  ) {}

  fetch(method: string, path: string, headers: string, body?: Uint8Array<ArrayBuffer>): Call {
    const pairs = JSON.parse(headers) as [string, string][];
    const account = pairs.find(([name]) => name === "rimfrost-account")?.[1];
    return new Call((signal) => {
      const ask = () =>
        fetch(new URL(path, this.server), {
          method,
          headers: pairs,
          body,
          credentials: this.cookies ? "same-origin" : "omit",
          cache: "no-store",
          redirect: "error",
          signal,
        });
      if (method !== "GET" || !account) return ask();
      return throughCache(cacheName(`rimfrost ${this.server}`, account), path, ask);
    });
  }

  stretch(
    secret: Uint8Array,
    salt: Uint8Array,
    memory_kib: number,
    passes: number,
  ): Promise<Uint8Array | undefined> {
    return this.pool.stretch(secret, salt, { memory_kib, passes });
  }
}

/** One request, read chunk by chunk. */
class Call {
  retryAfter: number | undefined;
  readonly #controller = new AbortController();
  readonly #response: Promise<Response>;
  #body: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #finished = false;

  constructor(send: (signal: AbortSignal) => Promise<Response>) {
    this.#response = send(this.#controller.signal);
  }

  async status(): Promise<number> {
    const response = await this.#response;
    this.retryAfter = Number(response.headers.get("retry-after")) || undefined;
    this.#body = response.body?.getReader();
    return response.status;
  }

  async next(): Promise<Uint8Array | undefined> {
    const chunk = (await this.#body?.read())?.value;
    this.#finished = !chunk;
    return chunk;
  }

  abort(): void {
    if (!this.#finished) this.#controller.abort();
  }
}
