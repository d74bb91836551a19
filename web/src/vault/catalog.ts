// The vault's items as lists show them. Each version of an item is summarised once.

import { useMemo } from "preact/hooks";
import type { Item } from "rimfrost";
import { type Contents, contents, type Summary, summarize } from "rimfrost/vault";
import { useItems } from "../session/items.ts";
import { keyOf } from "../spaces/logs.ts";
import { type Loaded, useLoad } from "../ui/load.ts";
import type { Suggestion } from "../ui/TagInput.tsx";
import { isSite, kindNamed, KINDS } from "./kinds.ts";

/** As many as can be handed to a worker without a stutter. */
const BATCH = 1000;

export interface Row extends Summary {
  /** The item's key, which names its log too. */
  id: string;
  item: Item;
}

const known = new WeakMap<Item, Row>();
const catalogs = new WeakMap<readonly Item[], Promise<Row[]>>();
export const alphabet = new Intl.Collator(undefined, { numeric: true });

/** The vault's items by name, those in the trash included. */
export function useCatalog(): Loaded<Row[] | undefined> & { isStale: boolean } {
  const items = useItems(...KINDS);
  const { value, ...rest } = useLoad(
    async () => items && { items, rows: await sorted(items) },
    [items],
  );
  return { ...rest, value: value?.rows, isStale: value?.items !== items };
}

/** Several screens ask at once, and a large vault is slow to sort. */
function sorted(items: readonly Item[]): Promise<Row[]> {
  const rows = catalogs.get(items) ?? rowsOf(items);
  catalogs.set(items, rows);
  rows.catch(() => catalogs.delete(items));
  return rows;
}

export async function rowsOf(items: readonly Item[]): Promise<Row[]> {
  const fresh = items.filter((item) => !known.has(item));
  for (let start = 0; start < fresh.length; start += BATCH) {
    const batch = fresh.slice(start, start + BATCH);
    const summaries = await summarize(batch.map(({ data }) => data));
    for (const [at, summary] of summaries.entries()) {
      const item = batch[at];
      if (summary.reprompt && !isSite(kindNamed(item?.data.kind) ?? "login")) summary.detail = "";
      // Not a spread: V8 gives those copies many shapes, and a search then takes three times as long.
      if (item) known.set(item, Object.assign(summary, { id: keyOf(item), item }));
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

/** Whether its recipe counts. Else a member could choose what this account's seeds give. */
export function isDerived({ data, space }: Item): boolean {
  return !space && data.kind === "derived";
}

export async function contentsOf(item: Item): Promise<Contents> {
  const all = await contents(item.data);
  if (isDerived(item)) return all;
  return { ...all, recipe: null, history: all.history.filter(({ recipe }) => !recipe) };
}

export function useTagSuggestions(): Suggestion[] {
  const rows = useCatalog().value;
  return useMemo(() => tagsOf(rows ?? []).map((name) => ({ name })), [rows]);
}
