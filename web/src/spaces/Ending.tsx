// The ways out of a space.

import { useState } from "preact/hooks";
import { navigate } from "../router.ts";
import { Setting } from "../settings/Setting.tsx";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { Section } from "../ui/Page.tsx";
import { canWrite, type SpaceView } from "./logs.ts";
import { Copy } from "./Standing.tsx";

export function Ending({ space }: { space: SpaceView }) {
  const { log, state, role, members, status } = space;
  const [dialog, setDialog] = useState<"leave" | "close" | "forget" | "copy">();
  const [sure, setSure] = useState(false);
  const close = () => setDialog(undefined);
  const opener = (name: typeof dialog, label: string) => (
    <Button onClick={() => setDialog(name)}>{label}</Button>
  );
  const andGo = (end: () => Promise<void>) => () => end().then(() => navigate("/spaces"));
  // Leaving takes an admin's device and a server that both behave.
  const isStuck = state === "leaving" || status.alarm !== undefined;
  const isLastAdmin = role === "admin" && members.filter((it) => it.role === "admin").length === 1;

  if (state === "waiting") {
    return (
      <div class="actions">
        <Button onClick={andGo(log.leave)}>Stop waiting</Button>
      </div>
    );
  }
  return (
    <Section title="Leaving">
      <ul class="lines">
        {isStuck ? (
          <Setting title="Drop it from your devices" action={opener("forget", "Drop…")}>
            Without a word to the other members.
          </Setting>
        ) : (
          <Setting title="Leave" action={!isLastAdmin && opener("leave", "Leave…")}>
            {isLastAdmin
              ? "You are the only admin. Make someone else one first."
              : "The others keep the space."}
          </Setting>
        )}
        {role && (
          <Setting title="Copy into a new space" action={opener("copy", "Make a copy…")}>
            For when no admin is left who can run this one.
          </Setting>
        )}
        {role === "admin" && canWrite(space) && (
          <Setting
            title="Close"
            action={
              <Button tone="danger" onClick={() => setDialog("close")}>
                Close the space…
              </Button>
            }
          >
            Deletes its items, for every member.
          </Setting>
        )}
      </ul>
      {dialog === "copy" && <Copy space={space} onClose={close} />}
      {dialog === "leave" && (
        <Confirm
          title="Leave this space?"
          confirm="Leave"
          danger
          onConfirm={andGo(log.leave)}
          onClose={close}
        >
          <p>You lose its items, those that you added too. To come back you need a new link.</p>
        </Confirm>
      )}
      {dialog === "forget" && (
        <Confirm
          title="Drop this space?"
          confirm="Drop"
          danger
          onConfirm={andGo(log.forget)}
          onClose={close}
        >
          <p>
            Its items go from all your devices. Edits that were never sent become private items.
          </p>
        </Confirm>
      )}
      {dialog === "close" && (
        <Confirm
          title="Close this space?"
          confirm="Close for good"
          danger
          onConfirm={andGo(log.close)}
          onClose={close}
        >
          <p>
            Its items are deleted from the server and from every member's devices. Move out what you
            want to keep first.
          </p>
          <Checkbox
            label="I understand that this cannot be undone"
            name="sure"
            required
            checked={sure}
            onChecked={setSure}
          />
        </Confirm>
      )}
    </Section>
  );
}
