import { count } from "../format.ts";
import { useSession, useStatus } from "../session/context.ts";
import { useSpaces } from "../spaces/logs.ts";
import { Confirm } from "../ui/Dialog.tsx";
import { Notice } from "../ui/Notice.tsx";

export function SignOut({ onClose }: { onClose: () => void }) {
  const { account, leave } = useSession();
  const { waiting, connection, ...own } = useStatus();
  const alarm = [own, ...useSpaces().map(({ status }) => status)].find((log) => log.alarm)?.alarm;
  const loses = waiting > 0 || alarm !== undefined;
  return (
    <Confirm
      title="Sign out?"
      confirm={loses ? "Sign out anyway" : "Sign out"}
      danger={loses}
      onConfirm={() => leave(account.signOut())}
      onClose={onClose}
    >
      {waiting > 0 && (
        <Notice
          tone="danger"
          title={`${count(waiting, "edit has", "edits have")} not reached the server`}
        >
          Signing out now loses what is waiting. Lock instead, and it is sent later.
        </Notice>
      )}
      {alarm && (
        <Notice tone="danger" title="This may be the only good copy">
          The server's copy failed its check, so it may lack items that are here.
        </Notice>
      )}
      <p>This erases your data from this browser. To get it back, sign in again.</p>
      {connection === "offline" && (
        <p>
          The server is out of reach, so its session stays open until you revoke it from another
          device.
        </p>
      )}
    </Confirm>
  );
}
