// Changes to many items at once.

import type { Data, Item } from "rimfrost";
import { contents, revise } from "rimfrost/vault";
import type { Session } from "../../session/context.ts";
import { logOf } from "../../spaces/logs.ts";
import type { Row } from "../catalog.ts";

/** Runs `work` on each in turn, and redraws once. What was done before a failure stays done. */
export function forEach(
  { shelves }: Session,
  rows: Row[],
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  return shelves.batch(async () => {
    for (const { item } of rows) await work(item);
  });
}

export function rewrite(
  session: Session,
  rows: Row[],
  change: (data: Data) => Promise<Data>,
): Promise<void> {
  return forEach(session, rows, async (item) => {
    const data = await change(item.data);
    if (data !== item.data) await logOf(session.account, item).update(item, data);
  });
}

export function retag(
  session: Session,
  rows: Row[],
  change: (tags: string[]) => string[],
): Promise<void> {
  return rewrite(session, rows, async (data) => {
    const before = (await contents(data)).tags;
    const tags = [...new Set(change(before))];
    return JSON.stringify(tags) === JSON.stringify(before) ? data : revise(data, { tags });
  });
}
