// The encrypted export with the items' files, streamed both ways.

import type { Attachment, Data, Item, Log, TransferOptions } from "../api.js";
import { RimfrostError } from "../error.js";
import { filesOf } from "../files/list.js";
import type { Remote } from "../rpc.js";
import { type Bundle, bundler, transfer } from "./modules.js";
import { stored } from "./stored.js";

type Listed = Pick<Attachment, "id" | "name" | "type" | "size">;
type Part = ReturnType<Bundle["nextOfBundle"]>;

/** A file to import, opened as far as any files that it holds. */
export interface Opened {
  /** For `previewImport`. */
  readonly bytes: Uint8Array;
  /**
   * Uploads the files that these previewed items list. It returns the items to put, and how many
   * listed files the export does not hold.
   */
  storeFiles(
    log: Log,
    items: readonly Data[],
    options?: TransferOptions,
  ): Promise<{ items: Data[]; missing: number }>;
}

/** Writes `items` and their files, which it reads from `log`. It closes `sink`, or else aborts it. */
export async function writeExport(
  log: Log,
  items: readonly Item[],
  passphrase: string,
  sink: WritableStream<Uint8Array<ArrayBuffer>>,
  { withFiles = true, signal, onProgress }: TransferOptions & { withFiles?: boolean } = {},
): Promise<void> {
  const files = new Map<string, Attachment>();
  const listing = items.map((item) => {
    const own = withFiles ? filesOf(item) : [];
    for (const file of own) files.set(file.id, file);
    const attachments = own.map(({ id, name, type, size }) => ({ id, name, type, size }));
    return { ...stored(item), ...(own.length > 0 && { attachments }) };
  });
  const writer = sink.getWriter();
  let done = 0;
  try {
    await alone(async (m) => {
      await writer.write(await m.beginBundle(listing, passphrase));
      for (const file of files.values()) {
        const write = async (bytes: Uint8Array) => {
          await writer.write(await m.addToBundle(file.id, bytes));
          onProgress?.((done += bytes.length));
        };
        if (file.size === 0) await write(new Uint8Array());
        await log
          .readFile(file)
          .pipeTo(new WritableStream({ write }), { signal })
          .catch(blame(file));
      }
      await writer.write(await m.endBundle());
    });
    await writer.close();
  } catch (thrown) {
    await writer.abort().catch(() => {});
    throw thrown;
  }
}

export async function isEncrypted(file: Blob): Promise<boolean> {
  const start = new Uint8Array(await file.slice(0, 1024).arrayBuffer());
  return transfer.call((m) => m.isEncrypted(start));
}

/** Opens a file of any format. An export's files do not count toward the limit on its size. */
export async function openImport(file: Blob, passphrase?: string): Promise<Opened> {
  const text = await reading(file, passphrase, async (next, m) => {
    const pieces: Uint8Array<ArrayBuffer>[] = [];
    for (
      let size = 0, [bytes, id] = await next();
      bytes && id === undefined;
      [bytes, id] = await next()
    ) {
      await m.checkSize((size += bytes.length), (pieces[0] ?? bytes).slice(0, 1024));
      pieces.push(bytes);
    }
    return new Blob(pieces);
  });

  async function storeFiles(log: Log, items: readonly Data[], options: TransferOptions = {}) {
    const wanted = new Map(items.flatMap(listedIn).map((listed) => [listed.id, listed]));
    const uploaded = new Map<string, Attachment>();
    if (wanted.size > 0) {
      await reading(file, passphrase, (next) => upload(log, next, wanted, uploaded, options));
    }
    const withFiles = (item: Data): Data => {
      if (listedIn(item).length === 0) return item;
      const files = listedIn(item).flatMap(({ id }) => uploaded.get(id) ?? []);
      const rest = Object.entries(item).filter(([name]) => name !== "attachments");
      return { ...Object.fromEntries(rest), ...(files.length > 0 && { files }) };
    };
    return { items: items.map(withFiles), missing: wanted.size - uploaded.size };
  }
  return { bytes: new Uint8Array(await text.arrayBuffer()), storeFiles };
}

/** The files that an item of an import lists. */
export function listedIn({ attachments }: Data): Listed[] {
  const isListed = (member: unknown): member is Listed => {
    const { id, name, type, size } = Object(member) as Record<string, unknown>;
    return [id, name, type].every((text) => typeof text === "string") && Number.isSafeInteger(size);
  };
  return Array.isArray(attachments) && attachments.every(isListed) ? attachments : [];
}

async function upload(
  log: Log,
  next: () => Promise<Part>,
  wanted: ReadonlyMap<string, Listed>,
  uploaded: Map<string, Attachment>,
  { signal, onProgress }: TransferOptions,
): Promise<void> {
  let [bytes, id] = await next();
  let done = 0;

  /** Tells whether the file had enough left. */
  async function fill(file: Listed, into: Uint8Array): Promise<boolean> {
    for (let at = 0; at < into.length;) {
      if (!bytes || id !== file.id) return false;
      const taken = bytes.subarray(0, into.length - at);
      into.set(taken, at);
      at += taken.length;
      if (taken.length > 0) bytes = bytes.subarray(taken.length);
      else [bytes, id] = await next();
    }
    return true;
  }

  while (bytes && uploaded.size < wanted.size) {
    const file = id === undefined || uploaded.has(id) ? undefined : wanted.get(id);
    if (!file) {
      [bytes, id] = await next();
      continue;
    }
    let position = 0;
    const read = async (offset: number, length: number) => {
      const into = new Uint8Array(length);
      if (offset !== position) throw refusal("The server lost track of an upload. Try again.");
      if (!(await fill(file, into))) throw damaged();
      position += length;
      return into;
    };
    const options = { signal, onProgress: (sent: number) => onProgress?.(done + sent) };
    uploaded.set(file.id, await log.uploadFile({ ...file, read }, options).catch(blame(file)));
    if (await fill(file, new Uint8Array(1))) throw damaged();
    done += file.size;
  }
}

/** WASM cannot wait for a `Blob`, so it is always given enough to get through its next step. */
function reading<T>(
  file: Blob,
  passphrase: string | undefined,
  work: (next: () => Promise<Part>, m: Remote<Bundle>) => Promise<T>,
): Promise<T> {
  return alone(async (m) => {
    let offset = 0;
    async function feed(): Promise<void> {
      const end = offset + (await m.feedBundle(new Uint8Array()));
      await m.feedBundle(new Uint8Array(await file.slice(offset, end).arrayBuffer()));
      offset = end;
    }
    await feed();
    await m.openBundle(passphrase);
    return work(() => feed().then(() => m.nextOfBundle()), m);
  });
}

let last: Promise<unknown> = Promise.resolve();

/** In a worker of its own, which ends with the work. */
function alone<T>(work: (m: Remote<Bundle>) => Promise<T>): Promise<T> {
  const outcome = last.then(() => bundler.call(work)).finally(() => bundler.end());
  last = outcome.catch(() => {});
  return outcome;
}

function blame({ name }: Listed): (thrown: unknown) => never {
  return (thrown) => {
    if (!(thrown instanceof RimfrostError)) throw thrown;
    throw new RimfrostError(thrown.code, `${name}: ${thrown.message}`, thrown.retryAfter);
  };
}

function damaged(): RimfrostError {
  return refusal("This export is damaged or cut short. Use another copy.");
}

function refusal(message: string): RimfrostError {
  return new RimfrostError("invalid_input", message);
}
