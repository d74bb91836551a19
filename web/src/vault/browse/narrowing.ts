// Which rows the list shows, and in what order.

import { useMemo } from "preact/hooks";
import { rank } from "rimfrost/vault";
import { useRemembered } from "../../session/context.ts";
import { type Order, usePreference } from "../../session/preferences.ts";
import { EVERYWHERE, isIn, useLivePlace } from "../../spaces/Place.tsx";
import type { Row } from "../catalog.ts";
import type { Kind } from "../kinds.ts";
import { isUnder } from "./tags.ts";

export type Shelf = "all" | "favorites" | "recent" | Kind;

export interface Filters {
  shelf: Shelf;
  place: string;
  tags: string[];
}

export const NO_FILTERS: Filters = { shelf: "all", place: EVERYWHERE, tags: [] };

export function useFilters(): [Filters, (change: Partial<Filters>) => void] {
  const [rest, setRest] = useRemembered("vault/filters", NO_FILTERS);
  // It has a name of its own, since a space's page sets it.
  const [chosenPlace, setPlace] = useRemembered("vault/place", EVERYWHERE);
  const place = useLivePlace(chosenPlace);
  const filters = useMemo(() => ({ ...rest, place }), [rest, place]);
  return [
    filters,
    (change) => {
      setRest({ ...filters, ...change });
      setPlace(change.place ?? place);
    },
  ];
}

export function countFilters({ shelf, place, tags }: Filters): number {
  return Number(shelf !== "all") + Number(place !== EVERYWHERE) + tags.length;
}

/** A keystroke costs only the last step. `rows` come by name, and `recent` newest first. */
export function useFound(rows: Row[], filters: Filters, recent: string[], query: string): Row[] {
  const [order] = usePreference("vaultOrder");
  const { shelf, place, tags } = filters;
  const ordered = useMemo(
    () => (shelf === "recent" ? inOrderOf(recent, rows) : inOrder(order, rows)),
    // Not `recent` itself: a row must not jump away as it is opened.
    [rows, order, shelf === "recent"],
  );
  const passed = useMemo(
    () =>
      ordered.filter(
        (row) =>
          isOn(shelf, row) &&
          isIn(place, row.item) &&
          tags.every((chosen) => row.tags.some((tag) => isUnder(chosen, tag))),
      ),
    [ordered, filters],
  );
  return useMemo(() => rank(passed, query), [passed, query]);
}

function isOn(shelf: Shelf, row: Row): boolean {
  if (shelf === "favorites") return row.favorite;
  return shelf === "all" || shelf === "recent" || row.item.data.kind === shelf;
}

function inOrder(order: Order, rows: Row[]): Row[] {
  const weights: Record<Order, (row: Row) => number> = {
    name: (row) => Number(row.favorite),
    changed: (row) => row.updatedAt ?? row.createdAt ?? 0,
    created: (row) => row.createdAt ?? 0,
  };
  const weight = weights[order] ?? weights.name;
  return rows.toSorted((a, b) => weight(b) - weight(a));
}

function inOrderOf(keys: string[], rows: Row[]): Row[] {
  return keys.flatMap((key) => rows.find(({ id }) => id === key) ?? []);
}
