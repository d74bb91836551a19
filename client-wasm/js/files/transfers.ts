// The page's half of a transfer. `src/files.rs` is the other, at the far end of a channel.

import { RimfrostError } from "../error.js";
import { parseItems } from "../items.js";
import { link, portOf } from "../rpc.js";
import type { Session } from "../session.js";
import type { Attachment, Files, FileSource, TransferOptions } from "./api.js";
import { forget, isKept, keep } from "./kept.js";
import { filesOf } from "./list.js";

type Bytes = Uint8Array<ArrayBuffer>;

export function filesIn(session: Session, space?: string): Files {
  const call = session.call.bind(session);
  const cache = session.channel && `${session.channel} files`;

  async function send(
    item: string | undefined,
    file: File | FileSource,
    { signal, onProgress }: TransferOptions = {},
  ): Promise<Attachment> {
    signal?.throwIfAborted();
    const description = JSON.stringify([file.name, file.type, file.size]);
    let failure: unknown;
    const page = {
      async read(offset: number, length: number): Promise<Uint8Array> {
        signal?.throwIfAborted();
        if ("read" in file) {
          return file.read(offset, length).catch((thrown) => Promise.reject((failure = thrown)));
        }
        return new Uint8Array(await file.slice(offset, offset + length).arrayBuffer());
      },
      progress: (bytes: number) => void (signal?.aborted || onProgress?.(bytes)),
    };
    const sending = over(page, (port) => call("addFile", space, item, description, port)).then(
      (json) => JSON.parse(json) as Attachment,
      (thrown: unknown) => Promise.reject(failure ?? thrown),
    );
    // The engine stops at its next read, or has had its last. Either way nothing must be left.
    const undo = (item: string) =>
      sending.then(
        (added) => call("removeFile", space, item, added.id),
        () => call("cancelFile", space, item, file.name),
      );
    return unlessAborted(sending, signal, () => item && undo(item).catch(() => {}));
  }

  function readFile(file: Attachment, { start = 0 } = {}): ReadableStream<Bytes> {
    const { readable, writable } = new TransformStream<Bytes, Bytes>();
    const writer = writable.getWriter();
    const page = { write: (bytes: Bytes) => writer.write(bytes) };
    over(page, (port) => call("readFile", space, JSON.stringify(file), start, port))
      .then(
        () => writer.close(),
        async (thrown: RimfrostError) => {
          // It may be the kept copy that is damaged.
          if (thrown.code === "server_misbehaved") await forgetFile(file).catch(() => {});
          await writer.abort(thrown);
        },
      )
      // The reader has cancelled.
      .catch(() => {});
    return readable;
  }

  async function keepFile(file: Attachment, { signal, onProgress }: TransferOptions = {}) {
    if (!cache || !globalThis.caches) {
      throw new RimfrostError("storage", "Nothing is kept on this device. Save the file instead.");
    }
    const logs = (await call("listAll", undefined)) as [unknown, rows: string][];
    const items = logs.flatMap(([, rows]) => parseItems(rows));
    const named = new Set(items.flatMap(filesOf).map(({ id }) => id));
    await forget(cache, (id) => !named.has(id));

    let done = 0;
    const write = (bytes: Bytes) => onProgress?.((done += bytes.length));
    await keep(cache, file.id, () =>
      readFile(file).pipeTo(new WritableStream({ write }), { signal }),
    );
  }

  async function forgetFile(file: Attachment): Promise<void> {
    if (cache) await forget(cache, (id) => id === file.id);
  }

  return {
    addFile: send,
    uploadFile: (file, options) => send(undefined, file, options),
    cancelFile: (item, name) => call("cancelFile", space, item, name),
    async removeFile(item, file) {
      await call("removeFile", space, item, file.id);
      await forgetFile(file);
    },
    readFile,
    keepFile,
    isKept: async (file) => cache !== undefined && isKept(cache, file.id),
    forgetFile,
  };
}

/** Serves `methods` to the worker for the length of one call. */
async function over<T>(methods: object, call: (port: MessagePort) => Promise<T>): Promise<T> {
  const { port1, port2 } = new MessageChannel();
  link(portOf(port1), methods);
  return call(port2).finally(() => port1.close());
}

function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined, undo: () => unknown) {
  return new Promise<T>((resolve, reject) => {
    const abort = () => {
      reject(signal?.reason as Error);
      undo();
    };
    signal?.addEventListener("abort", abort, { once: true });
    void work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}
