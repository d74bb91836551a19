import type { Item } from "../api.js";
import type { Attachment } from "./api.js";

/** What could break a line, or disguise a name's ending. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** An item's files. Whatever else someone has put in its list is left out. */
export function filesOf({ data, conflicts }: Item<unknown>): Attachment[] {
  const lists = [(Object(data) as { files?: unknown }).files, ...(conflicts.files ?? [])];
  const files = new Map<string, Attachment>();
  for (const member of lists.filter(Array.isArray).flat()) {
    if (!isFile(member) || files.has(member.id)) continue;
    const { name, type = "" } = member;
    files.set(member.id, { ...member, name: tidy(name), type: tidy(String(type)) });
  }
  return [...files.values()];
}

function isFile(member: unknown): member is Omit<Attachment, "type"> & { type?: string } {
  const { id, name, size, key, hash } = Object(member) as Record<string, unknown>;
  const isCode = (text: unknown, length: number) =>
    typeof text === "string" && text.length === length && /^[\w-]+$/.test(text);
  const isSize = Number.isSafeInteger(size) && (size as number) >= 0;
  return (
    isCode(id, 22) && isCode(key, 43) && isCode(hash, 43) && typeof name === "string" && isSize
  );
}

function tidy(text: string): string {
  return [...text.slice(0, 510).replace(UNSAFE, "_")].slice(0, 255).join("");
}
