import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import { useSpaces } from "../../spaces/logs.ts";
import { EVERYWHERE, PRIVATE } from "../../spaces/Place.tsx";
import { Icon, type IconName } from "../../ui/Icon.tsx";
import type { Row } from "../catalog.ts";
import { ABOUT, KINDS } from "../kinds.ts";
import type { Filters, Shelf } from "./narrowing.ts";
import { type Branch, isUnder, treeOf } from "./tags.ts";

interface Props {
  rows: Row[];
  filters: Filters;
  onFilters: (change: Partial<Filters>) => void;
}

/** Every way to narrow the list: beside it where there is room, and else in a dialog. */
export function Facets({ rows, filters, onFilters }: Props) {
  const spaces = useSpaces().filter(({ role }) => role);
  const [tree, counts] = useMemo(() => [treeOf(rows), countsOf(rows)] as const, [rows]);

  const shelf = (value: Shelf, label: string, icon: IconName) => (
    <Facet
      key={value}
      icon={icon}
      count={counts.get(value)}
      on={filters.shelf === value}
      onClick={() => onFilters({ shelf: value })}
    >
      {label}
    </Facet>
  );
  const place = (value: string, label: string, icon: IconName) => (
    <Facet
      key={value}
      icon={icon}
      on={filters.place === value}
      onClick={() => onFilters({ place: filters.place === value ? EVERYWHERE : value })}
    >
      {label}
    </Facet>
  );
  function toggle(tag: string): void {
    const { tags } = filters;
    // A tag takes the place of its parent or child, with which it would say nothing new.
    const others = tags.filter((other) => !isUnder(tag, other) && !isUnder(other, tag));
    onFilters({ tags: tags.includes(tag) ? others : [...others, tag] });
  }

  const kinds = KINDS.filter((kind) => counts.has(kind) || kind === filters.shelf);
  return (
    <div class="facets">
      <div role="group" aria-label="Show">
        {shelf("all", "All items", "list")}
        {shelf("favorites", "Favourites", "star")}
        {shelf("recent", "Recent", "clock")}
        {kinds.map((kind) => shelf(kind, ABOUT[kind].many, ABOUT[kind].icon))}
      </div>
      {spaces.length > 0 && (
        <div role="group" aria-label="Spaces" data-title="Spaces">
          {place(PRIVATE, "Only mine", "lock")}
          {spaces.map(({ id, label }) => place(id, label, "people"))}
        </div>
      )}
      {tree.length > 0 && (
        <div role="group" aria-label="Tags" data-title="Tags">
          <Tree branches={tree} chosen={filters.tags} onToggle={toggle} />
        </div>
      )}
    </div>
  );
}

interface TreeProps {
  chosen: string[];
  onToggle: (tag: string) => void;
}

function Tree({ branches, ...props }: TreeProps & { branches: Branch[] }) {
  return (
    <ul>
      {branches.map((branch) => (
        <Twig key={branch.tag} branch={branch} {...props} />
      ))}
    </ul>
  );
}

function Twig({
  branch: { name, tag, count, branches },
  ...props
}: TreeProps & { branch: Branch }) {
  const holdsChosen = props.chosen.some((chosen) => isUnder(tag, chosen));
  const [isOpen, setOpen] = useState(holdsChosen);
  useLayoutEffect(() => void (holdsChosen && setOpen(true)), [holdsChosen]);
  return (
    <li>
      <Facet
        icon={branches.length > 0 ? undefined : "tag"}
        count={count}
        on={props.chosen.includes(tag)}
        onClick={() => props.onToggle(tag)}
      >
        {name}
      </Facet>
      {branches.length > 0 && (
        <button
          type="button"
          class="unfold"
          aria-label={`Tags under ${tag}`}
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        >
          <Icon name="chevron" />
        </button>
      )}
      {isOpen && branches.length > 0 && <Tree branches={branches} {...props} />}
    </li>
  );
}

function Facet(props: {
  icon?: IconName;
  count?: number;
  on: boolean;
  onClick: () => void;
  children: ComponentChildren;
}) {
  return (
    <button type="button" class="facet" aria-pressed={props.on} onClick={props.onClick}>
      {props.icon ? <Icon name={props.icon} /> : <span class="icon" />}
      <bdi class="truncate">{props.children}</bdi>
      <small aria-hidden="true">{props.count?.toLocaleString()}</small>
    </button>
  );
}

function countsOf(rows: Row[]): Map<unknown, number> {
  const counts = new Map<unknown, number>([["all", rows.length]]);
  const add = (shelf: unknown) => counts.set(shelf, (counts.get(shelf) ?? 0) + 1);
  for (const { item, favorite } of rows) {
    add(item.data.kind);
    if (favorite) add("favorites");
  }
  return counts;
}
