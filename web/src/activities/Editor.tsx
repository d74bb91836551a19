import { useState } from "preact/hooks";
import type { Data, Item, Json } from "rimfrost";
import { navigate } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { type Draft, useDraft } from "../session/draft.ts";
import { canEdit, keyOf, logOf, saveEdit, useCanEdit } from "../spaces/logs.ts";
import { Move, useCanMove } from "../spaces/Move.tsx";
import { PlaceField, SharedIn, Stranded } from "../spaces/Place.tsx";
import { Button } from "../ui/Button.tsx";
import { Conflicts, settle } from "../ui/Conflicts.tsx";
import { Form } from "../ui/Form.tsx";
import { Notice } from "../ui/Notice.tsx";
import { Empty, Loading, Page } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { isMoreVisible, readActivity } from "./activity.ts";
import { EditorFields } from "./EditorFields.tsx";
import { applyFields, type Fields, fieldsOf } from "./form.ts";
import { draftName, exportCalendar, moveToTrash, useMine } from "./mine.ts";
import { AUDIENCES, whenOf } from "./parts.tsx";
import type { Entry } from "./search.ts";
import { ShareDialog, type Sharing } from "./ShareDialog.tsx";

const BLANK: Data = { kind: "activity", visibility: "private", title: "", tags: [] };
const BACK = { href: "#/list", label: "My list" };
const LABELS = {
  title: "Title",
  visibility: "Who sees it",
  loc_label: "Place",
  loc_lat: "Latitude",
  loc_lng: "Longitude",
  scheduled_at: "Time",
  notes: "Notes",
  done: "Done",
};

/** What has been typed, and the version that the typing started from. */
interface Edit {
  seen?: Item;
  fields: Fields;
  /** Where a new one goes. */
  space?: string;
}

/** Edits the activity with this id, or a new one for `new`. */
export function Editor({ id }: { id: string }) {
  const mine = useMine();
  const draft = useDraft<Edit>(draftName(id));
  if (!mine || !draft.ready) return <Loading />;
  const entry = mine.listed.concat(mine.trashed).find((candidate) => candidate.id === id);
  if (id !== "new" && !entry && !draft.value) {
    return (
      <Page title="Activity" back={BACK}>
        <Empty title="This activity is gone">
          It was deleted for good, or is in another account.
        </Empty>
      </Page>
    );
  }
  return <EditorForm entry={entry} draft={draft} mine={mine.listed} />;
}

