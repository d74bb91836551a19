import { useState } from "preact/hooks";
import type { Data, Item, Json } from "rimfrost";
import { navigate } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { type Draft, useDraft } from "../session/draft.ts";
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
};

/** What has been typed, and the version that the typing started from. */
interface Edit {
  seen?: Item;
  fields: Fields;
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
  const live = entry?.source;
  // Until the first keystroke the form follows other devices. After it, nothing touches the form.
  const { seen, fields } = draft.value ?? { seen: live, fields: fieldsOf(live?.data ?? BLANK) };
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
    const data = await applyFields(seen?.data ?? BLANK, fields);
    await guard(seen?.data ?? BLANK, data, async () => {
      if (seen)
        await account.update(noWiderThanShown(seen, await account.get(seen.id), fields), data);
      else await account.put(data);
      close();
      toast("Saved.");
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
      <Button
        icon="trash"
        onClick={() => moveToTrash(account, entry.id).then(() => navigate("/list"))}
      >
        Delete
      </Button>
    </>
  );
  return (
    <Page title={seen ? "Activity" : "New activity"} back={BACK} actions={actions} narrow>
      {draft.restored && (
        <Notice actions={<Button onClick={draft.discard}>Discard</Button>}>
          These are your unsaved changes from earlier.
        </Notice>
      )}
      {live?.trashed && (
        <Notice actions={<Button onClick={() => account.restore(live.id)}>Restore</Button>}>
          This activity is in the trash.
        </Notice>
      )}
      {live?.spilledFrom && (
        <Notice>
          This holds what did not fit when two edits of{" "}
          <a href={`#/list/${live.spilledFrom}`}>another activity</a> were merged.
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
        <Form submit="Save" onSubmit={submit} actions={<Button onClick={close}>Cancel</Button>}>
          <EditorFields
            fields={fields}
            onChange={(change) => draft.set({ seen, fields: { ...fields, ...change } })}
            mine={mine}
            autofocus={!seen}
          />
          {overtaken && (
            <Notice>
              This was changed elsewhere while you were typing. Saving keeps both edits.
            </Notice>
          )}
        </Form>
      </div>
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
