// Workers and WASM in a browser. `#platform` picks this file or its twin for Node.

import type { Port } from "../rpc.js";

interface TrustedTypes {
  createPolicy(name: string, rules: UrlPolicy): UrlPolicy;
}

interface UrlPolicy {
  createScriptURL(url: string): string;
}

let policy: UrlPolicy | undefined;

function trusted(url: URL): string {
  const { trustedTypes } = globalThis as { trustedTypes?: TrustedTypes };
  policy ??= trustedTypes?.createPolicy("rimfrost-worker", { createScriptURL: (own) => own });
  return policy?.createScriptURL(url.href) ?? url.href;
}

/**
 * It bears the global's name because bundlers find a worker's file by the words of the call:
 * the class, a URL relative to `import.meta.url`, and `{ type: "module" }`.
 */
export class Worker implements Port {
  readonly #worker: globalThis.Worker;

  constructor(url: URL, options: { type: "module" }) {
    this.#worker = new globalThis.Worker(trusted(url), options);
  }

  post(message: unknown, handOver: MessagePort[] = []): void {
    this.#worker.postMessage(message, handOver);
  }

  listen(onMessage: (message: unknown) => void, onCrash: () => void): void {
    this.#worker.onmessage = (event) => onMessage(event.data);
    this.#worker.onerror = onCrash;
  }

  terminate(): void {
    this.#worker.terminate();
  }
}

/** Inside a worker, the way to whoever started it. Listen before the first `await`. */
export const parent: Port = {
  post: (message, transfer) => self.postMessage(message, { transfer }),
  listen: (onMessage) => self.addEventListener("message", (event) => onMessage(event.data)),
};

/** What the generated bindings take as `module_or_path`. */
export function readWasm(url: URL): Promise<Response | BufferSource> {
  return fetch(url);
}
