// Tags form a tree by their slashes: `emails/work` is under `emails`.

import { alphabet, type Row } from "../catalog.ts";

/** Below this, the rest of a tag is one name. */
const DEPTH = 6;

export interface Branch {
  name: string;
  tag: string;
  /** How many items have this tag, or one under it. */
  count: number;
  branches: Branch[];
}

export function isUnder(parent: string, tag: string): boolean {
  return tag.startsWith(parent) && (tag.length === parent.length || tag[parent.length] === "/");
}

export function treeOf(rows: readonly Row[]): Branch[] {
  const top: Branch[] = [];
  const all = new Map<string, Branch & { last?: Row }>();
  for (const row of rows) {
    for (const whole of row.tags) {
      let [siblings, start] = [top, 0];
      for (let depth = 1; start < whole.length; depth++) {
        const slash = depth < DEPTH ? whole.indexOf("/", start + 1) : -1;
        const end = slash < 0 ? whole.length : slash;
        const tag = whole.slice(0, end);
        let branch = all.get(tag);
        if (!branch) {
          all.set(tag, (branch = { name: tag.slice(start), tag, count: 0, branches: [] }));
          siblings.push(branch);
        }
        if (branch.last !== row) branch.count++;
        branch.last = row;
        [siblings, start] = [branch.branches, end + 1];
      }
    }
  }
  for (const { branches } of [{ branches: top }, ...all.values()]) {
    branches.sort((a, b) => alphabet.compare(a.name, b.name));
  }
  return top;
}
