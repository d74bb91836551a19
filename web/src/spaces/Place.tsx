// Where an item is kept, as other screens show and choose it.

import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { Select } from "../ui/fields.tsx";
import { Picker } from "../ui/filters.tsx";
import { Icon } from "../ui/Icon.tsx";
import { Notice } from "../ui/Notice.tsx";
import { canWrite, type Placed, type SpaceView, useCanEdit, useSpace, useSpaces } from "./logs.ts";
import { Handles } from "./people.tsx";

/** A filter's value: one of these two, or a space's id. */
export const EVERYWHERE = "*";
export const PRIVATE = "";

export function isIn(filter: string, { space = PRIVATE }: Placed): boolean {
  return filter === EVERYWHERE || filter === space;
}

/** The filter as it applies now: one for a space that has ended would hide everything. */
export function useLivePlace(filter: string): string {
  const spaces = useSpaces();
  const applies = spaces.some(({ id }) => filter === id || filter === PRIVATE);
  return applies ? filter : EVERYWHERE;
}

export function PlaceFilter(props: { value: string; onValue: (value: string) => void }) {
  const spaces = useSpaces();
  if (spaces.length === 0) return null;
  const options = [
    [EVERYWHERE, "All spaces"],
    [PRIVATE, "Only mine"],
    ...spaces.map(option),
  ] as const;
  return <Picker label="Space" options={options} {...props} />;
}

interface FieldProps {
  label?: string;
  value: string | undefined;
  onValue: (space: string | undefined) => void;
}

/** Private, or a space that this account can write to. Without any such, there is no choice. */
export function PlaceField({ label = "Keep in", value, onValue }: FieldProps) {
  const spaces = useSpaces().filter(canWrite);
  const chosen = spaces.find(({ id }) => id === value);
  if (spaces.length === 0) return null;
  return (
    <Select
      label={label}
      name="space"
      hint={<WhoSees space={chosen} />}
      options={[[PRIVATE, "Only me"], ...spaces.map(option)]}
      value={chosen?.id ?? PRIVATE}
      onValue={(id) => onValue(id || undefined)}
    />
  );
}

export function WhoSees({ space }: { space: SpaceView | undefined }) {
  const { accountId } = useAccount().profile;
  if (!space) return <>It is in no space.</>;
  const others = space.members.filter((member) => member.accountId !== accountId);
  const links = space.invitations.length;
  return (
    <>
      Seen by you
      {others.length > 0 && (
        <>
          , <Handles members={others} />
        </>
      )}{" "}
      and whoever joins later
      {links > 0 && ` (${count(links, "invitation is", "invitations are")} open)`}.
    </>
  );
}

/** Marks a row as shared. */
export function SpaceBadge({ item }: { item: Placed }) {
  const space = useSpace(item.space);
  if (!space) return null;
  return (
    <span class="badge info place" title={space.label}>
      <Icon name="people" />
      <bdi class="truncate">{space.label}</bdi>
    </span>
  );
}

/** Heads a shared item's own screen. */
export function SharedIn({ item }: { item: Placed }) {
  const space = useSpace(item.space);
  if (!space) return null;
  return (
    <p class="hint">
      In{" "}
      <a href={`#/spaces/${space.id}`}>
        <bdi>{space.label}</bdi>
      </a>
      . <WhoSees space={space} />
      {!canWrite(space) && " You can only read it."}
    </p>
  );
}

/** For an edit that was begun while its space could still take it. */
export function Stranded({ item }: { item: Placed | undefined }) {
  if (useCanEdit(item)) return null;
  return (
    <Notice tone="warning">
      You can no longer write in that space. Saving keeps this as a private item, without any files.
    </Notice>
  );
}

function option({ id, label }: SpaceView) {
  return [id, label] as const;
}