function EditorForm({
  entry,
  draft,
  mine,
}: {
  entry?: Entry<Item>;
  draft: Draft<Edit>;
  mine: Entry[];
}) {
  const account = useAccount();
  const [sharing, setSharing] = useState<Sharing>();
  const [moving, setMoving] = useState(false);
  const live = entry?.source;
  const [isEditable, canMove] = [useCanEdit(live), useCanMove()];
  // Until the first keystroke the form follows other devices. After it, nothing touches the form.
  const { seen, fields } = draft.value ?? { seen: live, fields: fieldsOf(live?.data ?? BLANK) };
  const space = seen ? seen.space : draft.value?.space;
  const overtaken = seen && JSON.stringify(seen.data) !== JSON.stringify(live?.data);

  /** Runs `save`, after asking if it takes the activity to more people or puts a name on it. */
  async function guard(before: Data, after: Data, save: () => Promise<void>): Promise<void> {
    const activity = readActivity(after);
    if (isMoreVisible(activity.visibility, readActivity(before).visibility))
      setSharing({ activity, save });
    else await save();
  }

  async function submit(): Promise<void> {
    if (seen && !draft.value) return close();
    const before = seen?.data ?? BLANK;
    const data = await applyFields(before, fields);
    if (space) data.visibility = "private";
    await guard(before, data, async () => {
      const now =
        seen && canEdit(account, seen) ? await logOf(account, seen).get(seen.id) : undefined;
      const saved = await saveEdit(account, seen && noWiderThanShown(seen, now, fields), data, {
        space,
      });
      close();
      toast(saved.space === space ? "Saved." : "Saved as a private activity.");
    });
  }

  function close(): void {
    draft.discard();
    navigate("/list");
  }

  function choose(item: Item, field: string, value: Json): Promise<void> {
    return guard(item.data, { ...item.data, [field]: value }, () =>
      settle(account, item, field, value),
    );
  }

  const actions = entry && !live?.trashed && (
    <>
      {entry.activity.scheduled_at !== undefined && (
        <Button icon="calendar" onClick={() => exportCalendar([entry])}>
          Add to calendar
        </Button>
      )}
      {isEditable && canMove && !draft.value && (
        <Button icon="move" onClick={() => setMoving(true)}>
          Move
        </Button>
      )}
      {isEditable && (
        <Button
          icon="trash"
          onClick={() => moveToTrash(account, entry.source).then(() => navigate("/list"))}
        >
          Delete
        </Button>
      )}
    </>
  );
  const form = (
    <EditorFields
      fields={fields}
      onChange={(change) => draft.set({ seen, space, fields: { ...fields, ...change } })}
      mine={mine}
      autofocus={!seen}
      inSpace={space !== undefined}
    >
      {!seen && (
        <PlaceField
          value={space}
          onValue={(space) => draft.set({ space, fields: { ...fields, visibility: "private" } })}
        />
      )}
    </EditorFields>
  );
  return (
    <Page title={seen ? "Activity" : "New activity"} back={BACK} actions={actions} narrow>
      {live && <SharedIn item={live} />}
      {draft.restored && (
        <Notice actions={<Button onClick={draft.discard}>Discard</Button>}>
          These are your unsaved changes from earlier.
        </Notice>
      )}
      {live?.trashed && (
        <Notice
          actions={
            isEditable && (
              <Button onClick={() => logOf(account, live).restore(live.id)}>Restore</Button>
            )
          }
        >
          This activity is in the trash.
        </Notice>
      )}
      {live?.spilledFrom && (
        <Notice>
          This holds what did not fit when two edits of{" "}
          <a href={`#/list/${keyOf({ ...live, id: live.spilledFrom })}`}>another activity</a> were
          merged.
        </Notice>
      )}
      {live && (
        <Conflicts
          item={live}
          labels={LABELS}
          show={showValue}
          onChoose={(field, value) => choose(live, field, value)}
        />
      )}
      <div class="card">
        {!isEditable && !draft.value ? (
          <fieldset class="stack" disabled>
            {form}
          </fieldset>
        ) : (
          <Form submit="Save" onSubmit={submit} actions={<Button onClick={close}>Cancel</Button>}>
            {form}
            <Stranded item={{ space }} />
            {overtaken && (
              <Notice>
                This was changed elsewhere while you were typing. Saving keeps both edits.
              </Notice>
            )}
          </Form>
        )}
      </div>
      {moving && live && (
        <Move items={[live]} onMoved={() => navigate("/list")} onClose={() => setMoving(false)} />
      )}
      {sharing && <ShareDialog {...sharing} onClose={() => setSharing(undefined)} />}
    </Page>
  );
}

/**
 * If another device has shared the activity meanwhile, a plain merge would publish what was typed
 * under "Private". Counting the form's visibility as part of this edit prevents that.
 */
function noWiderThanShown(seen: Item, now: Item | undefined, { visibility }: Fields): Item {
  const current = readActivity(now?.data ?? {}).visibility;
  if (!isMoreVisible(current, visibility)) return seen;
  return { ...seen, data: { ...seen.data, visibility: current } };
}

function showValue(field: string, value: Json): string | undefined {
  const activity = readActivity({ [field]: value });
  if (field === "visibility") return AUDIENCES[activity.visibility].label;
  return field === "scheduled_at" ? whenOf(activity) : undefined;
}
