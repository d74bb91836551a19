// What holds a space up, and what to do about it.

import { useState } from "preact/hooks";
import type { SpaceState } from "rimfrost";
import { count } from "../format.ts";
import { navigate } from "../router.ts";
import { Unsent } from "../settings/Unsent.tsx";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { Checkbox } from "../ui/fields.tsx";
import { Notice } from "../ui/Notice.tsx";
import { toast } from "../ui/toast.tsx";
import { canWrite, type SpaceView } from "./logs.ts";
import { NameDialog } from "./NameDialog.tsx";
import { SetAside } from "./SetAside.tsx";

const WAITS: Partial<Record<SpaceState, [title: string, text: string]>> = {
  waiting: [
    "Waiting for an admin's device",
    "You are let in as soon as an admin of the space unlocks Rimfrost or syncs. You need not keep this page open.",
  ],
  unsynced: ["Not on this device yet", "It is fetched with the next sync."],
  awaiting_admin: [
    "Waiting for an admin's device",
    "The space needs a new key, as after you replace your data key. Your edits wait here until an admin has synced.",
  ],
  leaving: [
    "You are leaving",
    "Nothing new reaches you. The space goes from your devices once an admin's has synced.",
  ],
};

export function Standing({ space }: { space: SpaceView }) {
  const { log, state, status, setAside } = space;
  const { alarm, problem, waiting, unreadable } = status;
  const [dialog, setDialog] = useState<"repair" | "copy" | "aside" | "unsent" | "purge">();
  const close = () => setDialog(undefined);
  const opener = (name: typeof dialog, label: string) => (
    <Button onClick={() => setDialog(name)}>{label}</Button>
  );
  const wait = WAITS[state];

  async function purge(): Promise<void> {
    for (const id of unreadable) await log.delete(id);
  }

  return (
    <>
      {wait && <Notice title={wait[0]}>{wait[1]}</Notice>}
      {alarm && (
        <Notice
          tone="danger"
          title={
            state === "forked"
              ? "This space can only be read"
              : "The server's copy failed its check"
          }
          actions={
            <>
              <Button onClick={log.sync}>Check again</Button>
              {state === "forked"
                ? opener("copy", "Copy…")
                : alarm.kind !== "no_member_key" && opener("repair", "Repair…")}
            </>
          }
        >
          {alarm.message}
        </Notice>
      )}
      {problem && !alarm && !wait && (
        <Notice
          tone="warning"
          title="Sync has stopped"
          actions={
            <>
              <Button onClick={log.sync}>Try again</Button>
              {waiting > 0 && opener("unsent", "See what waits")}
            </>
          }
        >
          {problem.message}
        </Notice>
      )}
      {setAside > 0 && (
        <Notice tone="warning" actions={opener("aside", "Review…")}>
          The repair set {count(setAside, "item")} aside.
        </Notice>
      )}
      {unreadable.length > 0 && (
        <Notice actions={canWrite(space) && opener("purge", "Delete…")}>
          {count(unreadable.length, "record holds", "records hold")} nothing that this app can read.
          The rest sync as usual.
        </Notice>
      )}
      {dialog === "repair" && <Repair space={space} onClose={close} />}
      {dialog === "copy" && <Copy space={space} onClose={close} />}
      {dialog === "aside" && <SetAside space={space} onClose={close} />}
      {dialog === "unsent" && <Unsent onClose={close} />}
      {dialog === "purge" && (
        <Confirm
          title="Delete what cannot be read?"
          confirm="Delete for good"
          danger
          onConfirm={purge}
          onClose={close}
        >
          <p>This reaches every member, and cannot be undone.</p>
        </Confirm>
      )}
    </>
  );
}

interface DialogProps {
  space: SpaceView;
  onClose: () => void;
}

function Repair({ space, onClose }: DialogProps) {
  const [sure, setSure] = useState(false);
  const repair = () => space.log.repair().then(() => toast("The space is repaired."));
  return (
    <Confirm title="Repair this space" confirm="Repair" onConfirm={repair} onClose={onClose}>
      <p>
        <strong>First ask whoever runs the server whether it was restored from a backup.</strong> If
        it was not, the server or a member may have tampered with the space.
      </p>
      {!space.status.complete && (
        <>
          <Notice tone="warning" title="This device has no whole copy of the space">
            A repair from here accepts the loss of whatever the server lacks. Use a member's device
            that has one, if you can.
          </Notice>
          <Checkbox
            label="Repair from here all the same"
            name="sure"
            required
            checked={sure}
            onChecked={setSure}
          />
        </>
      )}
      <p>
        A repair puts back the members and items that this device has seen. What no member's
        signature vouches for is set aside, for you to look through.
        {space.role !== "admin" && " An admin may have to repair first."}
      </p>
    </Confirm>
  );
}

export function Copy({ space, onClose }: DialogProps) {
  return (
    <NameDialog
      title="Copy into a new space"
      confirm="Copy"
      initial={space.name}
      onName={async (name) => navigate(`/spaces/${(await space.log.copy(name)).id}`)}
      onClose={onClose}
    >
      <p>It gets the items that this device has, and you as its admin. Invite the others anew.</p>
    </NameDialog>
  );
}
