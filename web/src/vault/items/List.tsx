import { useMemo } from "preact/hooks";
import { contents, derive, searchTerms } from "rimfrost/vault";
import { count } from "../../format.ts";
import { useAccount, useRemembered } from "../../session/context.ts";
import { NoItems } from "../../session/NoItems.tsx";
import { EVERYWHERE, isIn, PlaceFilter, useLivePlace } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { copySecret } from "../../ui/clipboard.ts";
import { SearchBox, Segments } from "../../ui/filters.tsx";
import { useLoad } from "../../ui/load.ts";
import { Empty } from "../../ui/Page.tsx";
import { VirtualList } from "../../ui/VirtualList.tsx";
import { type Kind, type Row, tagsOf, useCatalog } from "../catalog.ts";
import { Reminder } from "../seeds/Reminder.tsx";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { RowLink } from "./RowLink.tsx";

const SHOWN_TAGS = 12;
const FILTERS = [
  ["all", "All"],
  ["login", "Logins"],
  ["note", "Notes"],
  ["derived", "Derived"],
] as const;

export function List() {
  const { value: all, error } = useCatalog();
  const rows = useMemo(() => all?.filter(({ item }) => !item.trashed), [all]);
  const actions = (
    <Button tone="primary" icon="plus" href="#/vault/new/login">
      New item
    </Button>
  );
  return (
    <Tab actions={actions}>
      <Reminder />
      {!rows || error ? (
        <Pending error={error} />
      ) : rows.length > 0 ? (
        <Finder rows={rows} />
      ) : (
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
      )}
    </Tab>
  );
}

function Finder({ rows }: { rows: Row[] }) {
  const [query, setQuery] = useRemembered("vault/query", "");
  const [kind, setKind] = useRemembered<Kind | "all">("vault/kind", "all");
  const [chosen, setChosen] = useRemembered<string[]>("vault/tags", []);
  const [chosenPlace, setPlace] = useRemembered("vault/place", EVERYWHERE);
  const place = useLivePlace(chosenPlace);
  const terms = useLoad(() => searchTerms(query), [query]).value;
  const common = useMemo(() => tagsOf(rows).slice(0, SHOWN_TAGS), [rows]);
  const tags = [...new Set([...common, ...chosen])];
  const found = useMemo(
    () =>
      rows.filter(
        (row) =>
          (kind === "all" || row.item.data.kind === kind) &&
          isIn(place, row.item) &&
          chosen.every((tag) => row.tags.includes(tag)) &&
          (terms ?? []).every((term) => row.searched.includes(term)),
      ),
    [rows, kind, place, chosen, terms],
  );

  function toggle(tag: string): void {
    setChosen(chosen.includes(tag) ? chosen.filter((other) => other !== tag) : [...chosen, tag]);
  }

  function showAll(): void {
    setQuery("");
    setKind("all");
    setChosen([]);
    setPlace(EVERYWHERE);
  }

  return (
    <>
      <div class="toolbar">
        <SearchBox label="Search the vault" value={query} onValue={setQuery} />
        <PlaceFilter value={place} onValue={setPlace} />
        <Segments label="Kind" value={kind} onValue={setKind} options={FILTERS} />
      </div>
      {tags.length > 0 && (
        <div class="chips" role="group" aria-label="Tags">
          {tags.map((tag) => (
            <button
              key={tag}
              class="chip"
              aria-pressed={chosen.includes(tag)}
              onClick={() => toggle(tag)}
            >
              <bdi>{tag}</bdi>
            </button>
          ))}
        </div>
      )}
      <p class="hint" role="status" aria-label="Found">
        {count(found.length, "item")}
      </p>
      {found.length > 0 ? (
        <VirtualList label="Items" items={found} rowHeight={4}>
          {(row) => (
            <>
              <RowLink row={row} />
              <CopyPassword row={row} />
            </>
          )}
        </VirtualList>
      ) : (
        <Empty title="Nothing matches" action={<Button onClick={showAll}>Show all</Button>}>
          Try fewer words or filters. Passwords themselves are never searched.
        </Empty>
      )}
    </>
  );
}

function CopyPassword({ row: { item, name } }: { row: Row }) {
  const account = useAccount();
  const [password, recipe] = [item.data.password, !item.space && item.data.recipe];

  async function derived(): Promise<string> {
    const { recipe } = await contents(item.data);
    if (!recipe) throw new Error("This site has no recipe. Edit it to give it one.");
    return (await derive(recipe, await account.list("seed"))).password;
  }

  if (!password && !recipe) return null;
  return (
    <Button
      tone="quiet"
      icon="copy"
      label={`Copy the password of ${name}`}
      onClick={async () => copySecret("Password", recipe ? await derived() : String(password))}
    />
  );
}
