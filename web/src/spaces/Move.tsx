import { useState } from "preact/hooks";
import type { Account, Item } from "rimfrost";
import { toStored } from "rimfrost/vault";
import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { Confirm } from "../ui/Dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { FieldError } from "../ui/Form.tsx";
import { Notice } from "../ui/Notice.tsx";
import { toast } from "../ui/toast.tsx";
import { canWrite, keyOf, logOf, useSpaces } from "./logs.ts";
import { PlaceField } from "./Place.tsx";

interface Props {
  items: Item[];
  /** Given the keys that the items have now. */
  onMoved: (keys: string[]) => void;
  onClose: () => void;
}

export function useCanMove(): boolean {
  return useSpaces().some(canWrite);
}

/** Asks where to, and says who will see the items there, before anything is shared. */
export function Move({ items, onMoved, onClose }: Props) {
  const account = useAccount();
  const [space, setSpace] = useState(items[0]?.space);
  const [withHistory, setWithHistory] = useState(false);
  const moving = items.filter((item) => item.space !== space);
  const isSharing = space !== undefined;

  async function move(): Promise<void> {
    if (moving.length === 0) throw new FieldError("space", "Choose another place than this one.");
    const [to, keys] = [logOf(account, { space }), [] as string[]];
    for (const from of new Set(moving.map((item) => item.space))) {
      const some = moving.filter((item) => item.space === from);
      const copies = await Promise.all(some.map((item) => withStoredPassword(account, item)));
      const options = { withHistory: withHistory || !isSharing };
      const ids = await logOf(account, { space: from }).moveTo(copies, to, options);
      keys.push(...ids.map((id) => keyOf({ id, space })));
    }
    toast(`${count(keys.length, "item")} moved.`);
    onMoved(keys);
  }

  return (
    <Confirm
      title={`Move ${count(items.length, "item")}`}
      confirm="Move"
      onConfirm={move}
      onClose={onClose}
    >
      <PlaceField label="Move to" value={space} onValue={setSpace} />
      {moving.some((item) => item.space) && (
        <Notice>Members of the space that it leaves lose it, but keep what they have seen.</Notice>
      )}
      {moving.some(({ data }) => data.kind === "derived") && (
        <Notice>A derived password becomes a stored one. Your seed is never shared.</Notice>
      )}
      {moving.some(({ data }) => data.visibility === "semi" || data.visibility === "public") && (
        <Notice>An activity in a space is taken off the board.</Notice>
      )}
      {isSharing && moving.some(hasPast) && (
        <Checkbox
          label="Share earlier passwords and conflicting values too"
          name="history"
          hint="Otherwise they stay behind, with the original in the trash."
          checked={withHistory}
          onChecked={setWithHistory}
        />
      )}
    </Confirm>
  );
}

function hasPast({ data: { kind, history }, conflicts }: Item): boolean {
  if (kind === "derived") return false;
  return (Array.isArray(history) && history.length > 0) || Object.keys(conflicts).length > 0;
}

/** A derived site as a login, since the other members lack its seed. Any other item as it is. */
async function withStoredPassword(account: Account, item: Item): Promise<Item> {
  if (item.data.kind !== "derived") return item;
  return { ...item, data: await toStored(item.data, await account.list("seed")), conflicts: {} };
}
