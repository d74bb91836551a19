// Which log an item is in, and what this account may do there.

import { useLayoutEffect, useState } from "preact/hooks";
import type { Account, Item, Log, Space, SpaceInfo } from "rimfrost";
import { useAccount } from "../session/context.ts";

/** An item, or a choice of where to keep one. With no `space` it is private. */
export interface Placed {
  readonly space?: string;
}

export interface SpaceView extends SpaceInfo {
  /** Its name, or what stands in for one. No two spaces have the same. */
  label: string;
  log: Space;
}

const views = new WeakMap<readonly Space[], SpaceView[]>();

/** By name. */
export function useSpaces(): SpaceView[] {
  const account = useAccount();
  const [spaces, setSpaces] = useState(account.spaces);
  useLayoutEffect(() => {
    setSpaces(account.spaces);
    return account.onSpaces(setSpaces);
  }, [account]);
  return viewsOf(spaces);
}

export function useSpace(id: string | undefined): SpaceView | undefined {
  return useSpaces().find((space) => space.id === id);
}

export function useCanEdit(item: Placed | undefined): boolean {
  const space = useSpace(item?.space);
  return !item?.space || (space !== undefined && canWrite(space));
}

export function canEdit(account: Account, { space }: Placed): boolean {
  const info = space === undefined ? undefined : account.space(space)?.info;
  return space === undefined || (info !== undefined && canWrite(info));
}

export function canWrite({ state, role }: SpaceInfo): boolean {
  return (state === "open" || state === "awaiting_admin") && role !== "reader";
}

export function logOf(account: Account, { space }: Placed): Log {
  const log = space === undefined ? account : account.space(space);
  if (log) return log;
  throw new Error("You are no longer in that space. Ask one of its admins for a new link.");
}

/** For routes and lists. An id alone will not do: a member can give an item any id. */
export function keyOf({ id, space }: Placed & { id: string }): string {
  return space === undefined ? id : `${space}.${id}`;
}

/** Stores an edit of `seen`, or a new item. What a space would no longer take is kept as private. */
export function saveEdit(
  account: Account,
  seen: Item | undefined,
  data: Item["data"],
  place: Placed,
): Promise<Item> {
  // Files belong to their log, and only a move takes them along.
  if (!canEdit(account, seen ?? place))
    return account.put<Item["data"]>({ ...data, files: undefined });
  return seen ? logOf(account, seen).update(seen, data) : logOf(account, place).put(data);
}

function viewsOf(spaces: readonly Space[]): SpaceView[] {
  const known = views.get(spaces);
  if (known) return known;
  const nameOf = ({ info }: Space) => info.name || "New space";
  const fresh = spaces.map((log) => {
    const isTaken = spaces.some((other) => other !== log && nameOf(other) === nameOf(log));
    return { ...log.info, log, label: nameOf(log) + (isTaken ? ` (${log.id.slice(0, 4)})` : "") };
  });
  views.set(
    spaces,
    fresh.sort((a, b) => a.label.localeCompare(b.label)),
  );
  return fresh;
}
