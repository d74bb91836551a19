import { useEffect, useErrorBoundary, useLayoutEffect, useMemo } from "preact/hooks";
import { endVaultWorkers } from "rimfrost/vault";
import { Board } from "../activities/Board.tsx";
import { Editor } from "../activities/Editor.tsx";
import { MyList } from "../activities/MyList.tsx";
import { Trash } from "../activities/Trash.tsx";
import { messageOf } from "../format.ts";
import { keepOnDevice } from "../pwa/install.ts";
import { navigate, type Route, useRoute } from "../router.ts";
import { watchForAbsence } from "../session/auto-lock.ts";
import { type Session, SessionContext } from "../session/context.ts";
import { Shelves } from "../session/items.ts";
import { allowStoring, preference } from "../session/preferences.ts";
import { SharedTags } from "../session/shared-tags.ts";
import { clearClipboardOnLock } from "../ui/clipboard.ts";
import { lazy } from "../ui/lazy.tsx";
import { Notice } from "../ui/Notice.tsx";
import { Toaster, toastError } from "../ui/toast.tsx";
import { Banners } from "./Banners.tsx";
import { KeyHelp } from "./KeyHelp.tsx";
import { Sidebar } from "./Sidebar.tsx";

const Settings = lazy(() => import("../settings/Settings.tsx"));
const Security = lazy(() => import("../settings/Security.tsx"));
const Spaces = lazy(() => import("../spaces/index.tsx"));
const Vault = lazy(() => import("../vault/index.tsx"));

/** The unlocked app. */
export default function Shell({ account, leave }: Pick<Session, "account" | "leave">) {
  const session = useMemo<Session>(
    () => ({
      account,
      leave,
      shelves: new Shelves(account),
      sharedTags: new SharedTags(account),
      memory: new Map(),
    }),
    [account],
  );

  useLayoutEffect(() => {
    const unlocked = new AbortController();
    allowStoring(!account.inMemory);
    if (!account.inMemory) void keepOnDevice();
    watchForAbsence(() => void account.lock().catch(toastError), unlocked.signal);
    // The meter may have seen the password that was just chosen.
    endVaultWorkers();
    return () => {
      unlocked.abort();
      clearClipboardOnLock();
      endVaultWorkers();
    };
  }, [account]);

  return (
    <SessionContext.Provider value={session}>
      <div class="shell">
        <Sidebar />
        <main class="stack" tabIndex={-1}>
          <Banners />
          <Guarded />
        </main>
        <KeyHelp />
        <Toaster />
      </div>
    </SessionContext.Provider>
  );
}

/** A screen that throws must not take the lock button with it. */
function Guarded() {
  const route = useRoute();
  const [fault, reset] = useErrorBoundary();
  useEffect(() => void (fault && reset()), [route]);
  if (!fault) return <Screen route={route} />;
  return (
    <Notice tone="danger" title="This screen has a fault">
      Your data is safe, and the other screens work. Please report it: {messageOf(fault)}
    </Notice>
  );
}

function Screen({ route }: { route: Route }) {
  const [section, part] = route.path;
  switch (section) {
    case "list":
      return part ? <Editor key={part} id={part} /> : <MyList />;
    case "trash":
      return <Trash />;
    case "board":
      return <Board />;
    case "vault":
      return <Vault />;
    case "spaces":
    case "join":
      return <Spaces />;
    case "settings":
      return <Settings />;
    case "security":
      return <Security />;
    default:
      return <GoHome key={section} />;
  }
}

function GoHome() {
  // Any later, it would overrule a link followed meanwhile.
  useLayoutEffect(() => navigate(`/${preference("startPage")}`, { replace: true }), []);
  return null;
}
