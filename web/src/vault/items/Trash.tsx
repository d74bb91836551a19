import { useState } from "preact/hooks";
import { count } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { canEdit, logOf } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import { Confirm } from "../../ui/Dialog.tsx";
import { Empty } from "../../ui/Page.tsx";
import { VirtualList } from "../../ui/VirtualList.tsx";
import { type Row, useCatalog } from "../catalog.ts";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { RowLink } from "./RowLink.tsx";

export function Trash() {
  const account = useAccount();
  const { value, error } = useCatalog();
  const [doomed, setDoomed] = useState<Row[]>();
  const rows = value?.filter(({ item }) => item.trashed && canEdit(account, item));

  async function destroy(): Promise<void> {
    // Another device may have restored one while the question was open.
    for (const { item } of doomed ?? []) {
      const log = logOf(account, item);
      if ((await log.get(item.id))?.trashed) await log.delete(item.id);
    }
  }

  const emptyAll = !!rows?.length && (
    <Button icon="trash" onClick={() => setDoomed(rows)}>
      Empty the trash
    </Button>
  );
  return (
    <Tab actions={emptyAll}>
      {!rows || error ? (
        <Pending error={error} />
      ) : rows.length === 0 ? (
        <Empty title="The trash is empty">
          What you delete waits here until you delete it for good.
        </Empty>
      ) : (
        <VirtualList label="Deleted items" items={rows} rowHeight={4}>
          {(row) => (
            <>
              <RowLink row={row} />
              <Button
                tone="quiet"
                icon="undo"
                label={`Restore ${row.name}`}
                onClick={() => logOf(account, row.item).restore(row.item.id)}
              />
              <Button
                tone="quiet"
                icon="trash"
                label={`Delete ${row.name} for good`}
                onClick={() => setDoomed([row])}
              />
            </>
          )}
        </VirtualList>
      )}
      {doomed && (
        <Confirm
          title={`Delete ${count(doomed.length, "item")} for good?`}
          confirm="Delete for good"
          danger
          onConfirm={destroy}
          onClose={() => setDoomed(undefined)}
        >
          <p>
            This reaches all your devices
            {doomed.some(({ item }) => item.space) && " and the members of their spaces"}, and
            cannot be undone.
          </p>
        </Confirm>
      )}
    </Tab>
  );
}
