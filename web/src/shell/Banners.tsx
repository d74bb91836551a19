// What the engine needs the person to know or do, above every screen.

import { useCallback, useRef, useState } from "preact/hooks";
import { count } from "../format.ts";
import { fetchUpdate, Update } from "../pwa/Update.tsx";
import { useAccount, useStatus } from "../session/context.ts";
import { Repair } from "../settings/Repair.tsx";
import { Unsent } from "../settings/Unsent.tsx";
import { Button } from "../ui/Button.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Notice } from "../ui/Notice.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import { SpaceBanners } from "./SpaceBanners.tsx";
import { WaitingConflicts } from "./WaitingConflicts.tsx";

const ABOUT_SPACES = ["space_ended", "invitation_ended", "edits_kept_private"];

export function Banners() {
  const account = useAccount();
  const { alarm, complete, connection, notices, problem, resealing, unreadable, waiting } =
    useStatus();
  const [dialog, setDialog] = useState<"sign-in" | "repair" | "unsent">();
  const close = () => setDialog(undefined);
  const signedOut = connection === "signed_out";

  return (
    <>
      <Update beforeReload={useCallback(() => account.lock(), [account])} />
      {signedOut && (
        <Notice
          tone="warning"
          title="Your session has ended"
          actions={<Button onClick={() => setDialog("sign-in")}>Sign in again</Button>}
        >
          You can go on working. Edits wait on this device until you have signed in.
        </Notice>
      )}
      {alarm && (
        <Notice
          tone="danger"
          title="The server's copy failed its check"
          actions={
            !signedOut && (
              <>
                <Button onClick={() => account.sync()}>Check again</Button>
                {alarm.kind !== "change_dropped" && (
                  <Button onClick={() => setDialog("repair")}>Repair…</Button>
                )}
              </>
            )
          }
        >
          {alarm.message}
        </Notice>
      )}
      {problem?.code === "update_needed" && (
        <Notice
          tone="warning"
          title="This app needs an update"
          actions={<Button onClick={fetchUpdate}>Get the update</Button>}
        >
          The server is newer. Edits wait on this device until you have updated.
        </Notice>
      )}
      {problem && problem.code !== "update_needed" && !alarm && (
        <Notice
          tone="warning"
          title="Sync has stopped"
          actions={
            <>
              <Button onClick={() => account.sync()}>Try again</Button>
              {waiting > 0 && <Button onClick={() => setDialog("unsent")}>See what waits</Button>}
            </>
          }
        >
          {problem.message}
        </Notice>
      )}
      {!complete && (
        <Notice title="This device does not have all of your items yet">
          Lists may lack some, and nothing can be exported, until a sync has finished.
        </Notice>
      )}
      <SpaceBanners />
      <WaitingConflicts />
      {notices.map(({ kind, message }) => (
        <Notice
          key={kind}
          // Most new devices are the person's own.
          tone={kind === "new_device" ? "info" : "warning"}
          actions={
            <>
              {!ABOUT_SPACES.includes(kind) && <Button href="#/security">Review security</Button>}
              {!kind.endsWith("_undone") && (
                <Button onClick={() => account.dismissNotices()}>Dismiss</Button>
              )}
            </>
          }
        >
          {message}
        </Notice>
      ))}
      {unreadable.length > 0 && (
        <Notice actions={<Button href="#/settings">Details</Button>}>
          {count(unreadable.length, "record holds", "records hold")} nothing that this app can read.
          The rest sync as usual.
        </Notice>
      )}
      {resealing > 0 && <Resealing left={resealing} />}
      {dialog === "sign-in" && <SignInAgain onClose={close} />}
      {dialog === "unsent" && <Unsent onClose={close} />}
      {dialog === "repair" && <Repair onClose={close} />}
    </>
  );
}

function Resealing({ left }: { left: number }) {
  const most = useRef(left);
  most.current = Math.max(most.current, left);
  return (
    <Notice title="Sealing your data with the new key">
      {count(left, "item")} to go. It is safe to close the page: the work goes on next time.
      <progress aria-label="Re-sealed" max={most.current} value={most.current - left} />
    </Notice>
  );
}

function SignInAgain({ onClose }: { onClose: () => void }) {
  const account = useAccount();
  return (
    <Dialog title="Sign in again" onClose={onClose}>
      <p>
        If the password was changed on another device, use the new one. If the server was restored
        from a backup, use the one from that time.
      </p>
      <ProofForm
        submit="Sign in"
        email={account.profile.email}
        onProof={(proof) => account.signInAgain(proof).then(onClose)}
      />
    </Dialog>
  );
}
