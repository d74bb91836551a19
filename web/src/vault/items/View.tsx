import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Item, Json } from "rimfrost";
import { type Contents, type Recipe } from "rimfrost/vault";
import { formatTime } from "../../format.ts";
import { navigate } from "../../router.ts";
import { useAccount } from "../../session/context.ts";
import { useItems } from "../../session/items.ts";
import { keyOf, logOf, useCanEdit } from "../../spaces/logs.ts";
import { Move, useCanMove } from "../../spaces/Move.tsx";
import { SharedIn } from "../../spaces/Place.tsx";
import { Button } from "../../ui/Button.tsx";
import { asText, Conflicts } from "../../ui/Conflicts.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { Page } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { contentsOf, KINDS, rowsOf } from "../catalog.ts";
import { FileNames, Files } from "../files/Files.tsx";
import { Reminder } from "../seeds/Reminder.tsx";
import { Copy, Line, Pending, Secret } from "../values.tsx";
import { DerivedPassword, RecipeSection } from "./Derived.tsx";
import { BACK, Gone } from "./Gone.tsx";
import { Totp } from "./Totp.tsx";

const LABELS = {
  title: "Title",
  username: "Username",
  password: "Password",
  recipe: "Password",
  urls: "Websites",
  totp: "Authenticator secret",
  notes: "Notes",
  fields: "Custom fields",
  files: "Files",
};

export function View({ id }: { id?: string }) {
  const account = useAccount();
  const items = useItems(...KINDS);
  const live = items?.find((item) => keyOf(item) === id);
  const [canEdit, canMove] = [useCanEdit(live), useCanMove()];
  const [moving, setMoving] = useState(false);
  const { value, error } = useLoad(
    async () => live && { ...(await rowsOf([live]))[0], item: live, shown: await contentsOf(live) },
    [live],
  );
  if (items && !live) return <Gone />;
  if (!value || error) return <Pending error={error} />;
  const { item, shown, name = "" } = value;

  async function remove(): Promise<void> {
    const log = logOf(account, item);
    await log.trash(item.id);
    navigate("/vault");
    toast(`Moved to the trash${item.space ? ", for every member" : ""}.`, () =>
      log.restore(item.id),
    );
  }

  const actions = !item.trashed && canEdit && (
    <>
      <Button icon="edit" href={`#/vault/item/${id}/edit`}>
        Edit
      </Button>
      {canMove && (
        <Button icon="move" onClick={() => setMoving(true)}>
          Move
        </Button>
      )}
      <Button icon="trash" onClick={remove}>
        Delete
      </Button>
    </>
  );
  return (
    <Page title={name} tabTitle="Item · Vault" back={BACK} actions={actions} narrow>
      <SharedIn item={item} />
      {item.trashed && (
        <Notice
          actions={
            canEdit && (
              <Button onClick={() => logOf(account, item).restore(item.id)}>Restore</Button>
            )
          }
        >
          This item is in the trash.
        </Notice>
      )}
      {item.spilledFrom && (
        <Notice>
          This holds what did not fit when two edits of{" "}
          <a href={`#/vault/item/${keyOf({ ...item, id: item.spilledFrom })}`}>another item</a> were
          merged.
        </Notice>
      )}
      {shown.recipe && <Reminder />}
      <Conflicts
        item={item}
        labels={LABELS}
        show={(field, other) => conflicting(item, field, other)}
      />
      <Values item={item} shown={shown} />
      {shown.recipe && <RecipeSection site={item} recipe={shown.recipe} />}
      <Files item={item} />
      <History history={shown.history} />
      <NotChosen item={item} values={shown.notChosen} />
      <Imported details={item.data.imported} />
      {moving && (
        <Move
          items={[item]}
          onMoved={([key]) => navigate(`/vault/item/${key}`, { replace: true })}
          onClose={() => setMoving(false)}
        />
      )}
    </Page>
  );
}

