import { count } from "../../format.ts";
import { Button } from "../../ui/Button.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { Empty, Section } from "../../ui/Page.tsx";
import type { Progress } from "./store.ts";

interface Props {
  progress: Progress;
  onUndo: () => void;
  onAgain: () => void;
}

/** An import that is under way, or over. */
export function Outcome({
  progress: { step, done, total, ids, missing, error },
  onUndo,
  onAgain,
}: Props) {
  const items = count(ids.length, "item");
  const again = <Button onClick={onAgain}>Import another file</Button>;
  const undo = ids.length > 0 && <Button onClick={onUndo}>Undo the import</Button>;

  if (error) {
    const isUndo = step === "undoing";
    return (
      <Notice
        tone="danger"
        title={isUndo ? "Not all was undone" : `Stopped after ${items}`}
        actions={
          <>
            {again}
            {undo}
          </>
        }
      >
        {error} {!isUndo && "Importing the same file again adds only the rest."}
      </Notice>
    );
  }
  if (step === "undone") {
    return (
      <Empty title="The import is undone" action={again}>
        Its items are in the trash.
      </Empty>
    );
  }
  if (step !== "saved") {
    const titles = {
      uploading: "Uploading files",
      saving: `Importing ${count(total, "item")}`,
      undoing: `Moving ${items} to the trash`,
    };
    return (
      <Section title={titles[step]}>
        <progress aria-label={titles[step]} {...(total > 0 && { value: done, max: total })} />
      </Section>
    );
  }
  const actions = (
    <div class="actions">
      <Button tone="primary" href="#/vault">
        See the vault
      </Button>
      {again}
      {undo}
    </div>
  );
  return (
    <>
      {missing > 0 && (
        <Notice tone="warning">
          The export lacks {count(missing, "file")} that its items list. Import it as it was
          written.
        </Notice>
      )}
      <Empty title={`${items} imported`} action={actions}>
        Unless the file is encrypted, delete it now: it holds your passwords in plain text.
      </Empty>
    </>
  );
}
