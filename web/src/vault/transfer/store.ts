// Storing an import, and taking it back.

import type { Attachment, Data, Log } from "rimfrost";
import type { Opened, Preview } from "rimfrost/vault";
import { messageOf } from "../../format.ts";

/** Small enough that the page keeps drawing while each is handed over and comes back. */
const BATCH = 500;
const TRASHED_AT_ONCE = 50;

export interface Progress {
  log: Log;
  step: "uploading" | "saving" | "saved" | "undoing" | "undone";
  /** Of this step's files or items. */
  done: number;
  total: number;
  /** The items that have been stored. */
  ids: readonly string[];
  /** Files that the export lists and does not hold. */
  missing: number;
  error?: string;
}

type Report = (progress: Progress) => void;

/** The files go first, so that an item is never stored without them. */
export async function store(
  log: Log,
  opened: Opened,
  preview: Preview,
  report: Report,
): Promise<void> {
  const ids: string[] = [];
  let progress: Progress = {
    log,
    step: "uploading",
    done: 0,
    total: preview.files.length,
    ids,
    missing: 0,
  };
  const advance = (change: Partial<Progress>) => report((progress = { ...progress, ...change }));
  try {
    advance({});
    const { items, missing } = await opened.storeFiles(log, preview.items);
    const filesOf = new Map<number, Attachment[]>();
    for (const { item, name, type, bytes } of preview.files) {
      const file = await log.uploadFile(new File([bytes], name, { type })).catch((thrown) => {
        throw new Error(`${name}: ${messageOf(thrown)}`);
      });
      filesOf.set(item, [...(filesOf.get(item) ?? []), file]);
      advance({ done: progress.done + 1 });
    }
    const whole = items.map((item: Data, at) =>
      filesOf.has(at) ? { ...item, files: filesOf.get(at) } : item,
    );
    while (ids.length < whole.length) {
      advance({ step: "saving", done: ids.length, total: whole.length, missing });
      ids.push(...(await log.putMany(whole.slice(ids.length, ids.length + BATCH))));
    }
    advance({ step: "saved" });
  } catch (thrown) {
    advance({ error: messageOf(thrown) });
  }
}

/** To the trash and no further, since the file may have been deleted already. */
export async function undo(stored: Progress, report: Report): Promise<void> {
  const { log, ids } = stored;
  const undoing: Progress = { ...stored, step: "undoing", total: ids.length, error: undefined };
  try {
    for (let done = 0; done < ids.length; done += TRASHED_AT_ONCE) {
      report({ ...undoing, done });
      const trash = async (id: string) => (await log.get(id))?.trashed === false && log.trash(id);
      await Promise.all(ids.slice(done, done + TRASHED_AT_ONCE).map(trash));
    }
    report({ ...undoing, step: "undone" });
  } catch (thrown) {
    report({ ...undoing, error: messageOf(thrown) });
  }
}
