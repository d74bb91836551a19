import { useState } from "preact/hooks";
import type { Item } from "rimfrost";
import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { canEdit, logOf } from "../spaces/logs.ts";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { Empty, Loading, Page } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { VirtualList } from "../ui/VirtualList.tsx";
import { titleOf } from "./activity.ts";
import { draftName, useMine } from "./mine.ts";
import { Summary } from "./parts.tsx";
import type { Entry } from "./search.ts";

export function Trash() {
  const account = useAccount();
  const trashed = useMine()?.trashed.filter(({ source }) => canEdit(account, source));
  const [doomed, setDoomed] = useState<Entry<Item>[]>();

  async function restore({ source, activity }: Entry<Item>): Promise<void> {
    const log = logOf(account, source);
    await log.restore(source.id);
    const where = activity.visibility === "private" ? "your list" : "your list and on the board";
    toast(`Back in ${where}.`, () => log.trash(source.id));
  }

  async function purge(entries: Entry<Item>[]): Promise<void> {
    for (const { id, source } of entries) {
      const log = logOf(account, source);
      // Another device may have restored or edited it since the question was asked.
      if (!(await log.get(source.id))?.trashed) continue;
      await log.delete(source.id);
      if (await account.draft(draftName(id))) await account.saveDraft(draftName(id), undefined);
    }
  }

  return (
    <Page
      title="Trash"
      back={{ href: "#/list", label: "My list" }}
      lead="Deleted activities are off the board, and wait here until you restore them or delete them for good."
      actions={
        !!trashed?.length && (
          <Button tone="danger" onClick={() => setDoomed(trashed)}>
            Empty the trash
          </Button>
        )
      }
    >
      {!trashed ? (
        <Loading />
      ) : trashed.length === 0 ? (
        <Empty title="The trash is empty">What you delete from your list ends up here.</Empty>
      ) : (
        <VirtualList label="Deleted activities" items={trashed}>
          {(entry) => {
            const title = titleOf(entry.activity).slice(0, 80);
            return (
              <>
                <div class="row-main">
                  <Summary activity={entry.activity} item={entry.source} />
                </div>
                <Button
                  tone="quiet"
                  icon="undo"
                  label={`Restore ${title}`}
                  onClick={() => restore(entry)}
                />
                <Button
                  tone="quiet"
                  icon="trash"
                  label={`Delete ${title} for good`}
                  onClick={() => setDoomed([entry])}
                />
              </>
            );
          }}
        </VirtualList>
      )}
      {doomed && (
        <Confirm
          title={`Delete ${count(doomed.length, "activity", "activities")} for good?`}
          confirm="Delete for good"
          danger
          onConfirm={() => purge(doomed)}
          onClose={() => setDoomed(undefined)}
        >
          <p>
            This reaches all your devices
            {doomed.some(({ source }) => source.space) && " and the members of their spaces"}, and
            cannot be undone. Earlier backups of the server keep what they held.
          </p>
        </Confirm>
      )}
    </Page>
  );
}
