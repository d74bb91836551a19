// What an item held before, and where it came from.

import type { ComponentChildren } from "preact";
import type { Item, Json } from "rimfrost";
import type { Contents, Recipe } from "rimfrost/vault";
import { formatTime } from "../../format.ts";
import { asText } from "../../ui/Conflicts.tsx";
import { isDerived } from "../catalog.ts";
import { FileNames } from "../files/Files.tsx";
import { kindNamed, masksNotes, partsOf } from "../kinds.ts";
import { Line, Secret } from "../values.tsx";
import { DerivedPassword } from "./Derived.tsx";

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
  passkeys: "Passkeys",
};

export function labelsOf(item: Item): Record<string, string> {
  const parts = partsOf(kindNamed(item.data.kind) ?? "note");
  return { ...LABELS, ...Object.fromEntries(parts.map(({ key, label }) => [key, label])) };
}

export function History({ history }: { history: Contents["history"] }) {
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
export function NotChosen({ item, values }: { item: Item; values: Contents["notChosen"] }) {
  if (values.length === 0) return null;
  const labels = labelsOf(item);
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
export function Imported({ details }: { details: Json | undefined }) {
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
export function conflicting(item: Item, field: string, value: Json): ComponentChildren {
  if (field === "recipe" && isDerived(item))
    return <DerivedPassword label="Password" recipe={value as Recipe} />;
  if (field === "files") return <FileNames list={value} />;
  if (field === "fields" && Array.isArray(value)) {
    const pairs = value.map((pair) => Object(pair) as { name?: string; value?: string });
    const text = pairs.map((pair) => `${pair.name}: ${pair.value}`).join("\n");
    return <Secret label={LABELS.fields} value={text} prose />;
  }
  if (field === "password" || field === "totp" || (field === "notes" && masksNotes(item.data))) {
    return <Secret label={LABELS[field]} value={String(value)} prose={field === "notes"} />;
  }
  const part = partsOf(kindNamed(item.data.kind) ?? "note").find(({ key }) => key === field);
  if (part?.secret) return <Secret label={part.label} value={String(value)} />;
  // It holds private keys.
  if (field === "passkeys") return <em>Another set of passkeys</em>;
  return undefined;
}
