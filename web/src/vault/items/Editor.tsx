import { useLayoutEffect, useState } from "preact/hooks";
import type { Data, Item } from "rimfrost";
import { contents, type Doubt, doubts, revise, totpCode } from "rimfrost/vault";
import { navigate } from "../../router.ts";
import { useAccount } from "../../session/context.ts";
import { useDraft } from "../../session/draft.ts";
import { useItems } from "../../session/items.ts";
import { keyOf, saveEdit } from "../../spaces/logs.ts";
import { PlaceField, SharedIn, Stranded } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { Confirm, Dialog } from "../../ui/Dialog.tsx";
import { Form } from "../../ui/Form.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { Empty, Page } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { isDerived, rowsOf } from "../catalog.ts";
import { at } from "../fields.tsx";
import { Generator } from "../Generator.tsx";
import { ABOUT, type Kind, kindNamed, KINDS } from "../kinds.ts";
import { AddButtons } from "../seeds/AddSeed.tsx";
import { useSeeds } from "../seeds/survey.ts";
import { Tabs } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { type Changes, dropsAny, fitting } from "./changes.ts";
import { EditorFields } from "./EditorFields.tsx";
import { BACK, Gone } from "./Gone.tsx";
import { RecipeFields } from "./RecipeFields.tsx";
import { AskPassword } from "./Reprompt.tsx";
import { ScanQr } from "./ScanQr.tsx";

const KIND_TABS = KINDS.map(
  (kind) => [kind, kind === "derived" ? "Derived" : ABOUT[kind].one] as const,
);
/** A new login's draft serves every kind. The first release had these too. */
const OLD_DRAFTS = ["vault/note", "vault/derived"];
const DROPS = {
  field: "",
  message: "What you typed under another kind of item is not saved with this one.",
};
const NEW_SITE = { realm: "", version: 1, length: 20 };

/** What has been typed, and the version that the typing started from. */
interface Edit {
  seen?: Item;
  changes: Changes;
  /** What a new one was last typed as. */
  kind?: Kind;
  /** Where a new one goes. */
  space?: string;
}

/** Edits the item with this id, or a new one of this kind. */
export function Editor(props: { id?: string; kind?: Kind }) {
  const account = useAccount();
  const items = useItems(...KINDS);
  const survey = useSeeds();
  const seeds = survey.value?.seeds.filter(({ item }) => !item.trashed);
  const draft = useDraft<Edit>(`vault/${props.id ?? "login"}`, props.id ? [] : OLD_DRAFTS);
  const [doubted, setDoubted] = useState<{ data: Data; doubts: Doubt[] }>();
  const [guarded, setGuarded] = useState<Data>();
  const [isProven, setProven] = useState(false);
  const [scanning, setScanning] = useState(false);
  const [generating, setGenerating] = useState(false);

  const live = items?.find((item) => keyOf(item) === props.id);
  // Until the first keystroke the form follows other devices. After it, nothing touches the form.
  const { seen, changes } = draft.value ?? { seen: live, changes: {} };
  const kind = kindNamed(seen?.data.kind) ?? props.kind ?? "login";
  const space = seen ? seen.space : kind === "derived" ? undefined : draft.value?.space;
  const data = seen?.data ?? { kind };
  const { value: loaded, error } = useLoad(
    async () => ({ seen, before: await contents(data) }),
    [seen],
  );

  // "New item" leads to a login's form, where a half-typed card would be out of sight.
  useLayoutEffect(() => {
    const typed = kindNamed(draft.value?.kind);
    if (typed && props.kind === "login") navigate(`/vault/new/${typed}`, { replace: true });
  }, [draft.ready]);

  if (items && draft.ready && props.id && !seen) return <Gone />;
  if (!items || !seeds || !draft.ready || !loaded || loaded.seen?.id !== seen?.id) {
    return <Pending error={error ?? survey.error} />;
  }
  if (seen && !live && loaded.before.reprompt && !isProven) {
    return (
      <AskPassword onProven={() => setProven(true)} onClose={() => navigate("/vault")}>
        This is an unsaved edit of an item that asked for it.
      </AskPassword>
    );
  }

  const title = `${seen ? "Edit" : "New"} ${ABOUT[kind].noun}`;
  const values = {
    ...loaded.before,
    ...changes,
    parts: { ...loaded.before.parts, ...changes.parts },
  };
  const seed = seeds.find(({ isDefault }) => isDefault)?.fingerprint;
  const recipe =
    kind !== "derived" ? null : (values.recipe ?? (seed ? { seed, ...NEW_SITE } : null));
  const change = (more: Changes) =>
    draft.set({
      seen,
      kind,
      space,
      changes: { ...changes, ...more, parts: { ...changes.parts, ...more.parts } },
    });

  async function save(): Promise<void> {
    if (seen && !draft.value) return close(seen);
    const wanted = fitting(kind, changes);
    if (wanted.totp) await at("totp", totpCode(wanted.totp));
    const revised = await revise(data, wanted);
    const [before, now] = [await doubts(data), await doubts(revised)];
    const fresh = now.filter(({ message }) => !before.some((old) => old.message === message));
    if (dropsAny(kind, changes)) fresh.push(DROPS);
    if (fresh.length > 0) setDoubted({ data: revised, doubts: fresh });
    else await store(revised);
  }

  /** The same seed and realm would give a guarded site's password, unguarded. */
  async function store(revised: Data): Promise<void> {
    const twins = (items ?? []).filter((other) => {
      const { seed, realm } = Object(other.data.recipe) as Data;
      return other !== live && isDerived(other) && seed === recipe?.seed && realm === recipe?.realm;
    });
    if (changes.recipe && (await rowsOf(twins)).some(({ reprompt }) => reprompt))
      setGuarded(revised);
    else await write(revised);
  }

  async function write(revised: Data): Promise<void> {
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
            onScan={() => setScanning(true)}
          />
          {!seen && kind !== "derived" && (
            <PlaceField value={space} onValue={(space) => draft.set({ kind, space, changes })} />
          )}
          <Stranded item={{ space }} />
          {seen && JSON.stringify(seen.data) !== JSON.stringify(live?.data) && (
            <Notice>
              This was changed elsewhere while you were typing. Saving keeps both edits.
            </Notice>
          )}
        </Form>
      </div>
      {doubted && (
        <Confirm
          title="Is this right?"
          confirm="Save anyway"
          onConfirm={() => store(doubted.data)}
          onClose={() => setDoubted(undefined)}
        >
          {doubted.doubts.map(({ message }) => (
            <Notice key={message} tone="warning">
              {message}
            </Notice>
          ))}
        </Confirm>
      )}
      {guarded && (
        <AskPassword onProven={() => write(guarded)} onClose={() => setGuarded(undefined)}>
          Another item with this realm asks for it before it is shown.
        </AskPassword>
      )}
      {scanning && (
        <ScanQr onSecret={(totp) => change({ totp })} onClose={() => setScanning(false)} />
      )}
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
