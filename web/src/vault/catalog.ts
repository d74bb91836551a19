// The vault's items as lists show them. Each version of an item is summarised once.

import type { Item } from "rimfrost";
import { type Contents, contents, type Summary, summarize } from "rimfrost/vault";
import { useItems } from "../session/items.ts";
import { keyOf } from "../spaces/logs.ts";
import { type Loaded, useLoad } from "../ui/load.ts";

export const KINDS = ["login", "note", "derived"] as const;
export type Kind = (typeof KINDS)[number];

/** As many as can be handed to a worker without a stutter. */
const BATCH = 1000;

export interface Row extends Summary {
  /** The item's key, which names its log too. */
  id: string;
  item: Item;
}

const known = new WeakMap<Item, Row>();
const alphabet = new Intl.Collator(undefined, { numeric: true });

/** Logins, notes and derived sites by name, those in the trash included. */
export function useCatalog(): Loaded<Row[] | undefined> {
  const items = useItems(...KINDS);
  return useLoad(async () => items && rowsOf(items), [items]);
}

export async function rowsOf(items: readonly Item[]): Promise<Row[]> {
  const fresh = items.filter((item) => !known.has(item));
  for (let start = 0; start < fresh.length; start += BATCH) {
    const batch = fresh.slice(start, start + BATCH);
    const summaries = await summarize(batch.map(({ data }) => data));
    for (const [at, summary] of summaries.entries()) {
      const item = batch[at];
      if (item) known.set(item, { ...summary, id: keyOf(item), item });
    }
  }
  const rows = items.flatMap((item) => known.get(item) ?? []);
  return rows.sort((a, b) => alphabet.compare(a.name, b.name) || (a.id < b.id ? -1 : 1));
}

/** The most used first. */
export function tagsOf(rows: readonly Row[]): string[] {
  const uses = new Map<string, number>();
  for (const tag of rows.flatMap(({ tags }) => tags)) uses.set(tag, (uses.get(tag) ?? 0) + 1);
  return [...uses].sort(([a, m], [b, n]) => n - m || alphabet.compare(a, b)).map(([tag]) => tag);
}

/** What an item holds. A recipe counts only in the own log: no member may use this account's seeds. */
export async function contentsOf({ data, space }: Item): Promise<Contents> {
  const all = await contents(data);
  return space
    ? { ...all, recipe: null, history: all.history.filter(({ recipe }) => !recipe) }
    : all;
}
