// Handing the person a file that may be too large to hold.

import { download } from "./download.ts";

/** Up to this size, a file goes to the downloads with no question asked. */
const SMALL_BYTES = 32 << 20;

type Sink = WritableStream<Uint8Array<ArrayBuffer>>;
type Picker = (options: { suggestedName: string }) => Promise<FileSystemFileHandle>;

/**
 * Nothing is saved unless the stream is closed. Call it straight from a click. `undefined` if the
 * person called it off.
 */
export async function saveAs(name: string, size: number): Promise<Sink | undefined> {
  const suggestedName = name.replace(/[\\/:*?"<>|]/g, "_").replace(/^\.+$/, "file");
  const pick = (globalThis as { showSaveFilePicker?: Picker }).showSaveFilePicker;
  if (size > SMALL_BYTES && pick) {
    try {
      return await (await pick({ suggestedName })).createWritable();
    } catch (thrown) {
      if (thrown instanceof DOMException && thrown.name === "AbortError") return undefined;
    }
  }
  // Blobs are the browser's to hold, outside the page. The type is always one that runs nothing.
  return gathering((content) => download(suggestedName, content));
}

export function gathering(use: (content: Blob) => unknown): Sink {
  const pieces: Blob[] = [];
  return new WritableStream({
    write: (bytes) => void pieces.push(new Blob([bytes])),
    close: async () => void (await use(new Blob(pieces.splice(0)))),
    abort: () => void pieces.splice(0),
  });
}
