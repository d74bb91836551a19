import type { Json } from "rimfrost";
import { SpaceBadge } from "../../spaces/Place.tsx";
import { hasConflicts } from "../../ui/Conflicts.tsx";
import { Icon, type IconName } from "../../ui/Icon.tsx";
import type { Row } from "../catalog.ts";

const ICONS = new Map<unknown, IconName>([
  ["login", "key"],
  ["derived", "seed"],
  ["seed", "seed"],
  ["activity", "list"],
]);

export function KindMark({ kind }: { kind: Json | undefined }) {
  return (
    <span class="kind-mark">
      <Icon name={ICONS.get(kind) ?? "note"} />
    </span>
  );
}

/** The main part of an item's row. */
export function RowLink({
  row,
  detail = row.detail,
  placed = true,
}: {
  row: Row;
  detail?: string;
  placed?: boolean;
}) {
  return (
    <a class="row-main" href={`#/vault/item/${row.id}`}>
      <KindMark kind={row.item.data.kind} />
      <span class="row-text">
        <bdi class="row-title">{row.name}</bdi>
        {detail && <bdi class="row-detail">{detail}</bdi>}
      </span>
      {hasConflicts(row.item) && <span class="badge warning">Conflict</span>}
      {placed && <SpaceBadge item={row.item} />}
    </a>
  );
}
