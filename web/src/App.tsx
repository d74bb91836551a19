import { useRef, useState } from "preact/hooks";
import type { Account } from "rimfrost";
import { Entry, type Open } from "./entry/Entry.tsx";
import { resumeInvitation } from "./entry/invitation.ts";
import { messageOf } from "./format.ts";
import { navigate } from "./router.ts";
import { guardUnsentEdits, stopGuarding } from "./session/unsent-edits.ts";
import { lazy } from "./ui/lazy.tsx";
import { Loading } from "./ui/Page.tsx";

const Shell = lazy(() => import("./shell/Shell.tsx"));

/** Locked or unlocked. Locking unmounts every screen that has seen an item. */
export function App() {
  const [account, setAccount] = useState<Account>();
  const [leaving, setLeaving] = useState(false);
  const [failure, setFailure] = useState<string>();
  const [farewell, setFarewell] = useState<string>();
  const unlocked = useRef(account);
  unlocked.current = account;

  const open: Open = async (opening) => {
    // Fetched while the keys are derived. If it fails, the shell says so.
    Shell.preload().catch(() => undefined);
    const opened = await opening;
    if (opened.inMemory) guardUnsentEdits(opened);
    opened.onLock(() => setAccount(undefined));
    resumeInvitation();
    setAccount(opened);
    setFailure(undefined);
    setFarewell(undefined);
  };

  async function leave(erasing: Promise<void>, done?: string): Promise<void> {
    setLeaving(true);
    try {
      await erasing;
      setFarewell(done);
      if (account) stopGuarding(account.profile.accountId);
    } catch (thrown) {
      // The account may have closed already, and taken the dialog that would say this with it.
      if (!unlocked.current) setFailure(messageOf(thrown));
      throw thrown;
    } finally {
      setLeaving(false);
    }
    navigate("/", { replace: true });
  }

  if (!account)
    return leaving ? <Loading /> : <Entry open={open} failure={failure} farewell={farewell} />;
  return <Shell account={account} leave={leave} />;
}
