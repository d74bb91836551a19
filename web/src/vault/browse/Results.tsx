import { useState } from "preact/hooks";
import { count } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { usePreference } from "../../session/preferences.ts";
import { canEdit } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import { Picker } from "../../ui/filters.tsx";
import { Empty } from "../../ui/Page.tsx";
import { VirtualList } from "../../ui/VirtualList.tsx";
import type { Row } from "../catalog.ts";
import { ItemRow, TickRow } from "./ItemRow.tsx";
import { Selection } from "./Selection.tsx";

const ORDERS = [
  ["name", "By name"],
  ["changed", "Last changed"],
  ["created", "Newest"],
] as const;

interface Props {
  found: Row[];
  open?: string;
  onUse: (key: string) => void;
  onShowAll: () => void;
}

export function Results({ found, open, onUse, onShowAll }: Props) {
  const account = useAccount();
  const [order, setOrder] = usePreference("vaultOrder");
  const [ticked, setTicked] = useState<ReadonlySet<string>>();

  function tick(key: string, isTicked: boolean): void {
    const next = new Set(ticked);
    if (isTicked) next.add(key);
    else next.delete(key);
    setTicked(next);
  }

  // Only what the list shows counts, so that nothing out of sight is changed.
  const editable = ticked && found.filter(({ item }) => canEdit(account, item));
  return (
    <>
      {editable ? (
        <Selection
          rows={editable.filter(({ id }) => ticked.has(id))}
          onAll={() => setTicked(new Set(editable.map(({ id }) => id)))}
          onDone={() => setTicked(undefined)}
        />
      ) : (
        <div class="list-head">
          <p class="hint grow" role="status" aria-label="Found">
            {count(found.length, "item")}
          </p>
          <Picker label="Order" options={ORDERS} value={order} onValue={setOrder} />
          <Button tone="quiet" onClick={() => setTicked(new Set())}>
            Select
          </Button>
        </div>
      )}
      {found.length > 0 ? (
        <VirtualList label="Items" items={found} rowHeight={3.625}>
          {(row) =>
            ticked ? (
              <TickRow row={row} ticked={ticked.has(row.id)} onTicked={(on) => tick(row.id, on)} />
            ) : (
              <ItemRow row={row} isOpen={row.id === open} onUse={() => onUse(row.id)} />
            )
          }
        </VirtualList>
      ) : (
        <Empty title="Nothing matches" action={<Button onClick={onShowAll}>Show all</Button>}>
          Try fewer words or filters. Passwords themselves are never searched.
        </Empty>
      )}
    </>
  );
}
