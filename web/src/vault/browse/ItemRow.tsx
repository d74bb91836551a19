import { useAccount } from "../../session/context.ts";
import { useCanEdit } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import { Icon } from "../../ui/Icon.tsx";
import type { Row } from "../catalog.ts";
import { RowLink, RowText } from "../items/RowLink.tsx";
import { copy, has } from "./copying.ts";

const COPIES = [
  ["username", "person"],
  ["password", "key"],
  ["code", "clock"],
] as const;

export function ItemRow({ row, isOpen, onUse }: { row: Row; isOpen: boolean; onUse: () => void }) {
  const account = useAccount();
  const name = row.name.slice(0, 80);
  const copies = COPIES.filter(
    ([what]) => has(row, what) && (what === "username" || !row.reprompt),
  );
  return (
    <>
      <RowLink row={row} isOpen={isOpen} />
      <span class="row-actions">
        {copies.map(([what, icon]) => (
          <Button
            key={what}
            tone="quiet"
            icon={icon}
            label={`Copy the ${what} of ${name}`}
            onClick={() => copy(account, row, what).then(onUse)}
          />
        ))}
        {row.link && (
          <a
            class="button quiet square"
            href={row.link}
            target="_blank"
            rel="noopener noreferrer"
            aria-label={`Open the site of ${name}`}
            title="Open the site"
            onClick={onUse}
          >
            <Icon name="link" />
          </a>
        )}
      </span>
    </>
  );
}

/** A row while many are being selected. */
export function TickRow(props: { row: Row; ticked: boolean; onTicked: (ticked: boolean) => void }) {
  const { row, ticked, onTicked } = props;
  return (
    <label class="row-main">
      <input
        type="checkbox"
        checked={ticked}
        disabled={!useCanEdit(row.item)}
        onInput={(event) => onTicked(event.currentTarget.checked)}
      />
      <RowText row={row} />
    </label>
  );
}
