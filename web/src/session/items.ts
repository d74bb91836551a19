// The page's live copy of every log's items. Each kind is fetched from the worker when first shown,
// so the vault's secrets stay there until the vault is opened.

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Account, Changes, Data, Item } from "rimfrost";
import { keyOf } from "../spaces/logs.ts";
import { toastError } from "../ui/toast.tsx";
import { useSession } from "./context.ts";

/** The items of these kinds, those in the trash included; `undefined` until they are here. */
export function useItems<D = Data>(...kinds: string[]): Item<D>[] | undefined {
  const { shelves } = useSession();
  const [, setRevision] = useState(0);
  useEffect(() => {
    const refresh = () => setRevision((revision) => revision + 1);
    refresh();
    return shelves.watch(refresh);
  }, [shelves]);
  const lists = kinds.map((kind) => shelves.items(kind));
  return useMemo(
    () => (lists.every((list) => list !== undefined) ? (lists.flat() as Item<D>[]) : undefined),
    lists,
  );
}

interface Shelf {
  byKey: Map<string, Item>;
  /** A new array after each change, so that screens can compare by identity. */
  list?: Item[];
  /** What arrived while the first listing was under way. */
  early: Changes[];
}

export class Shelves {
  private readonly byKind = new Map<string, Shelf>();
  private readonly watchers = new Set<() => void>();

  constructor(private readonly account: Account) {
    account.subscribeAll((changes) => {
      for (const [kind, shelf] of this.byKind) {
        if (!shelf.list) shelf.early.push(changes);
        else if (apply(shelf, kind, changes)) this.publish(shelf);
      }
    });
    let known = account.spaces;
    account.onSpaces((spaces) => {
      const hasEnded = known.some((space) => !spaces.includes(space));
      known = spaces;
      if (hasEnded) for (const shelf of this.byKind.values()) if (shelf.list) this.publish(shelf);
    });
  }

  items(kind: string): Item[] | undefined {
    if (!this.byKind.has(kind)) this.load(kind).catch(toastError);
    return this.byKind.get(kind)?.list;
  }

  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  private async load(kind: string): Promise<void> {
    const shelf: Shelf = { byKey: new Map(), early: [] };
    this.byKind.set(kind, shelf);
    for (const item of await this.account.listAll(kind)) shelf.byKey.set(keyOf(item), item);
    for (const changes of shelf.early.splice(0)) apply(shelf, kind, changes);
    this.publish(shelf);
  }

  private publish(shelf: Shelf): void {
    const live = new Set(this.account.spaces.map(({ id }) => id));
    for (const [key, { space }] of shelf.byKey)
      if (space && !live.has(space)) shelf.byKey.delete(key);
    shelf.list = [...shelf.byKey.values()];
    for (const watcher of this.watchers) watcher();
  }
}

/** Returns whether the shelf changed. */
function apply({ byKey }: Shelf, kind: string, { changed, removed, space }: Changes): boolean {
  let touched = false;
  for (const id of removed) touched = byKey.delete(keyOf({ id, space })) || touched;
  for (const item of changed) {
    if (item.data.kind === kind) byKey.set(keyOf(item), item);
    touched = item.data.kind === kind || byKey.delete(keyOf(item)) || touched;
  }
  return touched;
}
