import { useState } from "preact/hooks";
import { count } from "../../format.ts";
import { useSession } from "../../session/context.ts";
import { canEdit } from "../../spaces/logs.ts";
import { Confirm } from "../../ui/Dialog.tsx";
import { TextField } from "../../ui/fields.tsx";
import { FieldError } from "../../ui/Form.tsx";
import { normalizeTag } from "../../ui/TagInput.tsx";
import { toast } from "../../ui/toast.tsx";
import type { Row } from "../catalog.ts";
import { retag } from "./editing.ts";
import { isUnder } from "./tags.ts";

interface Props {
  tag: string;
  /** Those in the trash too, so that a restore does not bring the old name back. */
  rows: Row[];
  onRenamed: (tag: string) => void;
  onClose: () => void;
}

export function RenameTag({ tag, rows, onRenamed, onClose }: Props) {
  const session = useSession();
  const [typed, setTyped] = useState(tag);
  const tagged = rows.filter(({ tags }) => tags.some((other) => isUnder(tag, other)));
  const editable = tagged.filter(({ item }) => canEdit(session.account, item));
  const shared = editable.filter(({ item }) => item.space).length;

  async function rename(): Promise<void> {
    const name = normalizeTag(typed);
    if (!name || name.includes(",")) throw new FieldError("tag", "Write one name, with no comma.");
    if (name === "favorite")
      throw new FieldError("tag", "That name marks favourites. Choose another.");
    const renamed = (old: string) => (isUnder(tag, old) ? name + old.slice(tag.length) : old);
    await retag(session, editable, (tags) => tags.map(renamed));
    toast(`Renamed on ${count(editable.length, "item")}.`);
    onRenamed(name);
  }

  return (
    <Confirm title="Rename a tag" confirm="Rename" onConfirm={rename} onClose={onClose}>
      <TextField
        label="Name"
        name="tag"
        hint="The tags under it follow. A slash puts it under another."
        required
        autofocus
        value={typed}
        onValue={setTyped}
      />
      <p>
        This changes {count(editable.length, "item")}
        {shared > 0 && `, ${shared} of them shared`}.
        {editable.length < tagged.length && " Those that you can only read keep the old name."}
      </p>
    </Confirm>
  );
}
