import { useState } from "preact/hooks";
import type { Account } from "rimfrost";
import { summarize } from "rimfrost/vault";
import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { keyOf, logOf, type Placed } from "../spaces/logs.ts";
import { Button } from "../ui/Button.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { Form } from "../ui/Form.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Loading } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";

/** A stuck import can leave thousands. */
const NAMED = 50;

/** Shows the edits that the server does not have, and gives up those that the person ticks. */
export function Unsent({ onClose }: { onClose: () => void }) {
  const account = useAccount();
  // Once, so that nothing is discarded that was not there to be seen.
  const { value, error } = useLoad(() => unsent(account));
  const [ticked, setTicked] = useState<string[]>([]);

  async function discard(): Promise<void> {
    if (ticked.length === 0) throw new Error("Tick the edits to discard.");
    const chosen = new Set(ticked);
    for (const { space, ids } of value?.logs ?? []) {
      const doomed = ids.filter((id) => chosen.has(keyOf({ id, space })));
      if (doomed.length > 0) await logOf(account, { space }).discard(doomed);
    }
    toast(`${count(ticked.length, "edit")} discarded.`);
    onClose();
  }

  function tick(id: string, checked: boolean): void {
    setTicked(checked ? [...ticked, id] : ticked.filter((other) => other !== id));
  }

  return (
    <Dialog title="Edits that wait" onClose={onClose}>
      {error ? (
        <Notice tone="danger">{error}</Notice>
      ) : !value ? (
        <Loading />
      ) : value.ids.length === 0 ? (
        <p>The server has everything.</p>
      ) : (
        <Form
          submit="Discard for good"
          danger
          onSubmit={discard}
          actions={<Button onClick={onClose}>Keep waiting</Button>}
        >
          <p>
            Only this device has these. If you discard one, the item goes back to what the server
            has, and a new item is gone.
          </p>
          {value.ids.length > 1 && (
            <Checkbox
              label={`All ${count(value.ids.length, "edit")}`}
              name="all"
              hint={value.ids.length > NAMED && `The first ${NAMED} are listed.`}
              checked={ticked.length === value.ids.length}
              onChecked={(checked) => setTicked(checked ? value.ids : [])}
            />
          )}
          {value.named.map(({ id, name, detail }) => (
            <Checkbox
              key={id}
              label={name}
              name={id}
              hint={detail}
              checked={ticked.includes(id)}
              onChecked={(checked) => tick(id, checked)}
            />
          ))}
        </Form>
      )}
    </Dialog>
  );
}

async function unsent(account: Account) {
  const places = [undefined, ...account.spaces.map(({ id }) => id)];
  const logs = await Promise.all(
    places.map(async (space) => ({ space, ids: await logOf(account, { space }).unsent() })),
  );
  const all = logs.flatMap(({ space, ids }) => ids.map((id) => ({ id, space })));
  const named = await Promise.all(all.slice(0, NAMED).map((edit) => describe(account, edit)));
  return { logs, ids: all.map(keyOf), named };
}

async function describe(account: Account, edit: Placed & { id: string }) {
  const [id, item] = [keyOf(edit), await logOf(account, edit).get(edit.id)];
  const [summary] = item ? await summarize([item.data]) : [];
  if (!summary) return { id, name: "A deletion", detail: "Discarding it brings the item back." };
  const detail = item?.trashed ? "In the trash" : summary.detail;
  return { id, name: summary.name.slice(0, 80), detail: detail.slice(0, 80) };
}
