import type { ComponentChildren } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { useRemembered } from "../../session/context.ts";
import { NoItems } from "../../session/NoItems.tsx";
import { Button } from "../../ui/Button.tsx";
import { Dialog } from "../../ui/Dialog.tsx";
import { SearchBox } from "../../ui/filters.tsx";
import { useMedia } from "../../ui/media.ts";
import { Empty, Pane } from "../../ui/Page.tsx";
import { type Row, useCatalog } from "../catalog.ts";
import { Reminder } from "../seeds/Reminder.tsx";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { ChosenTags } from "./ChosenTags.tsx";
import { Convertibles } from "./Convertibles.tsx";
import { Facets } from "./Facets.tsx";
import { useKeys } from "./keys.ts";
import { countFilters, NO_FILTERS, useFilters, useFound } from "./narrowing.ts";
import { useRecent } from "./recent.ts";
import { Results } from "./Results.tsx";
import "./browse.css";

// The same widths as in browse.css.
const TWO_COLUMNS = "(min-width: 64rem)";
const THREE_COLUMNS = "(min-width: 78rem)";
const NONE: Row[] = [];

interface Props {
  /** The key of the item that `children` show. */
  open?: string;
  isEditing?: boolean;
  /** An item or its form: beside the list where there is room, and else in its place. */
  children?: ComponentChildren;
}

export function Browser({ open, isEditing = false, children }: Props) {
  const [hasPane, hasFacets] = [useMedia(TWO_COLUMNS), useMedia(THREE_COLUMNS)];
  const { value: all, error } = useCatalog();
  const [recent, noteUse, knowsRecent] = useRecent();
  const rows = useMemo(
    () => (knowsRecent && all?.filter(({ item }) => !item.trashed)) || NONE,
    [all, knowsRecent],
  );
  const [query, setQuery] = useRemembered("vault/query", "");
  const [filters, change] = useFilters();
  const [filtering, setFiltering] = useState(false);
  const found = useFound(rows, filters, recent, query);
  useKeys({ rows, found, open, isEditing, onUse: noteUse });
  useEffect(() => void (open && noteUse(open)), [open, knowsRecent]);

  // Neither depends on the search, so a keystroke does not draw them again.
  const facets = useMemo(
    () => <Facets rows={rows} filters={filters} onFilters={change} />,
    [rows, filters],
  );
  const convertibles = useMemo(() => <Convertibles rows={rows} />, [rows]);
  if (children && !hasPane) return <>{children}</>;

  function search(text: string): void {
    setQuery(text);
    scrollTo(0, 0);
  }

  function showAll(): void {
    setQuery("");
    change(NO_FILTERS);
  }

  const filterCount = countFilters(filters);
  const isEmpty = rows !== NONE && rows.length === 0;
  return (
    <Tab>
      <div class={isEmpty && !children ? "browser bare" : "browser"}>
        <div class="finder">
          <div class="search-bar">
            <SearchBox
              label="Search the vault"
              autofocus={hasPane && !children}
              value={query}
              onValue={search}
            />
            {!hasFacets && (
              <Button
                icon="filter"
                label={filterCount > 0 ? `Filters, ${filterCount} on` : "Filters"}
                onClick={() => setFiltering(true)}
              >
                {filterCount > 0 && filterCount}
              </Button>
            )}
            <Button tone="primary" icon="plus" label="New item" href="#/vault/new/login">
              {hasPane && "New item"}
            </Button>
          </div>
          {hasFacets && !isEmpty && <div class="column">{facets}</div>}
          <div class="results">
            <Reminder slim />
            {convertibles}
            <ChosenTags
              rows={all ?? NONE}
              tags={filters.tags}
              onTags={(tags) => change({ tags })}
            />
            {rows === NONE || error ? (
              <Pending error={error} />
            ) : isEmpty ? (
              <NoItems
                title="Your vault is empty"
                action={
                  <Button icon="upload" href="#/vault/import">
                    Import a file
                  </Button>
                }
              >
                Add a login or a note, or bring yours over from another password manager.
              </NoItems>
            ) : (
              <Results found={found} open={open} onUse={noteUse} onShowAll={showAll} />
            )}
          </div>
        </div>
        {hasPane && (children || !isEmpty) && (
          <Pane key={open} label="Item">
            {children || (
              <Empty title="Find an item">
                Type, and press <kbd>Enter</kbd>. Then <kbd>U</kbd>, <kbd>P</kbd> and <kbd>C</kbd>{" "}
                copy its username, password and code. <kbd>?</kbd> lists all keys.
              </Empty>
            )}
          </Pane>
        )}
      </div>
      {filtering && (
        <Dialog title="Filters" onClose={() => setFiltering(false)}>
          {facets}
          <div class="actions pinned">
            <Button tone="primary" onClick={() => setFiltering(false)}>
              Show {found.length.toLocaleString()}
            </Button>
            <Button onClick={() => change(NO_FILTERS)}>Clear</Button>
          </div>
        </Dialog>
      )}
    </Tab>
  );
}
