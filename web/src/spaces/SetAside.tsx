import { useState } from "preact/hooks";
import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { Confirm } from "../ui/Dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { useLoad } from "../ui/load.ts";
import { toast } from "../ui/toast.tsx";
import { rowsOf } from "../vault/catalog.ts";
import { Pending } from "../vault/values.tsx";
import type { SpaceView } from "./logs.ts";

/** Nobody vouches for these, so they become private items, to be looked at before any is shared. */
export function SetAside({ space: { log }, onClose }: { space: SpaceView; onClose: () => void }) {
  const account = useAccount();
  const { value: rows, error } = useLoad(async () => rowsOf(await log.setAside()));
  const [dropped, setDropped] = useState<string[]>([]);

  async function finish(): Promise<void> {
    if (!rows) throw new Error("Wait until the items are listed.");
    const kept = rows.filter(({ id }) => !dropped.includes(id));
    // Whoever wrote an activity must not be able to put it on the board in this account's name.
    const unpublished = kept.map(({ item: { data } }) => ({
      ...data,
      ...(data.kind === "activity" && { visibility: "private" }),
      files: undefined,
    }));
    await account.putMany(unpublished);
    await log.dismissSetAside();
    toast(`${count(kept.length, "item")} kept as private.`);
  }

  return (
    <Confirm
      title="Set aside by the repair"
      confirm="Keep the ticked ones"
      onConfirm={finish}
      onClose={onClose}
    >
      <p>
        These could not be verified, or you may not write them to the space. The ticked ones become
        private items, without their files: check them before you move them back. The rest are
        dropped.
      </p>
      {!rows && <Pending error={error} />}
      {rows?.map(({ id, name, detail }) => (
        <Checkbox
          key={id}
          label={name.slice(0, 80)}
          name={id}
          hint={detail.slice(0, 80)}
          checked={!dropped.includes(id)}
          onChecked={(keep) =>
            setDropped(keep ? dropped.filter((it) => it !== id) : [...dropped, id])
          }
        />
      ))}
    </Confirm>
  );
}
