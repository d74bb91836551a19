import { report } from "rimfrost/vault";
import { count } from "../format.ts";
import { useRemembered } from "../session/context.ts";
import { NoItems } from "../session/NoItems.tsx";
import { Segments } from "../ui/filters.tsx";
import { useLoad } from "../ui/load.ts";
import { Empty } from "../ui/Page.tsx";
import { VirtualList } from "../ui/VirtualList.tsx";
import { type Row, useCatalog } from "./catalog.ts";
import { RowLink } from "./items/RowLink.tsx";
import { Tab } from "./Tab.tsx";
import { Pending } from "./values.tsx";

export function Report() {
  const catalog = useCatalog();
  const rows = catalog.value;
  // Once a visit: a large vault takes seconds, and a sync would queue a check for every page.
  const { value, error = catalog.error } = useLoad(async () => rows && findings(rows), [!rows]);
  const [chosen, choose] = useRemembered<"weak" | "reused" | undefined>("vault/report", undefined);
  const list = chosen ?? (value?.weak.length ? "weak" : "reused");
  return (
    <Tab>
      {error ? (
        <Pending error={error} />
      ) : !value ? (
        <progress aria-label="Checking your passwords" />
      ) : value.checked === 0 ? (
        <NoItems title="No passwords to check">
          Add or import logins, and the weak and reused ones are listed here.
        </NoItems>
      ) : (
        <>
          <div class="toolbar">
            <Segments
              label="Finding"
              value={list}
              onValue={choose}
              options={[
                ["weak", `Weak (${value.weak.length})`],
                ["reused", `Reused (${value.reused.length})`],
              ]}
            />
            <p class="hint">{count(value.checked, "password")} checked, on this device.</p>
          </div>
          {value[list].length === 0 ? (
            <Empty title={`No ${list} passwords`}>There is nothing to change here.</Empty>
          ) : (
            <VirtualList label={`Logins with ${list} passwords`} items={value[list]} rowHeight={4}>
              {(row) => <RowLink row={row} />}
            </VirtualList>
          )}
        </>
      )}
    </Tab>
  );
}

async function findings(rows: Row[]): Promise<{ checked: number; weak: Row[]; reused: Row[] }> {
  const { checked, weak, reused } = await report(rows.map(({ item }) => item));
  const noted = (index: number, note: string) => {
    const row = rows[index];
    return row ? [{ ...row, detail: [note, row.detail].filter(Boolean).join(" · ") }] : [];
  };
  return {
    checked,
    weak: weak.flatMap(({ index, bits }) => noted(index, `About ${count(bits, "bit")}`)),
    reused: reused.flatMap((group, at) =>
      group.flatMap((index) => noted(index, `Group ${at + 1}, ${count(group.length, "login")}`)),
    ),
  };
}
