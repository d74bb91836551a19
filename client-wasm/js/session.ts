import type * as wasm from "../generated/engine.js";
import type { Changes, Data, Log, Profile, SpaceInfo, Status } from "./api.js";
import type { Engine } from "./engine.js";
import { lockedError, RimfrostError } from "./error.js";
import { evictedError, Evictions } from "./eviction.js";
import { parseItems } from "./items.js";
import { joinTabs, type LinkStatus, stayAlone, type TabMessage, type Tabs } from "./tabs.js";
import type { AccountCall, News } from "./workers/engine.worker.js";

/** An unlocked account's life in one tab: its worker, its listeners, and the other tabs. */
export class Session {
  readonly changes = new Listeners<Changes>();
  readonly statuses = new Listeners<Status>();
  readonly rosters = new Listeners<void>();
  readonly locks = new Listeners<void>();
  /** The logs that were handed out, each with its space's id. */
  readonly logs = new WeakMap<Log, string | undefined>();
  profile: Profile;
  status: Status;
  spaces: readonly SpaceInfo[];
  /** As this tab's own worker sees them. */
  #own: Pick<News, "status" | "spaces">;
  /** While another tab leads, how the server answers it. */
  #leadersLink: LinkStatus | undefined;
  #leading = false;
  #ending: Promise<void> | undefined;
  readonly #tabs: Tabs;
  readonly #evictions = new Evictions(async () => {
    // Else a sign-out that is under way would be undone.
    if (!this.#ending) await this.engine.remote.call("storeAgain", []);
  });

  /** `channel` names the tabs that share this account's store, if others can. */
  constructor(
    private readonly engine: Engine,
    first: News,
    readonly channel: string | undefined,
  ) {
    this.profile = first.profile;
    ({ status: this.status, spaces: this.spaces } = this.#own = first);
    engine.onNews = (news) => this.#receive(news);
    const handlers = {
      hear: (message: TabMessage) => this.#hear(message),
      lead: () => this.#lead(),
    };
    this.#tabs = channel ? joinTabs(channel, handlers) : stayAlone(handlers);
    globalThis.addEventListener?.("online", this.#reconnect);
    globalThis.addEventListener?.("pagehide", this.#putAway);
    // Another tab may have written while this one was unlocking.
    if (channel) this.#hear({ type: "stored" });
  }

  call<Name extends AccountCall>(
    name: Name,
    ...args: Parameters<wasm.Account[Name]>
  ): ReturnType<wasm.Account[Name]> {
    const { call } = this.engine.remote;
    const wasEvicted = this.#evictions.watch();
    return call(name, args).catch(async (error: unknown) => {
      if (!(error instanceof RimfrostError) || error.code !== "locked") throw error;
      if (!wasEvicted() || this.#ending) {
        void this.end();
        throw error;
      }
      await call("storeAgain", []);
      // These may have changed something on the server already.
      if (name === "prove" || name === "repair") throw evictedError();
      return call(name, args);
    }) as ReturnType<wasm.Account[Name]>;
  }

  storeWasLost(): void {
    if (!this.channel) return;
    // A tab may miss the loss, and find only the new copy.
    this.#tabs.tell({ type: "evicted" });
    this.#evictions.mend();
  }

  /** Ends the session in every tab. `last` runs here once the listeners have had their turn. */
  endEverywhere(last?: () => Promise<unknown>): Promise<void> {
    if (last && this.#ending) return Promise.reject(lockedError());
    this.#tabs.tell({ type: "lock" });
    return this.end(last);
  }

  end(last?: () => Promise<unknown>): Promise<void> {
    return (this.#ending ??= (async () => {
      try {
        await this.locks.tell();
        await last?.();
      } finally {
        this.close();
      }
    })());
  }

  close(): void {
    globalThis.removeEventListener?.("online", this.#reconnect);
    globalThis.removeEventListener?.("pagehide", this.#putAway);
    this.#tabs.leave();
    this.engine.end();
  }

  readonly #reconnect = (): void => {
    if (this.#leading) this.call("syncAll").catch(() => {});
  };

  /** A page in the back-forward cache would come back unlocked, for whoever presses Back. */
  readonly #putAway = ({ persisted }: PageTransitionEvent): void => {
    if (persisted) void this.end();
  };

  async #lead(): Promise<void> {
    this.#leading = true;
    this.#leadersLink = undefined;
    let wasEvicted;
    do {
      await this.#evictions.mended();
      wasEvicted = this.#evictions.watch();
      await this.call("keepSynced").catch(() => {});
    } while (wasEvicted());
    await this.end();
  }

  #hear(message: TabMessage): void {
    if (message.type === "stored") this.call("refresh").catch(() => {});
    if (message.type === "evicted") this.#evictions.mend();
    if (message.type === "lock") void this.end();
    if (message.type === "hello") this.#shareLink();
    if (message.type === "link" && !this.#leading) {
      this.#leadersLink = message.link;
      this.#showSpaces();
      this.#showStatus();
    }
  }

  #receive({ profile, status, spaces, changed: logs }: News): void {
    this.profile = profile;
    this.#own = { status, spaces };
    // A listener that is told of an item can then find its space.
    this.#showSpaces();
    for (const { space, ids, rows } of logs) {
      const changed = parseItems<Data>(rows, space ?? undefined);
      const present = new Set(changed.map((item) => item.id));
      const removed = ids.filter((id) => !present.has(id));
      if (ids.length > 0) void this.changes.tell({ changed, removed, ...(space && { space }) });
    }
    this.#showStatus();
  }

  #showStatus(): void {
    const status = asLed(this.#own.status, this.#leadersLink, this.#leadersLink);
    if (JSON.stringify(status) === JSON.stringify(this.status)) return;
    this.status = status;
    this.#shareLink();
    void this.statuses.tell(status);
  }

  #showSpaces(): void {
    const spaces = this.#own.spaces.map((space): SpaceInfo => {
      const status = asLed(space.status, this.#leadersLink, this.#leadersLink?.spaces?.[space.id]);
      const isForked = status.alarm?.kind === "roster_forked" && space.state !== "leaving";
      return { ...space, status, state: isForked ? "forked" : space.state };
    });
    if (JSON.stringify(spaces) === JSON.stringify(this.spaces)) return;
    this.spaces = spaces;
    this.#shareLink();
    void this.rosters.tell();
  }

  #shareLink(): void {
    if (!this.#leading) return;
    const spaces = Object.fromEntries(this.spaces.map(({ id, status }) => [id, troubleOf(status)]));
    const link = { connection: this.status.connection, ...troubleOf(this.status), spaces };
    this.#tabs.tell({ type: "link", link });
  }
}

type Trouble = Pick<Status, "alarm" | "problem">;

function troubleOf({ alarm, problem }: Trouble): Trouble {
  return { alarm, problem };
}

/** A log's status, with what only the leading tab can know of it. */
function asLed(status: Status, leader?: LinkStatus, trouble: Trouble = {}): Status {
  return leader ? { ...status, connection: leader.connection, ...troubleOf(trouble) } : status;
}

class Listeners<T> {
  readonly #all = new Set<(value: T) => unknown>();

  add(listener: (value: T) => unknown): () => void {
    this.#all.add(listener);
    return () => void this.#all.delete(listener);
  }

  /** One that throws is reported, and holds up neither the others nor a lock. */
  async tell(value: T): Promise<void> {
    for (const outcome of await Promise.allSettled(
      [...this.#all].map(async (call) => call(value)),
    )) {
      if (outcome.status === "rejected") globalThis.reportError?.(outcome.reason);
    }
  }
}
