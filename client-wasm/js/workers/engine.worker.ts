// The only place where keys live. It holds one account, and locking ends it.

import { parent } from "#platform";

import type { Door } from "../../generated/door.js";
import type * as engine from "../../generated/engine.js";
import type { Profile, Remembering, SpaceInfo, Status } from "../api.js";
import { toFailure } from "../error.js";
import { link, portOf } from "../rpc.js";
import type { Place, Store } from "../store/store.js";
import type { Cost } from "../wire.js";
import { Host } from "./host.js";
import { KdfPool } from "./kdf-pool.js";
import { loadDoor, loadEngine } from "./modules.js";

/** Which server, and where its accounts are kept. */
export interface Setup {
  server: string;
  place: Place;
  cookies: boolean;
}

export interface News {
  profile: Profile;
  status: Status;
  spaces: SpaceInfo[];
  /** By log, the ids of the items that changed, and as JSON the rows of those that still exist. */
  changed: { space: string | null; ids: string[]; rows: string }[];
}

export interface PageMethods {
  store(place: Place, method: keyof Store, args: unknown[]): Promise<unknown>;
  news(news: News): void;
  startKdf(id: number, port: MessagePort): Promise<never>;
  endKdf(id: number): void;
}

export type WayIn = "signUp" | "signIn" | "unlock" | "recover";
export type AccountCall = Exclude<
  keyof engine.Account,
  symbol | "free" | "news" | "forgetChanges" | "watch"
>;

let account: engine.Account;
/** Reports go out one at a time, so that the page never sees an older one last. */
let reporting: Promise<void> = Promise.resolve();
let reportIsDue = false;

const methods = {
  serverInfo: async (setup: Setup): Promise<string> => (await door(setup)).serverInfo(),
  about: async (setup: Setup): Promise<string> => (await door(setup)).about(),
  async profiles(setup: Setup): Promise<string> {
    const profiles = await (await door(setup)).profiles();
    if (profiles !== "[]") expectEngine();
    return profiles;
  },
  forget: async (setup: Setup, id: string): Promise<boolean> => (await client(setup)).signOut(id),
  async newRecoveryCode(): Promise<string> {
    expectEngine();
    return (await loadDoor()).newRecoveryCode();
  },
  readRecoveryCode: async (typed: string): Promise<string> =>
    (await loadDoor()).readRecoveryCode(typed),

  async prepare(purpose: "signIn" | "unlock", cost: Cost): Promise<void> {
    pool.prepare(purpose === "signIn" ? 2 : 1, cost);
    if (purpose === "unlock") (await loadEngine()).warmUp();
  },

  async open(setup: Setup, way: WayIn, request: string): Promise<News> {
    account = await enter(setup, way, request).catch(blame);
    pool.release();
    const { checkpoint } = JSON.parse(request) as Remembering;
    await (checkpoint &&
      account.remember(checkpoint).catch((error: unknown) => {
        // This worker may be kept for the next try, and must not hold keys meanwhile.
        account.free();
        throw error;
      }));
    // After a sign-in the first list should be whole. What goes wrong shows in the status.
    if (way !== "unlock") await account.syncAll().catch(() => {});
    void account.watch(report);
    account.forgetChanges();
    return JSON.parse(await account.news()) as News;
  },

  /** The page hears of a call's effects before it hears its result. */
  async call(name: AccountCall, args: unknown[]): Promise<unknown> {
    const method = account[name] as (...args: unknown[]) => Promise<unknown>;
    // A transfer of a file has a channel of its own to the page.
    const linked = args.map((arg) => (arg instanceof MessagePort ? link(portOf(arg)).remote : arg));
    return method.apply(account, linked).catch(blame).finally(report);
  },
};

export type EngineMethods = typeof methods;

const page = link<PageMethods>(parent, methods).remote;
const pool = new KdfPool(page);

async function enter(setup: Setup, way: WayIn, request: string): Promise<engine.Account> {
  if (way !== "signIn") return (await client(setup))[way](request);
  const ticket = await (await door(setup)).knock(request);
  (await loadEngine()).warmUp();
  return (await client(setup)).comeIn(request, ticket);
}

/** Starts the download early. A failure shows in the call that needs it. */
function expectEngine(): void {
  loadEngine().catch(() => {});
}

async function door(setup: Setup): Promise<Door> {
  return new (await loadDoor()).Door(host(setup), setup.cookies);
}

async function client(setup: Setup): Promise<engine.Client> {
  return new (await loadEngine()).Client(host(setup), setup.cookies);
}

function host({ server, place, cookies }: Setup): Host {
  const store = new Proxy({} as Store, {
    get:
      (_, method: keyof Store) =>
      (...args: unknown[]) =>
        page.store(place, method, args),
  });
  return new Host(server, cookies, pool, store);
}

function report(): Promise<void> {
  if (reportIsDue) return reporting;
  reportIsDue = true;
  return (reporting = reporting.then(async () => {
    reportIsDue = false;
    page.news(JSON.parse(await account.news()) as News).catch(() => {});
  }));
}

function blame(error: unknown): never {
  throw toFailure(error).code === "out_of_memory" ? (pool.crash ?? error) : error;
}
