import { useState } from "preact/hooks";
import type { Item } from "rimfrost";
import { contents, type Editable, revise, totpCode } from "rimfrost/vault";
import { navigate } from "../../router.ts";
import { useAccount } from "../../session/context.ts";
import { useDraft } from "../../session/draft.ts";
import { useItems } from "../../session/items.ts";
import { keyOf, saveEdit } from "../../spaces/logs.ts";
import { PlaceField, SharedIn, Stranded } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { Dialog } from "../../ui/Dialog.tsx";
import { Form } from "../../ui/Form.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { Empty, Page } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { type Kind, KINDS } from "../catalog.ts";
import { at } from "../fields.tsx";
import { Generator } from "../Generator.tsx";
import { AddButtons } from "../seeds/AddSeed.tsx";
import { useSeeds } from "../seeds/survey.ts";
import { Tabs } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { EditorFields } from "./EditorFields.tsx";
import { BACK, Gone } from "./Gone.tsx";
import { RecipeFields } from "./RecipeFields.tsx";

const NOUNS: Record<Kind, string> = { login: "login", note: "note", derived: "derived password" };
const KIND_TABS = [
  ["login", "Login"],
  ["note", "Note"],
  ["derived", "Derived password"],
] as const;
const NEW_SITE = { realm: "", version: 1, length: 20 };

/** What has been typed, and the version that the typing started from. */
interface Edit {
  seen?: Item;
  changes: Partial<Editable>;
  /** Where a new one goes. */
  space?: string;
}

/** Edits the item with this id, or a new one of this kind. */
export function Editor(props: { id?: string; kind?: Kind }) {
  const account = useAccount();
  const items = useItems(...KINDS);
  const survey = useSeeds();
  const seeds = survey.value?.seeds.filter(({ item }) => !item.trashed);
  const draft = useDraft<Edit>(`vault/${props.id ?? props.kind}`);
  const [generating, setGenerating] = useState(false);

  const live = items?.find((item) => keyOf(item) === props.id);
  // Until the first keystroke the form follows other devices. After it, nothing touches the form.
  const { seen, changes } = draft.value ?? { seen: live, changes: {} };
  const space = seen ? seen.space : draft.value?.space;
  const kind = KINDS.find((known) => known === seen?.data.kind) ?? props.kind ?? "login";
  const data = seen?.data ?? { kind };
  const { value: loaded, error } = useLoad(
    async () => ({ seen, before: await contents(data) }),
    [seen],
  );

  if (items && draft.ready && props.id && !seen) return <Gone />;
  if (!items || !seeds || !draft.ready || !loaded || loaded.seen?.id !== seen?.id) {
    return <Pending error={error ?? survey.error} />;
  }
  const title = `${seen ? "Edit" : "New"} ${NOUNS[kind]}`;
  const values = { ...loaded.before, ...changes };
  const seed = seeds.find(({ isDefault }) => isDefault)?.fingerprint;
  const recipe =
    kind !== "derived" ? null : (values.recipe ?? (seed ? { seed, ...NEW_SITE } : null));
  const change = (more: Partial<Editable>) =>
    draft.set({ seen, space, changes: { ...changes, ...more } });

  async function save(): Promise<void> {
    if (seen && !draft.value) return close(seen);
    if (changes.totp) await at("totp", totpCode(changes.totp));
    const fields = changes.fields?.filter(({ name, value }) => name || value);
    const revised = await revise(data, { ...changes, ...(fields && { fields }) });
    const saved = await saveEdit(account, seen, revised, { space });
    close(saved);
    toast(saved.space === space ? "Saved." : "Saved as a private item.");
  }

  function close(item: Item | undefined): void {
    draft.discard();
    navigate(item ? `/vault/item/${keyOf(item)}` : "/vault", { replace: true });
  }

  function takeGenerated(password: string): void {
    change({ password });
    setGenerating(false);
  }

  if (kind === "derived" && !recipe) return <NoSeed title={title} />;
  return (
    <Page title={title} back={BACK} narrow>
      {seen ? <SharedIn item={seen} /> : <Kinds current={kind} />}
      {draft.restored && (
        <Notice actions={<Button onClick={draft.discard}>Discard</Button>}>
          These are your unsaved changes from earlier.
        </Notice>
      )}
      <div class="card">
        <Form
          submit="Save"
          onSubmit={save}
          actions={<Button onClick={() => close(seen)}>Cancel</Button>}
        >
          {recipe && (
            <RecipeFields
              recipe={recipe}
              saved={loaded.before.recipe}
              seeds={seeds}
              onRecipe={(recipe) => change({ recipe })}
            />
          )}
          <EditorFields
            kind={kind}
            isNew={!seen}
            values={values}
            onChange={change}
            onGenerate={() => setGenerating(true)}
          />
          {!seen && kind !== "derived" && (
            <PlaceField value={space} onValue={(space) => draft.set({ space, changes })} />
          )}
          <Stranded item={{ space }} />
          {seen && JSON.stringify(seen.data) !== JSON.stringify(live?.data) && (
            <Notice>
              This was changed elsewhere while you were typing. Saving keeps both edits.
            </Notice>
          )}
        </Form>
      </div>
      {generating && (
        <Dialog title="Generate a password" onClose={() => setGenerating(false)}>
          <Generator onUse={takeGenerated} />
        </Dialog>
      )}
    </Page>
  );
}

function Kinds({ current }: { current: Kind }) {
  return <Tabs label="Kind of item" base="#/vault/new" tabs={KIND_TABS} current={current} />;
}

function NoSeed({ title }: { title: string }) {
  return (
    <Page title={title} back={BACK} narrow>
      <Kinds current="derived" />
      <Empty title="First, a seed" action={<AddButtons />}>
        A derived password is computed from a seed and a site’s name, and is never stored.
      </Empty>
    </Page>
  );
}
