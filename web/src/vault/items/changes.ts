import type { Editable, Extras } from "rimfrost/vault";
import { isSite, type Kind, partsOf } from "../kinds.ts";

export type Changes = Partial<Editable & Extras>;

/** What of the typing belongs in an item of this kind. The rest was typed under another. */
export function fitting(kind: Kind, changes: Changes): Changes {
  const { username, urls, totp, password, recipe, parts = {}, fields, ...common } = changes;
  const own = Object.entries(parts).filter(([typed]) =>
    partsOf(kind).some(({ key }) => key === typed),
  );
  const all: Changes = {
    ...common,
    ...(isSite(kind) && { username, urls, totp }),
    ...(kind === "login" && { password }),
    ...(kind === "derived" && { recipe }),
    ...(own.length > 0 && { parts: Object.fromEntries(own) }),
    fields: fields?.filter(({ name, value }) => name || value),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

/** Whether something was typed that an item of this kind has no place for. */
export function dropsAny(kind: Kind, changes: Changes): boolean {
  const filled = ({ username, password, totp, urls = [], parts = {} }: Changes) =>
    [username, password, totp, ...urls, ...Object.values(parts)].filter(Boolean).length;
  return filled(fitting(kind, changes)) < filled(changes);
}
