import { Worker } from "#platform";

import { lockedError } from "./error.js";
import { link, type Link, type Remote } from "./rpc.js";
import type { Place, Store } from "./store/store.js";
import type { EngineMethods, News, PageMethods } from "./workers/engine.worker.js";
import { KdfWorkers } from "./workers/kdf-workers.js";

/** The page's handle on one engine worker. */
export class Engine {
  onNews: (news: News) => void = () => {};
  readonly remote: Remote<EngineMethods>;
  readonly #worker: Worker;
  readonly #link: Link<EngineMethods>;
  #kdf: KdfWorkers | undefined = new KdfWorkers();

  constructor(stores: Record<Place, Store>) {
    this.#worker = new Worker(new URL("./workers/engine.worker.js", import.meta.url), {
      type: "module",
    });
    this.#link = link(this.#worker, {
      store: (place, method, args) => Reflect.apply(stores[place][method], stores[place], args),
      news: (news) => this.onNews(news),
      startKdf: (id, port) => this.#kdf?.start(id, port) ?? Promise.reject(lockedError()),
      endKdf: (id) => this.#kdf?.end(id),
    } satisfies PageMethods);
    this.remote = this.#link.remote;
  }

  /** The keys go with the worker's memory. */
  end(): void {
    this.#worker.terminate();
    this.#kdf?.endAll();
    // A request to start one may still be on its way.
    this.#kdf = undefined;
    this.#link.close(lockedError());
  }
}
