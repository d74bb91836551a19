import type { ComponentChildren } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { type Session, useSession } from "../../session/context.ts";
import { Dialog } from "../../ui/Dialog.tsx";
import { Page } from "../../ui/Page.tsx";
import { ProofForm } from "../../ui/ProofForm.tsx";
import { useCatalog } from "../catalog.ts";
import { Pending } from "../values.tsx";
import { BACK } from "./Gone.tsx";

const PROVEN = "vault/proven";

/** Whether this item is open, and past its question. */
export function isProven({ memory }: Session, key: string): boolean {
  return memory.get(PROVEN) === key;
}

/** Asks for the password before an item that wants that is shown, each time that it is opened. */
export function Reprompt({ id, children }: { id?: string; children: ComponentChildren }) {
  const { account, memory } = useSession();
  const { value: rows, error, isStale } = useCatalog();
  const row = rows?.find((it) => it.id === id);
  const [isOpen, setOpen] = useState(false);
  // An item that has just been made is in no catalogue yet, and may well want the question.
  const isKnown = rows !== undefined && !isStale;
  useLayoutEffect(() => void (isKnown && row && !row.reprompt && setOpen(true)), [isKnown, row]);
  useLayoutEffect(() => {
    if (isOpen) memory.set(PROVEN, id);
    return () => void memory.delete(PROVEN);
  }, [isOpen]);

  if (isOpen || (isKnown && !row?.reprompt)) return <>{children}</>;
  if (!row?.reprompt) return <Pending error={error} />;
  return (
    <Page
      title={row.name}
      tabTitle="Item · Vault"
      back={BACK}
      lead="This item asks for your password before it is shown."
      narrow
    >
      <div class="card">
        <ProofForm
          label="Account password"
          submit="Show the item"
          email={account.profile.email}
          onProof={({ password }) => account.checkPassword(password).then(() => setOpen(true))}
        />
      </div>
    </Page>
  );
}

/** The same question, where a guarded item's secret would show by another way. */
export function AskPassword(props: {
  onProven: () => unknown;
  onClose: () => void;
  children: ComponentChildren;
}) {
  const { account } = useSession();
  return (
    <Dialog title="Your password first" onClose={props.onClose}>
      <p>{props.children}</p>
      <ProofForm
        label="Account password"
        submit="Continue"
        email={account.profile.email}
        onProof={({ password }) => account.checkPassword(password).then(props.onProven)}
      />
    </Dialog>
  );
}
