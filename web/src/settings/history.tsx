// Who is signed in, and what has happened to the account.

import { useState } from "preact/hooks";
import type { AccountEvent, SessionInfo } from "rimfrost";
import { formatTime } from "../format.ts";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { Section } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { Setting } from "./Setting.tsx";

const EVENTS_AT_FIRST = 6;
const WORRYING = ["sign_in_failed", "recovery_failed", "locked"];
const EVENT_NAMES = new Map([
  ["sign_up", "Account created"],
  ["sign_in", "Signed in"],
  ["sign_in_failed", "Wrong password or code"],
  ["locked", "Locked after wrong tries"],
  ["unlocked", "Lock lifted by the operator"],
  ["password_changed", "Password changed"],
  ["recovery_code_changed", "Recovery code replaced"],
  ["recovery_failed", "Wrong recovery code"],
  ["recovery_started", "Recovery code accepted"],
  ["disabled", "Account disabled by the operator"],
  ["enabled", "Account enabled by the operator"],
  ["recovered", "Recovered with the code"],
  ["rotated", "Data key replaced"],
  ["email_changed", "Email changed"],
  ["email_confirmed", "Email confirmed"],
  ["email_unconfirmed", "Email confirmation lifted by the operator"],
  ["totp_enabled", "Two-step sign-in switched on"],
  ["totp_disabled", "Two-step sign-in switched off"],
  ["session_revoked", "Device revoked"],
]);

export function Devices({
  sessions,
  onRevoked,
}: {
  sessions: SessionInfo[];
  onRevoked: () => void;
}) {
  const account = useAccount();
  async function revoke(id: string): Promise<void> {
    await account.revokeSession(id);
    toast("That device is signed out. It keeps the sealed copy that it had.");
    onRevoked();
  }
  return (
    <Section title="Signed-in devices">
      <ul class="lines">
        {sessions.map(({ id, device, current, created_at, last_used_at }) => (
          <Setting
            key={id}
            title={device}
            action={
              current ? (
                <span class="badge good">This device</span>
              ) : (
                <Button label={`Revoke ${device}`} onClick={() => revoke(id)}>
                  Revoke
                </Button>
              )
            }
          >
            Last used {formatTime(last_used_at)}. Signed in {formatTime(created_at)}.
          </Setting>
        ))}
      </ul>
    </Section>
  );
}

export function Events({ events }: { events: AccountEvent[] }) {
  const [all, setAll] = useState(false);
  return (
    <Section title="Recent events">
      <ul class="lines">
        {events
          .slice(0, all ? undefined : EVENTS_AT_FIRST)
          .map(({ at, kind, device, address }, index) => (
            <Setting
              key={index}
              title={EVENT_NAMES.get(kind) ?? kind.replaceAll("_", " ")}
              action={WORRYING.includes(kind) && <span class="badge danger">Refused</span>}
            >
              {[formatTime(at), device, address].filter(Boolean).join(" · ")}
            </Setting>
          ))}
      </ul>
      {events.length > EVENTS_AT_FIRST && (
        <div class="actions">
          <Button onClick={() => setAll(!all)}>
            {all ? "Show fewer" : `Show all ${events.length}`}
          </Button>
        </div>
      )}
    </Section>
  );
}