function Values({ item, shown }: { item: Item; shown: Contents }) {
  const { username, password, recipe, totp, urls, links, fields, notes, tags } = shown;
  const lines = [
    username && (
      <Line label="Username">
        <span class="value">
          <bdi class="verbatim">{username}</bdi>
          <Copy label="Username" value={username} secret={false} />
        </span>
      </Line>
    ),
    password && (
      <Line label="Password">
        <Secret label="Password" value={password} />
      </Line>
    ),
    recipe && (
      <Line label="Derived password">
        <DerivedPassword label="Password" recipe={recipe} />
      </Line>
    ),
    totp && (
      <Line label="One-time code">
        <Totp secret={totp} />
      </Line>
    ),
    ...urls.map((url, at) => (
      <Line label="Website">
        <span class="value">
          <span class="verbatim" dir="ltr">
            {links[at] ? (
              <a href={links[at]} target="_blank" rel="noopener noreferrer">
                {url}
              </a>
            ) : (
              url
            )}
          </span>
        </span>
      </Line>
    )),
    ...fields.map(({ name, value }) => (
      <Line label={name || "Custom field"}>
        <Secret label={name || "Custom field"} value={value} />
      </Line>
    )),
    notes && (
      <Line label="Notes">
        {item.data.kind === "note" ? (
          <Secret label="Notes" value={notes} prose />
        ) : (
          <span class="value">
            <span class="verbatim" dir="auto">
              {notes}
            </span>
          </span>
        )}
      </Line>
    ),
    tags.length > 0 && (
      <Line label="Tags">
        <span class="value chips">
          {tags.map((tag) => (
            <span key={tag} class="chip">
              <bdi>{tag}</bdi>
            </span>
          ))}
        </span>
      </Line>
    ),
  ];
  if (!lines.some(Boolean))
    return <p class="card muted">It has only a title. Edit it to add more.</p>;
  return <dl class="card values">{lines}</dl>;
}

function History({ history }: { history: Contents["history"] }) {
  if (history.length === 0) return null;
  return (
    <details class="card fold">
      <summary>Earlier passwords ({history.length})</summary>
      <dl class="values">
        {history.map(({ password = "", recipe, replaced_at }, at) => {
          const until = replaced_at ? `Until ${formatTime(replaced_at)}` : "Earlier";
          return (
            <Line
              key={history.length - at}
              label={recipe ? `${until} · version ${recipe.version}` : until}
            >
              {recipe ? (
                <DerivedPassword label="Earlier password" recipe={recipe} />
              ) : (
                <Secret label="Earlier password" value={password} />
              )}
            </Line>
          );
        })}
      </dl>
    </details>
  );
}

/** The values, other than passwords, that lost when a conflict was settled. */
function NotChosen({ item, values }: { item: Item; values: Contents["notChosen"] }) {
  if (values.length === 0) return null;
  const labels: Record<string, string> = LABELS;
  return (
    <details class="card fold">
      <summary>Values that were not kept ({values.length})</summary>
      <dl class="values">
        {values.map(({ field, value, replaced_at }, at) => (
          <Line
            key={values.length - at}
            label={`${labels[field] ?? field} · ${formatTime(replaced_at)}`}
          >
            {conflicting(item, field, value) ?? <bdi class="verbatim">{asText(value)}</bdi>}
          </Line>
        ))}
      </dl>
    </details>
  );
}

/** The bookkeeping of the manager that an item came from. */
function Imported({ details }: { details: Json | undefined }) {
  if (!details || typeof details !== "object") return null;
  return (
    <details class="card fold">
      <summary>Details from the import</summary>
      <dl class="values">
        {Object.entries(details).map(([name, value]) => (
          <Line key={name} label={name}>
            {typeof value === "string" ? value : JSON.stringify(value)}
          </Line>
        ))}
      </dl>
    </details>
  );
}

/** A conflict must not show what the item itself would mask. */
function conflicting(item: Item, field: string, value: Json): ComponentChildren {
  if (field === "recipe" && !item.space)
    return <DerivedPassword label="Password" recipe={value as Recipe} />;
  if (field === "files") return <FileNames list={value} />;
  if (field === "fields" && Array.isArray(value)) {
    const pairs = value.map((pair) => Object(pair) as { name?: string; value?: string });
    const text = pairs.map((pair) => `${pair.name}: ${pair.value}`).join("\n");
    return <Secret label={LABELS.fields} value={text} prose />;
  }
  if (
    field === "password" ||
    field === "totp" ||
    (field === "notes" && item.data.kind === "note")
  ) {
    return <Secret label={LABELS[field]} value={String(value)} prose={field === "notes"} />;
  }
  return undefined;
}
