import { useState } from "preact/hooks";
import { count } from "../../format.ts";
import { useSession } from "../../session/context.ts";
import { logOf } from "../../spaces/logs.ts";
import { Move, useCanMove } from "../../spaces/Move.tsx";
import { Button } from "../../ui/Button.tsx";
import { Confirm } from "../../ui/Dialog.tsx";
import { FieldError } from "../../ui/Form.tsx";
import { TagInput } from "../../ui/TagInput.tsx";
import { toast } from "../../ui/toast.tsx";
import { type Row, tagsOf, useTagSuggestions } from "../catalog.ts";
import { forEach, retag } from "./editing.ts";

interface Props {
  rows: Row[];
  onAll: () => void;
  onDone: () => void;
}

/** What can be done with the rows that are ticked. */
export function Selection({ rows, onAll, onDone }: Props) {
  const session = useSession();
  const canMove = useCanMove();
  const [dialog, setDialog] = useState<{ is: "tag" | "move"; rows: Row[] }>();
  const close = () => setDialog(undefined);
  const none = rows.length === 0;

  async function trash(): Promise<void> {
    const { account } = session;
    await forEach(session, rows, (item) => logOf(account, item).trash(item.id));
    const whom = rows.some(({ item }) => item.space) ? ", for every member" : "";
    toast(`${count(rows.length, "item")} moved to the trash${whom}.`, () =>
      forEach(session, rows, (item) => logOf(account, item).restore(item.id)),
    );
    onDone();
  }

  function move(): void {
    const guarded = rows.find(({ reprompt }) => reprompt);
    if (guarded) throw new Error(`“${guarded.name}” asks for your password. Open it to move it.`);
    setDialog({ is: "move", rows });
  }

  return (
    <div class="selection" role="group" aria-label="Selection">
      <p class="grow" role="status">
        {rows.length.toLocaleString()} selected
      </p>
      <Button tone="quiet" onClick={onAll}>
        All
      </Button>
      <Button
        tone="quiet"
        icon="tag"
        label="Tag"
        disabled={none}
        onClick={() => setDialog({ is: "tag", rows })}
      />
      {canMove && <Button tone="quiet" icon="move" label="Move" disabled={none} onClick={move} />}
      <Button tone="quiet" icon="trash" label="Move to the trash" disabled={none} onClick={trash} />
      <Button tone="quiet" onClick={onDone}>
        Done
      </Button>
      {dialog?.is === "tag" && <Tag rows={dialog.rows} onClose={close} />}
      {dialog?.is === "move" && (
        <Move items={dialog.rows.map(({ item }) => item)} onMoved={onDone} onClose={close} />
      )}
    </div>
  );
}

function Tag({ rows, onClose }: { rows: Row[]; onClose: () => void }) {
  const session = useSession();
  const [common] = useState(() =>
    tagsOf(rows).filter((tag) => rows.every(({ tags }) => tags.includes(tag))),
  );
  const [tags, setTags] = useState(common);

  async function save(): Promise<void> {
    const removed = common.filter((tag) => !tags.includes(tag));
    if (removed.length === 0 && tags.length === common.length) {
      throw new FieldError("tags", "Add a tag, or remove one.");
    }
    await retag(session, rows, (own) => [...own.filter((tag) => !removed.includes(tag)), ...tags]);
    toast(`${count(rows.length, "item")} tagged.`);
  }

  return (
    <Confirm
      title={`Tag ${count(rows.length, "item")}`}
      confirm="Save tags"
      onConfirm={save}
      onClose={onClose}
    >
      <p>These are the tags that all of them have. Their other tags stay.</p>
      <TagInput tags={tags} onTags={setTags} suggestions={useTagSuggestions()} />
    </Confirm>
  );
}
