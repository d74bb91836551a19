import type { Data } from "rimfrost";
import { type Part, PARTS } from "rimfrost/vault";
import type { IconName } from "../ui/Icon.tsx";

export const KINDS = ["login", "note", "card", "identity", "ssh_key", "derived"] as const;
export type Kind = (typeof KINDS)[number];

/** `noun` stands within a sentence. */
export const ABOUT: Record<Kind, { one: string; many: string; noun: string; icon: IconName }> = {
  login: { one: "Login", many: "Logins", noun: "login", icon: "key" },
  note: { one: "Note", many: "Notes", noun: "note", icon: "note" },
  card: { one: "Card", many: "Cards", noun: "card", icon: "card" },
  identity: { one: "Identity", many: "Identities", noun: "identity", icon: "person" },
  ssh_key: { one: "SSH key", many: "SSH keys", noun: "SSH key", icon: "terminal" },
  derived: { one: "Derived password", many: "Derived", noun: "derived password", icon: "seed" },
};

export function kindNamed(name: Data[string]): Kind | undefined {
  return KINDS.find((kind) => kind === name);
}

/** Whether it has a username, websites and a one-time code. */
export function isSite(kind: Kind): boolean {
  return kind === "login" || kind === "derived";
}

/** The fields that only this kind has. */
export function partsOf(kind: Kind): readonly Part[] {
  return kind === "card" || kind === "identity" || kind === "ssh_key" ? PARTS[kind] : [];
}

/** A card or a key may once have been a note, whose text was its secret. */
export function masksNotes(item: Data): boolean {
  return !isSite(kindNamed(item.kind) ?? "note");
}
