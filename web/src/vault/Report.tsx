import { report } from "rimfrost/vault";
import { count, formatTime } from "../format.ts";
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

const FINDINGS = {
  weak: ["Weak", "weak passwords"],
  reused: ["Reused", "reused passwords"],
  old: ["Old", "passwords over two years old"],
  http: ["http", "sites on plain http"],
} as const;
type Finding = keyof typeof FINDINGS;
const ALL = Object.keys(FINDINGS) as Finding[];

export function Report() {
  const catalog = useCatalog();
  const rows = catalog.value;
  // Once a visit: a large vault takes seconds, and a sync would queue a check for every page.
  const { value, error = catalog.error } = useLoad(async () => rows && findings(rows), [!rows]);
  const [chosen, choose] = useRemembered<Finding | undefined>("vault/report", undefined);
  const list = chosen ?? ALL.find((finding) => value?.[finding].length) ?? "weak";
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
              options={ALL.map((it) => [it, `${FINDINGS[it][0]} (${value[it].length})`] as const)}
            />
            <p class="hint">{count(value.checked, "password")} checked, on this device.</p>
          </div>
          {value[list].length === 0 ? (
            <Empty title={`No ${FINDINGS[list][1]}`}>There is nothing to change here.</Empty>
          ) : (
            <VirtualList
              label={`Logins with ${FINDINGS[list][1]}`}
              items={value[list]}
              rowHeight={4}
            >
              {(row) => <RowLink row={row} />}
            </VirtualList>
          )}
        </>
      )}
    </Tab>
  );
}

async function findings(rows: Row[]): Promise<{ checked: number } & Record<Finding, Row[]>> {
  const { checked, weak, reused, old, http } = await report(rows.map(({ item }) => item));
  const noted = (index: number, note: string) => {
    const row = rows[index];
    return row ? [{ ...row, detail: [note, row.detail].filter(Boolean).join(" · ") }] : [];
  };
  return {
    checked,
    weak: weak.flatMap(({ index, bits }) => noted(index, `About ${count(bits, "bit")}`)),
    old: old.flatMap(({ index, changedAt }) => noted(index, `From ${formatTime(changedAt)}`)),
    http: http.flatMap((index) => noted(index, "Sent unencrypted")),
    reused: reused.flatMap((group, at) =>
      group.flatMap((index) => noted(index, `Group ${at + 1}, ${count(group.length, "login")}`)),
    ),
  };
}
