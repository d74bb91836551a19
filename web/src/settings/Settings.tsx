import { useState } from "preact/hooks";
import { count, formatBytes } from "../format.ts";
import { askForScreenLock, screenLockPermission } from "../session/auto-lock.ts";
import { useAccount, useStatus } from "../session/context.ts";
import { usePreference } from "../session/preferences.ts";
import { Button } from "../ui/Button.tsx";
import { askForClipboard, clipboardPermission } from "../ui/clipboard.ts";
import { Confirm } from "../ui/Dialog.tsx";
import { Select } from "../ui/fields.tsx";
import { Segments } from "../ui/filters.tsx";
import { useLoad } from "../ui/load.ts";
import { Page, Section } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { Repair } from "./Repair.tsx";
import { Setting } from "./Setting.tsx";
import { Unsent } from "./Unsent.tsx";

const THEMES = [
  ["system", "System"],
  ["light", "Light"],
  ["dark", "Dark"],
] as const;
const START_PAGES = [
  ["list", "My list"],
  ["vault", "Vault"],
  ["board", "Board"],
] as const;

const IDLE_TIMES = [1, 5, 15, 30, 60, 240].map(
  (minutes) =>
    [minutes, minutes < 60 ? count(minutes, "minute") : count(minutes / 60, "hour")] as const,
);

export default function Settings() {
  const { email, handle } = useAccount().profile;
  return (
    <Page
      title="Settings"
      lead={
        <>
          Signed in as <bdi>{handle}</bdi>, <bdi>{email}</bdi>
        </>
      }
      narrow
    >
      <ThisBrowser />
      <Locking />
      <Sync />
    </Page>
  );
}

function ThisBrowser() {
  const sharedComputer = useAccount().inMemory;
  const [theme, setTheme] = usePreference("theme");
  const [startPage, setStartPage] = usePreference("startPage");
  const persisted = useLoad(() => navigator.storage.persisted());

  async function persist(): Promise<void> {
    if (await navigator.storage.persist()) persisted.reload();
    else toast("The browser said no. Installing the app, from its menu, usually settles that.");
  }

  return (
    <Section title="This browser">
      <ul class="lines">
        <Setting
          title="Theme"
          action={<Segments label="Theme" options={THEMES} value={theme} onValue={setTheme} />}
        >
          Frosty morning or clear night.
        </Setting>
        <Setting
          title="Start page"
          action={
            <Segments
              label="Start page"
              options={START_PAGES}
              value={startPage}
              onValue={setStartPage}
            />
          }
        >
          Where the app opens.
        </Setting>
        <Setting
          title="Offline copy"
          action={
            !sharedComputer && !persisted.value && <Button onClick={persist}>Ask to keep it</Button>
          }
        >
          {sharedComputer
            ? "None. This is a shared computer, so closing the page signs you out."
            : persisted.value
              ? "Stored here, sealed. The browser has agreed to keep it."
              : "Stored here, sealed. The browser may clear it if space runs short."}
        </Setting>
      </ul>
    </Section>
  );
}

function Locking() {
  const [minutes, setMinutes] = usePreference("idleMinutes");
  const permission = useLoad(screenLockPermission);
  const state = permission.value?.state;
  return (
    <Section title="Auto-lock">
      <Select
        label="Lock when idle for"
        name="idle"
        hint="Rimfrost also locks when the device wakes from sleep. What you were typing is kept, sealed."
        options={IDLE_TIMES}
        value={minutes}
        onValue={setMinutes}
      />
      <ul class="lines">
        <Setting
          title="Lock with the screen"
          action={
            state === "prompt" && (
              <Button onClick={() => askForScreenLock().then(permission.reload)}>Allow</Button>
            )
          }
        >
          {state === "granted" && "On. Rimfrost locks when the screen does."}
          {state === "prompt" &&
            "The browser needs your leave to tell Rimfrost that the screen has locked."}
          {state === "denied" && "Blocked in the browser's settings for this site."}
          {!state && "This browser does not tell a page that the screen has locked."}
        </Setting>
        <Clipboard />
      </ul>
    </Section>
  );
}

function Clipboard() {
  const permission = useLoad(clipboardPermission);
  const state = permission.value?.state;
  return (
    <Setting
      title="Clear the clipboard"
      action={
        state === "prompt" && (
          <Button
            label="Allow reading the clipboard"
            onClick={() => askForClipboard().then(permission.reload)}
          >
            Allow
          </Button>
        )
      }
    >
      A copied secret is cleared after 30 seconds, and on locking.{" "}
      {state === "granted"
        ? "Anything that you have copied since is left alone."
        : "If you have been to another window, Rimfrost asks first, since it cannot see whether you copied something else there."}
    </Setting>
  );
}

function Sync() {
  const account = useAccount();
  const { fingerprint, unreadable, waiting } = useStatus();
  const info = useLoad(() => account.info(), [fingerprint]);
  const [purging, setPurging] = useState(false);
  const [repairing, setRepairing] = useState(false);
  const [reviewing, setReviewing] = useState(false);
  const usage = info.value?.usage;

  async function purge(): Promise<void> {
    for (const id of unreadable) await account.delete(id);
  }

  return (
    <Section title="Sync">
      <ul class="lines">
        <Setting
          title="Fingerprint"
          action={
            <Button onClick={() => account.syncAll().then(() => toast("Everything is synced."))}>
              Sync now
            </Button>
          }
        >
          <code class="fingerprint">{fingerprint}</code>
          Once synced, all your devices show the same one. If they differ, the server is showing
          them different histories.
        </Setting>
        {waiting > 0 && (
          <Setting
            title={count(waiting, "edit waits", "edits wait")}
            action={<Button onClick={() => setReviewing(true)}>Review…</Button>}
          >
            Saved on this device, but not yet on the server.
          </Setting>
        )}
        <Setting
          title="Full check"
          action={<Button onClick={() => setRepairing(true)}>Check and repair</Button>}
        >
          Fetches every record, and puts back what the server lacks.
        </Setting>
        <Setting title="Room on the server">
          {usage
            ? `${formatBytes(usage.bytes)} of ${formatBytes(usage.max_bytes)}, and ${usage.records.toLocaleString()} of ${count(usage.max_records, "record")}.`
            : (info.error ?? "Asking…")}
        </Setting>
        {unreadable.length > 0 && (
          <Setting
            title={`${count(unreadable.length, "record")} set aside`}
            action={
              <Button tone="danger" onClick={() => setPurging(true)}>
                Delete…
              </Button>
            }
          >
            Sealed with your key, but not in a form that this app can read. Another app of yours may
            have a fault.
          </Setting>
        )}
      </ul>
      {reviewing && <Unsent onClose={() => setReviewing(false)} />}
      {repairing && <Repair onClose={() => setRepairing(false)} />}
      {purging && (
        <Confirm
          title="Delete what was set aside?"
          confirm="Delete for good"
          danger
          onConfirm={purge}
          onClose={() => setPurging(false)}
        >
          <p>This reaches all your devices, and cannot be undone.</p>
        </Confirm>
      )}
    </Section>
  );
}
