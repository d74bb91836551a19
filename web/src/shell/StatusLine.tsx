import type { Status } from "rimfrost";
import { count } from "../format.ts";
import { useStatus } from "../session/context.ts";
import { useSpaces } from "../spaces/logs.ts";

export function StatusLine() {
  const status = useStatus();
  const logs = [status, ...useSpaces().map((space) => space.status)];
  const trouble = logs.map(troubleOf).find(Boolean);
  const waiting = status.waiting > 0 && count(status.waiting, "waiting", "waiting");
  const working =
    waiting ||
    (status.resealing > 0 && "Re-sealing…") ||
    (status.connection === "connecting" && "Connecting…") ||
    (!status.complete && "Downloading…");
  return (
    <p
      class="status"
      role="status"
      aria-label="Sync"
      data-state={trouble ? "trouble" : working ? "working" : "synced"}
    >
      {trouble ? [trouble, waiting].filter(Boolean).join(" · ") : working || "Synced"}
    </p>
  );
}

function troubleOf({ connection, alarm, problem }: Status): string | undefined {
  if (connection === "offline") return "Offline";
  if (connection === "signed_out") return "Signed out";
  return alarm || problem ? "Sync stopped" : undefined;
}
