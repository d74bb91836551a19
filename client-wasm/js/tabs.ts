// The tabs that have one account open. One leads: it holds the event stream, and syncs for all.

import type { Status } from "./api.js";

/** The part of the status that only the leader knows. */
export type LinkStatus = Pick<Status, "connection" | "alarm" | "problem"> & {
  /** By id. A tab with the first release's app has none. */
  spaces?: Record<string, Pick<Status, "alarm" | "problem">>;
};

export type TabMessage =
  | { type: "stored" }
  | { type: "evicted" }
  | { type: "hello" }
  | { type: "lock" }
  | { type: "link"; link: LinkStatus };

export interface Tabs {
  tell(message: TabMessage): void;
  leave(): void;
}

export interface TabHandlers {
  hear(message: TabMessage): void;
  /** Leads until the returned promise settles. */
  lead(): Promise<void>;
}

const ROLL_CALL_MS = 2_000;
const UNANSWERED_CALLS = 4;

export function joinTabs(name: string, handlers: TabHandlers): Tabs {
  const channel = new BroadcastChannel(name);
  const queue = new AbortController();
  const tell = (message: TabMessage): void =>
    void (queue.signal.aborted || channel.postMessage(message));
  let leading: Promise<void> | undefined;
  const lead = (): Promise<void> => (leading ??= handlers.lead());

  // A phone freezes a hidden tab, which keeps its lock. Two leaders cost a stream but no data.
  let unanswered = 0;
  const rollCall = setInterval(() => {
    if (leading || globalThis.document?.hidden) return;
    if (unanswered++ < UNANSWERED_CALLS) tell({ type: "hello" });
    else void lead();
  }, ROLL_CALL_MS);

  channel.onmessage = ({ data }: MessageEvent<TabMessage>) => {
    if (data.type === "link") unanswered = 0;
    handlers.hear(data);
  };
  tell({ type: "hello" });
  if (!navigator.locks) void lead();
  navigator.locks?.request(name, { signal: queue.signal }, lead).catch(() => {});
  return {
    tell,
    leave() {
      clearInterval(rollCall);
      queue.abort();
      channel.close();
    },
  };
}

/** For an account in memory, which no other tab can have. */
export function stayAlone(handlers: TabHandlers): Tabs {
  void handlers.lead();
  return { tell() {}, leave() {} };
}

export function tellTabs(name: string, message: TabMessage): void {
  const channel = new BroadcastChannel(name);
  channel.postMessage(message);
  channel.close();
}
