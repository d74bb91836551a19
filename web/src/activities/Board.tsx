import { useEffect, useMemo, useState } from "preact/hooks";
import type { BoardActivity } from "rimfrost";
import { count } from "../format.ts";
import { navigate, useRoute } from "../router.ts";
import { useAccount, useRemembered, useSession } from "../session/context.ts";
import { useItems } from "../session/items.ts";
import { keyOf } from "../spaces/logs.ts";
import { Button } from "../ui/Button.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Empty, Loading, Page } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { Filters } from "./Filters.tsx";
import { exportCalendar } from "./mine.ts";
import { usePages } from "./pages.ts";
import { Listing } from "./parts.tsx";
import { type Entry, type Filter, isFiltering, NO_FILTER, useFiltered } from "./search.ts";
import { Tally } from "./Tally.tsx";

/** Cards added by each "Show more". */
const CARDS = 48;
/** Listings that a search may fetch and look through before the person asks for more. */
const REACH = 2_000;

const routeOf = (tag?: string) => (tag ? `/board?tag=${encodeURIComponent(tag)}` : "/board");

export function Board() {
  const tag = useRoute().query.get("tag") ?? undefined;
  const [round, setRound] = useState(0);
  const { sharedTags } = useSession();
  const [typed, setTyped] = useRemembered("board filter", NO_FILTER);
  const tags = useLoad(() => sharedTags.refresh(), [round]).value ?? [];
  // A tag on the board is no secret, so it may stand in the address. The search stays here.
  const filter = useMemo(() => ({ ...typed, tags: tag ? [tag] : [] }), [typed, tag]);

  function setFilter(next: Filter): void {
    setTyped(next);
    if (next.tags.at(-1) !== tag) navigate(routeOf(next.tags.at(-1)));
  }

  const prefix = typed.search.trim().toLowerCase().normalize("NFC");
  const offered = tags.map(({ name }) => name).filter((name) => name.startsWith(prefix));
  return (
    <Page
      title="Board"
      lead="What the members of this server would like to do."
      actions={
        <Button icon="refresh" onClick={() => setRound(round + 1)}>
          Refresh
        </Button>
      }
    >
      <Filters label="Search the board" filter={filter} onFilter={setFilter} tags={offered} />
      <Listings key={`${round} ${tag}`} filter={filter} onClear={() => setFilter(NO_FILTER)} />
    </Page>
  );
}

function Listings({ filter, onClear }: { filter: Filter; onClear: () => void }) {
  const [asked, setAsked] = useState(1);
  const { entries, complete, error, fetchMore } = usePages(filter.tags[0]);
  const matches = useFiltered(entries, filter);
  const mine = useItems("activity");
  const copies = useMemo(
    () =>
      mine &&
      new Map(mine.filter(({ trashed }) => !trashed).map((it) => [it.data.copied_from, keyOf(it)])),
    [mine],
  );
  const wanting = !complete && matches.length < asked * CARDS && entries.length < asked * REACH;
  useEffect(() => void (wanting && !error && fetchMore()), [wanting, entries]);

  if (complete && matches.length === 0) {
    return isFiltering(filter) ? (
      <Empty title="Nothing matches" action={<Button onClick={onClear}>Clear the filters</Button>}>
        Try fewer words, or another tag.
      </Empty>
    ) : (
      <Empty title="The board is empty" action={<Button href="#/list/new">Add an activity</Button>}>
        Be the first: choose Anonymous or Public for an activity, and it shows up here.
      </Empty>
    );
  }
  return (
    <>
      {matches.length > 0 && (
        <Tally shown={matches} onExport={() => exportCalendar(matches)} partial={!complete} />
      )}
      <div class="listings">
        {matches.slice(0, asked * CARDS).map((entry) => (
          <Card key={entry.id} entry={entry} copied={copies?.get(entry.id)} />
        ))}
      </div>
      {error ? (
        <Notice
          tone="warning"
          title="The board could not be fetched"
          actions={<Button onClick={fetchMore}>Try again</Button>}
        >
          {error}
        </Notice>
      ) : wanting ? (
        <Loading />
      ) : (
        (!complete || matches.length > asked * CARDS) && (
          <div class="more">
            {matches.length < asked * CARDS && (
              <p class="hint">
                Looked through the first {count(entries.length, "activity", "activities")}.
              </p>
            )}
            <Button onClick={() => setAsked(asked + 1)}>Show more</Button>
          </div>
        )
      )}
    </>
  );
}

/** `copied` is the key of the copy that my list has. */
function Card({ entry, copied }: { entry: Entry<BoardActivity>; copied?: string }) {
  const account = useAccount();
  const { activity, source } = entry;

  async function copy(): Promise<void> {
    const { id } = await account.put({
      ...activity,
      kind: "activity",
      visibility: "private",
      copied_from: source.id,
    });
    toast("Copied to your list, as private.", () => account.delete(id));
  }

  return (
    <Listing activity={activity} owner={source.owner} tagLink={(tag) => `#${routeOf(tag)}`}>
      {source.record_id ? (
        <Button tone="quiet" icon="edit" href={`#/list/${source.record_id}`}>
          Edit yours
        </Button>
      ) : copied ? (
        <Button tone="quiet" icon="check" href={`#/list/${copied}`}>
          In my list
        </Button>
      ) : (
        <Button tone="quiet" icon="plus" onClick={copy}>
          Copy to my list
        </Button>
      )}
      {activity.scheduled_at !== undefined && (
        <Button
          tone="quiet"
          icon="calendar"
          label="Add to calendar"
          onClick={() => exportCalendar([entry])}
        />
      )}
    </Listing>
  );
}
