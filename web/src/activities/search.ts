// Order and search, on this device. Each item is read once, so a keystroke costs one pass.

import { useMemo, useRef } from "preact/hooks";
import { fold } from "rimfrost/vault";
import { keyOf, type Placed } from "../spaces/logs.ts";
import { type Activity, readActivity } from "./activity.ts";
import { isPast, startOf } from "./when.ts";

export interface Entry<Source = unknown> {
  id: string;
  source: Source;
  activity: Activity;
  /** All that a search looks at, folded. It starts with the title. */
  text: string;
  /** In milliseconds, or 0 with no time. */
  start: number;
}

export interface Filter {
  search: string;
  when: "all" | "upcoming" | "past" | "done";
  tags: string[];
}

export const NO_FILTER: Filter = { search: "", when: "all", tags: [] };

const entries = new WeakMap<object, Entry>();

export function entryOf<Source extends Placed & { id: string }>(
  source: Source,
  fields: object,
  byline = "",
): Entry<Source> {
  let entry = entries.get(source);
  if (!entry) {
    const activity = readActivity(fields);
    // Nothing in a space is published, whatever its writer asked for.
    if (source.space) activity.visibility = "private";
    const { title, loc_label = "", notes = "", tags } = activity;
    const text = fold(`${title}\n${loc_label}\n${byline}\n#${tags.join(" #")}\n${notes}`);
    const start =
      activity.scheduled_at === undefined ? 0 : startOf(activity.scheduled_at).getTime();
    entries.set(source, (entry = { id: keyOf(source), source, activity, text, start }));
  }
  return entry as Entry<Source>;
}

export function isFiltering({ search, when, tags }: Filter): boolean {
  return search.trim() !== "" || when !== "all" || tags.length > 0;
}

/** Those that pass. Typing on can only narrow them, so it searches the last result alone. */
export function useFiltered<E extends Entry>(all: E[], filter: Filter): E[] {
  const last = useRef({ all, filter: NO_FILTER, passed: all });
  return useMemo(() => {
    const before = last.current;
    const among = before.all === all && narrows(filter, before.filter) ? before.passed : all;
    const found = applyFilter(among, filter);
    // The same array as before spares whatever is computed from it.
    const passed = found.length === among.length ? among : found;
    last.current = { all, filter, passed };
    return passed;
  }, [all, filter]);
}

function narrows(filter: Filter, earlier: Filter): boolean {
  return (
    fold(filter.search).startsWith(fold(earlier.search)) &&
    (earlier.when === "all" || earlier.when === filter.when) &&
    earlier.tags.every((tag) => filter.tags.includes(tag))
  );
}

function applyFilter<E extends Entry>(all: E[], filter: Filter): E[] {
  if (!isFiltering(filter)) return all;
  const words = fold(filter.search).split(/\s+/).filter(Boolean);
  const now = Date.now();
  const isDue = (activity: Activity) =>
    filter.when === "all" || filter.when === stageOf(activity, now);
  return all.filter(
    ({ text, activity }) =>
      words.every((word) => text.includes(word)) &&
      isDue(activity) &&
      filter.tags.every((tag) => activity.tags.includes(tag)),
  );
}

function stageOf({ done, scheduled_at }: Activity, now: number) {
  if (done || scheduled_at === undefined) return done ? "done" : "undated";
  return isPast(scheduled_at, now) ? "past" : "upcoming";
}

/** What is coming, soonest first; what has no time, by title; the past, latest first; what is done. */
export function inAgendaOrder<E extends Entry>(all: E[]): E[] {
  const now = Date.now();
  const stages: Record<ReturnType<typeof stageOf>, E[]> = {
    upcoming: [],
    undated: [],
    past: [],
    done: [],
  };
  for (const entry of all) stages[stageOf(entry.activity, now)].push(entry);
  const { upcoming, undated, past, done } = stages;
  const byText = (a: E, b: E) => (a.text < b.text ? -1 : a.text > b.text ? 1 : 0);
  const byTime = (a: E, b: E) => a.start - b.start || byText(a, b);
  return upcoming
    .sort(byTime)
    .concat(undated.sort(byText), past.sort(byTime).reverse(), done.sort(byText));
}

/** The tags in use, commonest first. */
export function tagsOf(all: Entry[]): string[] {
  const counts = new Map<string, number>();
  for (const { activity } of all) {
    for (const tag of activity.tags) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  }
  return [...counts].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1)).map(([tag]) => tag);
}
