import type { ComponentChildren } from "preact";
import { count } from "../format.ts";
import { Button } from "../ui/Button.tsx";
import type { Entry } from "./search.ts";

interface Props {
  shown: Entry[];
  /** More may match than have been fetched. */
  partial?: boolean;
  onExport: () => unknown;
  children?: ComponentChildren;
}

/** How many activities the filters let through, and the way to export them. */
export function Tally({ shown, partial, onExport, children }: Props) {
  return (
    <div class="tally">
      <p class="hint grow" aria-live="polite">
        {count(shown.length, "activity", "activities")}
        {partial && " so far"}
      </p>
      <Button tone="quiet" icon="calendar" label="Export to a calendar" onClick={onExport}>
        Export
      </Button>
      {children}
    </div>
  );
}
