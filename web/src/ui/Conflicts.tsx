import type { ComponentChildren } from "preact";
import type { Account, Data, Item, Json } from "rimfrost";
import { useAccount } from "../session/context.ts";
import { logOf, useCanEdit } from "../spaces/logs.ts";
import { Button } from "./Button.tsx";
import { Section } from "./Page.tsx";
import { toast } from "./toast.tsx";

interface Props {
  item: Item<unknown>;
  /** What to call each field. */
  labels?: Record<string, string>;
  /** Draws a value, to mask a secret, say. `undefined` leaves it to the default. */
  show?: (field: string, value: Json) => ComponentChildren;
  /** Stands in for `settle`, where a choice needs more than that. */
  onChoose?: (field: string, value: Json) => unknown;
}

export function hasConflicts(item: Item<unknown>): boolean {
  return Object.keys(item.conflicts).length > 0;
}

/** Keeps one of a field's values, and offers to take that back. */
export async function settle(
  account: Account,
  item: Item<unknown>,
  field: string,
  value: Json,
): Promise<void> {
  const log = logOf(account, item);
  await log.resolve(item, field, value);
  toast("Kept.", () => log.reopen(item, field));
}

/** Lets the person choose between the values that two devices gave a field. Empty without any. */
export function Conflicts({ item, labels, show, onChoose }: Props) {
  const account = useAccount();
  const canEdit = useCanEdit(item);
  if (!hasConflicts(item)) return null;
  const choose = onChoose ?? ((field, value) => settle(account, item, field, value));
  return (
    <div class="conflicts">
      <Section title="Changed on two devices">
        <p>Nothing was thrown away. {canEdit ? "Choose" : "A writer can choose"} which to keep.</p>
        {Object.entries(item.conflicts).map(([field, others]) => (
          <fieldset key={field}>
            <legend>{labels?.[field] ?? field}</legend>
            <ul class="lines">
              {[(item.data as Data)[field] ?? null, ...others].map((value, index) => (
                <li key={index}>
                  <span class="grow" dir="auto">
                    {value === null || value === "" ? (
                      <em>Empty</em>
                    ) : (
                      (show?.(field, value) ?? asText(value))
                    )}
                  </span>
                  {index === 0 && <span class="badge">In use</span>}
                  {canEdit && <Button onClick={() => choose(field, value)}>Keep this</Button>}
                </li>
              ))}
            </ul>
          </fieldset>
        ))}
      </Section>
    </div>
  );
}

export function asText(value: Json): string {
  if (Array.isArray(value)) return value.map(asText).join(", ");
  return typeof value === "string" ? value : JSON.stringify(value);
}
