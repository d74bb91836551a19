import type { ComponentChildren } from "preact";
import { SearchBox, Segments } from "../ui/filters.tsx";
import type { Filter } from "./search.ts";

const TAGS_SHOWN = 10;
const TIMES = [
  ["all", "All"],
  ["upcoming", "Upcoming"],
  ["past", "Past"],
  ["done", "Done"],
] as const;

interface Props {
  label: string;
  filter: Filter;
  onFilter: (filter: Filter) => void;
  /** The tags on offer, best first. */
  tags: string[];
  /** The board knows nothing of what is done. */
  withDone?: boolean;
  /** More controls for the toolbar. */
  children?: ComponentChildren;
}

export function Filters({ label, filter, onFilter, tags, withDone, children }: Props) {
  const offered = [...new Set([...filter.tags, ...tags.slice(0, TAGS_SHOWN)])];
  function toggle(tag: string): void {
    const others = filter.tags.filter((chosen) => chosen !== tag);
    onFilter({ ...filter, tags: others.length < filter.tags.length ? others : [...others, tag] });
  }
  return (
    <div class="filters" role="search">
      <div class="toolbar">
        <SearchBox
          label={label}
          value={filter.search}
          onValue={(search) => onFilter({ ...filter, search })}
        />
        {children}
        <Segments
          label="When"
          options={withDone ? TIMES : TIMES.slice(0, -1)}
          value={filter.when}
          onValue={(when) => onFilter({ ...filter, when })}
        />
      </div>
      {offered.length > 0 && (
        <div class="chips" role="group" aria-label="Filter by tag">
          {offered.map((tag) => (
            <button
              key={tag}
              type="button"
              class="chip"
              aria-pressed={filter.tags.includes(tag)}
              onClick={() => toggle(tag)}
            >
              <bdi>{tag}</bdi>
            </button>
          ))}
        </div>
      )}
    </div>
  );
}
