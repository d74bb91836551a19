// Workers and WASM in Node: the twin of browser.ts.

import { readFile } from "node:fs/promises";
import { type MessagePort as NodePort, parentPort, Worker as Thread } from "node:worker_threads";

import type { Port } from "../rpc.js";

export class Worker implements Port {
  readonly #thread: Thread;

  constructor(url: URL) {
    // The parent's flags, such as --input-type, may not suit a worker.
    this.#thread = new Thread(url, { execArgv: [] });
  }

  post(message: unknown, handOver?: unknown[]): void {
    this.#thread.postMessage(message, handOver as NodePort[]);
  }

  listen(onMessage: (message: unknown) => void, onCrash: () => void): void {
    this.#thread.on("message", onMessage).on("error", onCrash);
  }

  terminate(): void {
    void this.#thread.terminate();
  }
}

export const parent: Port = {
  post: (message, handOver?: unknown[]) => parentPort?.postMessage(message, handOver as NodePort[]),
  listen: (onMessage) => void parentPort?.on("message", onMessage),
};

export function readWasm(url: URL): Promise<Response | BufferSource> {
  return readFile(url);
}
