import { useMemo } from "preact/hooks";
import type { Account, Item } from "rimfrost";
import { toCalendar } from "rimfrost/vault";
import { useItems } from "../session/items.ts";
import { logOf } from "../spaces/logs.ts";
import { download } from "../ui/download.ts";
import { toast } from "../ui/toast.tsx";
import { type Entry, entryOf, inAgendaOrder } from "./search.ts";

export interface Mine {
  listed: Entry<Item>[];
  trashed: Entry<Item>[];
}

/** The person's own activities and those of their spaces, in order; `undefined` until they are here. */
export function useMine(): Mine | undefined {
  const items = useItems("activity");
  return useMemo(() => {
    if (!items) return undefined;
    const all = inAgendaOrder(items.map((item) => entryOf(item, item.data)));
    return {
      listed: all.filter(({ source }) => !source.trashed),
      trashed: all.filter(({ source }) => source.trashed),
    };
  }, [items]);
}

export const draftName = (id: string) => `activity/${id}`;

export async function moveToTrash(account: Account, item: Item): Promise<void> {
  const log = logOf(account, item);
  await log.trash(item.id);
  toast(`Moved to the trash${item.space ? ", for every member" : ""}.`, () => log.restore(item.id));
}

export async function exportCalendar(entries: Entry[]): Promise<void> {
  const dated = entries.filter(({ activity }) => activity.scheduled_at !== undefined);
  if (dated.length === 0) throw new Error("A calendar needs a day. Give an activity one first.");
  const text = await toCalendar(
    dated.map(({ id, activity }) => ({ id, item: { kind: "activity", ...activity } })),
  );
  // The browser keeps the names of downloads, so this one holds no title.
  download("rimfrost.ics", text, "text/calendar");
  if (dated.length < entries.length) toast("Activities with no day were left out.");
}
