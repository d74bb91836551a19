import { convert } from "rimfrost/vault";
import { count } from "../../format.ts";
import { useRemembered, useSession } from "../../session/context.ts";
import { canEdit } from "../../spaces/logs.ts";
import { Button } from "../../ui/Button.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { toast } from "../../ui/toast.tsx";
import type { Row } from "../catalog.ts";
import { rewrite } from "./editing.ts";

/** Offers to give the cards, identities and keys that an earlier import flattened their own form. */
export function Convertibles({ rows }: { rows: Row[] }) {
  const session = useSession();
  const [declined, decline] = useRemembered("vault/conversion declined", false);
  const due = rows.filter((row) => row.convertible && canEdit(session.account, row.item));
  if (declined || due.length === 0) return null;

  async function convertAll(): Promise<void> {
    await rewrite(session, due, convert);
    toast(`${count(due.length, "item")} converted.`);
  }

  return (
    <Notice
      slim
      actions={
        <>
          <Button tone="quiet" onClick={convertAll}>
            Convert
          </Button>
          <Button tone="quiet" icon="close" label="Not now" onClick={() => decline(true)} />
        </>
      }
    >
      {count(due.length, "imported item")} can become a card, an identity or a key.
    </Notice>
  );
}
