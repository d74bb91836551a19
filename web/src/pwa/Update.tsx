// A new version waits, whole, until it is asked for. Then every tab moves to it at once.

import { useEffect, useState } from "preact/hooks";
import { Button } from "../ui/Button.tsx";
import { Notice } from "../ui/Notice.tsx";

const CHECK_MS = 60 * 60 * 1000;

let waiting: ServiceWorker | undefined;
let mounted: { announce: () => void; beforeReload?: () => Promise<void> } | undefined;

/** Offers a new version when there is one. `beforeReload` is the tab's chance to save drafts. */
export function Update({ beforeReload }: { beforeReload?: () => Promise<void> }) {
  const [ready, setReady] = useState(waiting !== undefined);
  useEffect(() => {
    mounted = { announce: () => setReady(true), beforeReload };
    setReady(waiting !== undefined);
  }, [beforeReload]);
  if (!ready) return null;
  return (
    <Notice actions={<Button onClick={() => waiting?.postMessage("activate")}>Update now</Button>}>
      A new version of Rimfrost is ready. Updating locks every tab.
    </Notice>
  );
}

/** Asks for the newest version now. `Update` offers it once it is here. */
export async function fetchUpdate(): Promise<void> {
  const workers = navigator.serviceWorker as ServiceWorkerContainer | undefined;
  if (!workers?.controller) return reload();
  const registration = await workers.ready;
  await registration.update();
  if (!registration.installing && !registration.waiting) {
    throw new Error("The server has no newer version of this app. Tell whoever runs it.");
  }
}

export async function watchForUpdates(): Promise<void> {
  const workers = navigator.serviceWorker as ServiceWorkerContainer | undefined;
  if (!workers) return;
  let controlled = workers.controller !== null;
  workers.addEventListener("controllerchange", () => {
    // The first worker to take over holds the version that is already running.
    if (controlled || waiting) void reload();
    controlled = true;
  });

  const registration = await workers.ready;
  function offer(): void {
    if (!registration.waiting) return;
    waiting = registration.waiting;
    mounted?.announce();
  }
  const follow = () => registration.installing?.addEventListener("statechange", offer);
  registration.addEventListener("updatefound", follow);
  follow();
  offer();
  // The page has just loaded and is locked, so with no other tab there is nothing to interrupt.
  waiting?.postMessage("activate-if-alone");

  const check = () => registration.update().catch(() => undefined);
  setInterval(() => void check(), CHECK_MS);
  addEventListener("online", () => void check());
}

async function reload(): Promise<void> {
  await mounted?.beforeReload?.().catch(() => undefined);
  location.reload();
}
