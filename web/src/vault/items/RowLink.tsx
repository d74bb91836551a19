import type { Json } from "rimfrost";
import { SpaceBadge } from "../../spaces/Place.tsx";
import { hasConflicts } from "../../ui/Conflicts.tsx";
import { Icon, type IconName } from "../../ui/Icon.tsx";
import { Monogram } from "../../ui/Monogram.tsx";
import type { Row } from "../catalog.ts";
import { ABOUT, kindNamed } from "../kinds.ts";

interface Props {
  row: Row;
  /** Whether to name its space. */
  placed?: boolean;
}

export function KindMark({ kind }: { kind: Json | undefined }) {
  return (
    <span class="kind-mark">
      <Icon name={iconOf(kind)} />
    </span>
  );
}

/** The main part of an item's row. */
export function RowLink({ isOpen, ...props }: Props & { isOpen?: boolean }) {
  return (
    <a
      class="row-main"
      href={`#/vault/item/${props.row.id}`}
      data-key={props.row.id}
      aria-current={isOpen || undefined}
    >
      <RowText {...props} />
    </a>
  );
}

export function RowMark({ row: { name, item } }: Props) {
  const { kind } = item.data;
  return (
    <Monogram
      name={name}
      icon={kind === "login" || kind === "derived" ? undefined : iconOf(kind)}
    />
  );
}

export function RowText({ row, placed = true }: Props) {
  const { name, detail, favorite, item } = row;
  return (
    <>
      <RowMark row={row} />
      <span class="row-text">
        <span class="row-line">
          <bdi class="row-title">{name.slice(0, 300)}</bdi>
          {favorite && (
            <span class="starred" role="img" aria-label="Favourite">
              <Icon name="star" />
            </span>
          )}
        </span>
        <span class="row-line">
          {detail && <bdi class="row-detail">{detail.slice(0, 300)}</bdi>}
          {placed && <SpaceBadge item={item} />}
        </span>
      </span>
      {hasConflicts(item) && <span class="badge warning">Conflict</span>}
    </>
  );
}

function iconOf(kind: Json | undefined): IconName {
  if (kind === "seed" || kind === "activity") return kind === "seed" ? "seed" : "list";
  return ABOUT[kindNamed(kind) ?? "note"].icon;
}
