import { accountOf } from "./account.js";
import type { Account, Client, Device, Options, Profile } from "./api.js";
import { costs } from "./costs.js";
import { Engine } from "./engine.js";
import { RimfrostError } from "./error.js";
import { Session } from "./session.js";
import { indexedDbStore } from "./store/indexed-db.js";
import { memoryStore } from "./store/memory.js";
import type { Place } from "./store/store.js";
import { tellTabs } from "./tabs.js";
import type { About, ServerInfo } from "./wire.js";
import type { Setup, WayIn } from "./workers/engine.worker.js";

/** A browser keeps its accounts in IndexedDB. Node keeps them in memory, so sync before exit. */
export function connect(options: Options): Client {
  const server = serverUrl(options.server);
  const channelOf = (account: string): string => `rimfrost ${server.href} ${account}`;
  const stores = {
    memory: memoryStore(),
    device: indexedDbStore(`rimfrost ${server.href}`, {
      onWrite: (account) => tellTabs(channelOf(account), { type: "stored" }),
      onLoss: () => sessions.forEach((session) => session.storeWasLost()),
    }),
  };
  const places: Place[] = globalThis.indexedDB ? ["memory", "device"] : ["memory"];
  const sessions = new Set<Session>();
  /** The worker that the next account will take with it. */
  let idle: Engine | undefined;

  const engine = (): Engine => (idle ??= new Engine(stores));

  function endIdle(): void {
    idle?.end();
    idle = undefined;
  }

  /** A worker that failed to load is not asked twice: the next may find the network back. */
  async function ask<T>(call: (remote: Engine["remote"]) => Promise<T>): Promise<T> {
    const asked = engine();
    return call(asked.remote).catch((error: unknown) => {
      if (isCrash(error) && idle === asked) endIdle();
      throw error;
    });
  }

  function setup(place: Place): Setup {
    const cookies = place === "device" && server.origin === globalThis.location?.origin;
    return { server: server.href, place, cookies };
  }

  async function profilesIn(place: Place): Promise<Profile[]> {
    return JSON.parse(await ask((remote) => remote.profiles(setup(place)))) as Profile[];
  }

  async function placeOf(accountId: string): Promise<Place> {
    const inMemory = await stores.memory.read(accountId, Infinity);
    return placeFor({ sharedComputer: inMemory !== undefined });
  }

  function placeFor({ sharedComputer }: Device): Place {
    return sharedComputer || !places.includes("device") ? "memory" : "device";
  }

  /** An account that this page holds in memory stays there, since edits may be waiting in it. */
  async function placeOfEmail(request: Device & { email: string }): Promise<Place> {
    const email = request.email.trim().toLowerCase().normalize();
    const isHeld = (await profilesIn("memory")).some((profile) => profile.email === email);
    return isHeld ? "memory" : placeFor(request);
  }

  async function open(way: WayIn, place: Place, request: object): Promise<Account> {
    const own = engine();
    idle = undefined;
    const first = await own.remote
      .open(setup(place), way, JSON.stringify(request))
      .catch((error) => {
        // It may still owe answers, and the next try can use it.
        if (idle || isCrash(error)) own.end();
        else idle = own;
        throw error;
      });
    const session = new Session(
      own,
      first,
      place === "device" ? channelOf(first.profile.accountId) : undefined,
    );
    sessions.add(session);
    session.locks.add(() => {
      sessions.delete(session);
      // It holds no key, but it may have drawn or read a recovery code.
      endIdle();
    });
    return accountOf(session, place, server.href);
  }

  return {
    serverInfo: async () =>
      JSON.parse(await ask((remote) => remote.serverInfo(setup("memory")))) as ServerInfo,
    about: async () => JSON.parse(await ask((remote) => remote.about(setup("memory")))) as About,
    async profiles() {
      const all = (await Promise.all(places.map(profilesIn))).flat();
      return all.filter((one) => one === all.find(({ accountId }) => accountId === one.accountId));
    },
    prepare(purpose, cost = costs.default) {
      ask((remote) => remote.prepare(purpose, cost)).catch(() => {});
    },
    newRecoveryCode: () => ask((remote) => remote.newRecoveryCode()),
    readRecoveryCode: (typed) => ask((remote) => remote.readRecoveryCode(typed)),

    signUp: (request) => open("signUp", placeFor(request), request),
    signIn: async (request) => open("signIn", await placeOfEmail(request), request),
    recover: async (request) => open("recover", await placeOfEmail(request), request),
    unlock: async (request) => open("unlock", await placeOf(request.accountId), request),
    async forget(accountId) {
      const place = await placeOf(accountId);
      await ask((remote) => remote.forget(setup(place), accountId));
    },

    close() {
      for (const session of sessions) session.close();
      endIdle();
    },
  };
}

function isCrash(error: unknown): boolean {
  return error instanceof RimfrostError && error.code === "internal";
}

function serverUrl(server: string | URL): URL {
  const base = globalThis.location?.href;
  const url = URL.canParse(server, base) ? new URL(server, base) : undefined;
  const isLoopback = /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(url?.hostname ?? "");
  if (url?.protocol !== "https:" && !(url?.protocol === "http:" && isLoopback)) {
    const message = "The server's address must start with https://, or with http:// on loopback.";
    throw new RimfrostError("invalid_input", message);
  }
  return new URL(url.origin + url.pathname.replace(/\/*$/, "/"));
}
