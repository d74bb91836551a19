import { useMemo, useState } from "preact/hooks";
import type { Item } from "rimfrost";
import { useAccount, useRemembered } from "../session/context.ts";
import { NoItems } from "../session/NoItems.tsx";
import { logOf, useCanEdit } from "../spaces/logs.ts";
import { EVERYWHERE, isIn, PlaceFilter, useLivePlace } from "../spaces/Place.tsx";
import { Button } from "../ui/Button.tsx";
import { hasConflicts } from "../ui/Conflicts.tsx";
import { Empty, Loading, Page } from "../ui/Page.tsx";
import { VirtualList } from "../ui/VirtualList.tsx";
import { titleOf } from "./activity.ts";
import { ExportList } from "./ExportList.tsx";
import { Filters } from "./Filters.tsx";
import { type Mine, moveToTrash, useMine } from "./mine.ts";
import { Summary } from "./parts.tsx";
import { type Entry, NO_FILTER, tagsOf, useFiltered } from "./search.ts";
import { Tally } from "./Tally.tsx";

export function MyList() {
  const mine = useMine();
  const add = (
    <Button tone="primary" icon="plus" href="#/list/new">
      New activity
    </Button>
  );
  return (
    <Page title="My list" actions={add} keepScroll>
      {mine ? <Activities {...mine} /> : <Loading />}
    </Page>
  );
}

function Activities({ listed, trashed }: Mine) {
  const [filter, setFilter] = useRemembered("list filter", NO_FILTER);
  const [exporting, setExporting] = useState(false);
  const [chosenPlace, setPlace] = useRemembered("list/place", EVERYWHERE);
  const place = useLivePlace(chosenPlace);
  const placed = useMemo(() => listed.filter(({ source }) => isIn(place, source)), [listed, place]);
  const shown = useFiltered(placed, filter);
  const tags = useMemo(() => tagsOf(shown), [shown]);
  const trash = trashed.length > 0 && (
    <Button tone="quiet" icon="trash" href="#/trash">
      Trash
    </Button>
  );

  function clear(): void {
    setFilter(NO_FILTER);
    setPlace(EVERYWHERE);
  }

  if (listed.length === 0) {
    return (
      <NoItems
        title="Nothing planned yet"
        action={
          <div class="actions">
            <Button href="#/board">Look at the board</Button>
            {trash}
          </div>
        }
      >
        Add something that you would like to do. It stays private unless you choose to share it.
      </NoItems>
    );
  }
  return (
    <>
      <Filters label="Search my list" filter={filter} onFilter={setFilter} tags={tags} withDone>
        <PlaceFilter value={place} onValue={setPlace} />
      </Filters>
      <Tally shown={shown} onExport={() => setExporting(true)}>
        {trash}
      </Tally>
      {exporting && <ExportList shown={shown} onClose={() => setExporting(false)} />}
      {shown.length > 0 ? (
        <VirtualList label="Activities" items={shown}>
          {(entry) => <Row entry={entry} />}
        </VirtualList>
      ) : (
        <Empty title="Nothing matches" action={<Button onClick={clear}>Clear the filters</Button>}>
          Try fewer words or tags.
        </Empty>
      )}
    </>
  );
}

function Row({ entry: { id, activity, source } }: { entry: Entry<Item> }) {
  const account = useAccount();
  const canEdit = useCanEdit(source);
  return (
    <>
      <a class="row-main" href={`#/list/${id}`}>
        <Summary activity={activity} item={source} />
        {hasConflicts(source) && <span class="badge danger">Conflict</span>}
      </a>
      <Button
        tone="quiet"
        icon={activity.done ? "check" : "circle"}
        label={`Done: ${titleOf(activity).slice(0, 80)}`}
        pressed={activity.done ?? false}
        disabled={!canEdit}
        onClick={() =>
          logOf(account, source).update(source, {
            ...source.data,
            done: activity.done ? undefined : true,
          })
        }
      />
      <Button
        tone="quiet"
        icon="trash"
        label={`Delete ${titleOf(activity).slice(0, 80)}`}
        disabled={!canEdit}
        onClick={() => moveToTrash(account, source)}
      />
    </>
  );
}
