import type { Item, Json } from "./api.js";

type Row = [id: string, text: Record<string, Json | undefined>];

/** Reads the engine's rows, taking its own fields out of each text. */
export function parseItems<D>(rows: string, space?: string): Item<D>[] {
  return (JSON.parse(rows) as Row[]).map(([id, text]) => {
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- they are left out of `data`
    const { versions, deleted, trashed, conflicts, spilled_from, ...data } = text;
    return {
      id,
      data: data as D,
      trashed: trashed === true,
      conflicts: areConflicts(conflicts) ? conflicts : {},
      ...(typeof spilled_from === "string" && { spilledFrom: spilled_from }),
      ...(space !== undefined && { space }),
    };
  });
}

function areConflicts(field: Json | undefined): field is Record<string, Json[]> {
  const isObject = typeof field === "object" && field !== null && !Array.isArray(field);
  return isObject && Object.values(field).every(Array.isArray);
}
