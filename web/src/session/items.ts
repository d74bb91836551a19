// The page's live copy of every log's items. Each kind is fetched from the worker when first shown,
// so the vault's secrets stay there until the vault is opened.

import { useEffect, useState } from "preact/hooks";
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
  return shelves.items(kinds) as Item<D>[] | undefined;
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
  private readonly joined = new Map<string, { lists: Item[][]; items: Item[] }>();
  private readonly held = new Set<Shelf>();
  private batches = 0;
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

  /** The same array, to every screen that asks for these kinds, until one of them changes. */
  items(kinds: string[]): Item[] | undefined {
    for (const kind of kinds) if (!this.byKind.has(kind)) this.load(kind).catch(toastError);
    const lists = kinds.map((kind) => this.byKind.get(kind)?.list);
    if (!lists.every((list) => list !== undefined)) return undefined;
    const last = this.joined.get(kinds.join());
    if (last?.lists.every((list, at) => list === lists[at])) return last.items;
    const items = lists.flat();
    this.joined.set(kinds.join(), { lists, items });
    return items;
  }

  /** Holds the screens still during many edits, each of which would have them sort anew. */
  async batch(work: () => Promise<void>): Promise<void> {
    this.batches++;
    try {
      await work();
    } finally {
      if (--this.batches === 0) for (const shelf of this.held) this.publish(shelf);
    }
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
    if (this.batches > 0 && shelf.list) return void this.held.add(shelf);
    this.held.delete(shelf);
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
