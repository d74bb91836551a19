import type { Data, Item } from "../api.js";

/** An item as its record has it, which is how the Rust side takes it. */
export function stored({ data, trashed, conflicts }: Item): Data {
  const conflicting = Object.keys(conflicts).length > 0;
  return { ...data, ...(trashed && { trashed }), ...(conflicting && { conflicts }) };
}
