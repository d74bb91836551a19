import { useState } from "preact/hooks";
import { type Doubts, RimfrostError } from "rimfrost";
import { count } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { NewCodeDialog } from "./NewCodeDialog.tsx";
import { Button } from "../ui/Button.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Form } from "../ui/Form.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Loading } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";

const TITLE = "Repair the server's copy";
const DONE = "Repaired. The server has all of this device's data.";

export function Repair({ onClose }: { onClose: () => void }) {
  const account = useAccount();
  const [rotating, setRotating] = useState(false);
  const { value: doubts, error } = useLoad(() => account.doubts());

  async function repair(): Promise<void> {
    if (account.status.alarm?.needsRotation) return setRotating(true);
    try {
      await account.repair(undefined, doubts);
    } catch (thrown) {
      if (thrown instanceof RimfrostError && thrown.code === "rotation_needed")
        return setRotating(true);
      throw thrown;
    }
    toast(DONE);
    onClose();
  }

  if (rotating) {
    return (
      <NewCodeDialog
        title={TITLE}
        submit="Repair"
        done={DONE}
        apply={(request) => account.repair(request, doubts)}
        onClose={onClose}
      >
        The restore brought back a key that you had replaced, so the repair makes a new one, with
        this new recovery code. It needs the password from the time of the backup.
      </NewCodeDialog>
    );
  }
  if (!doubts) {
    return (
      <Dialog title={TITLE} onClose={onClose}>
        {error ? <Notice tone="danger">{error}</Notice> : <Loading />}
      </Dialog>
    );
  }
  return (
    <Dialog title={TITLE} onClose={onClose}>
      <Form
        submit="Repair"
        working="Merging…"
        onSubmit={repair}
        actions={<Button onClick={onClose}>Not now</Button>}
      >
        {account.status.alarm && (
          <p>
            <strong>
              First ask whoever runs the server whether it was restored from a backup.
            </strong>{" "}
            If it was not, someone may have tampered with it: export your data and leave it as it
            is.
          </p>
        )}
        <Unchecked doubts={doubts} />
        <p>
          A repair merges this device's data back in, and puts the board right. Where the two copies
          disagree, both values are kept for you to choose from.
        </p>
      </Form>
    </Dialog>
  );
}

function Unchecked({ doubts: { recordsAltered, hasCopy, commitsLost } }: { doubts: Doubts }) {
  if (!recordsAltered && commitsLost === 0) return null;
  return (
    <Notice tone="warning" title="What a repair cannot check">
      {commitsLost > 0 && `The server lacks ${count(commitsLost, "change")} that this device saw. `}
      {recordsAltered &&
        "Its items cannot be verified: any of them may be an old one put back, and the repair would vouch for it. "}
      {hasCopy
        ? "Where this device has something newer, that wins. What only other devices saw comes back when they repair."
        : "This device has no whole copy to compare with. Repair from one that has, if you can."}
    </Notice>
  );
}
