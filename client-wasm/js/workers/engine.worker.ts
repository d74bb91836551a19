// The only place where keys live. It holds one account, and locking ends it.

import { parent, readWasm } from "#platform";

import init, * as engine from "../../generated/engine.js";
import type { Profile, Status } from "../api.js";
import { didNotLoad, toFailure } from "../error.js";
import { link } from "../rpc.js";
import type { Place, Store } from "../store/store.js";
import type { Cost } from "../wire.js";
import { Host } from "./host.js";
import { KdfPool } from "./kdf-pool.js";

/** Which server, and where its accounts are kept. */
export interface Setup {
  server: string;
  place: Place;
  cookies: boolean;
}

export interface News {
  profile: Profile;
  status: Status;
  /** The ids of the items that changed, and as JSON the rows of those that still exist. */
  changed: string[];
  rows: string;
}

export interface PageMethods {
  store(place: Place, method: keyof Store, args: unknown[]): Promise<unknown>;
  news(news: News): void;
  startKdf(id: number, port: MessagePort): Promise<never>;
  endKdf(id: number): void;
}

export type WayIn = "signUp" | "signIn" | "unlock" | "recover";
export type AccountCall = Exclude<keyof engine.Account, symbol | "free" | "news" | "watch">;

const wasm = readWasm(new URL("../../generated/engine_bg.wasm", import.meta.url));
const ready = init({ module_or_path: wasm }).catch(didNotLoad);
let account: engine.Account;
/** Reports go out one at a time, so that the page never sees an older one last. */
let reporting: Promise<void> = Promise.resolve();
let reportIsDue = false;

const methods = {
  serverInfo: async (setup: Setup): Promise<string> => (await client(setup)).serverInfo(),
  about: async (setup: Setup): Promise<string> => (await client(setup)).about(),
  profiles: async (setup: Setup): Promise<string> => (await client(setup)).profiles(),
  forget: async (setup: Setup, id: string): Promise<boolean> => (await client(setup)).signOut(id),
  newRecoveryCode: (): Promise<string> => ready.then(engine.newRecoveryCode),
  readRecoveryCode: (typed: string): Promise<string> =>
    ready.then(() => engine.readRecoveryCode(typed)),

  prepare(workers: number, cost: Cost): Promise<void> {
    pool.prepare(workers, cost);
    return ready.then(engine.warmUp);
  },

  async open(setup: Setup, way: WayIn, request: string): Promise<News> {
    account = await (await client(setup))[way](request).catch(blame);
    pool.release();
    // After a sign-in the first list should be whole. What goes wrong shows in the status.
    if (way !== "unlock") await account.sync().catch(() => {});
    void account.watch(report);
    return { ...(JSON.parse(await account.news()) as News), changed: [], rows: "[]" };
  },

  /** The page hears of a call's effects before it hears its result. */
  async call(name: AccountCall, args: unknown[]): Promise<unknown> {
    const method = account[name] as (...args: unknown[]) => Promise<unknown>;
    return method.apply(account, args).catch(blame).finally(report);
  },
};

export type EngineMethods = typeof methods;

const page = link<PageMethods>(parent, methods).remote;
const pool = new KdfPool(page);

async function client({ server, place, cookies }: Setup): Promise<engine.Client> {
  await ready;
  const store = new Proxy({} as Store, {
    get:
      (_, method: keyof Store) =>
      (...args: unknown[]) =>
        page.store(place, method, args),
  });
  return new engine.Client(new Host(server, cookies, pool, store), cookies);
}

function report(): Promise<void> {
  if (reportIsDue) return reporting;
  reportIsDue = true;
  return (reporting = reporting.then(async () => {
    reportIsDue = false;
    const news = JSON.parse(await account.news()) as News;
    page.news({ ...news, rows: await account.get(JSON.stringify(news.changed)) }).catch(() => {});
  }));
}

function blame(error: unknown): never {
  throw toFailure(error).code === "out_of_memory" ? (pool.crash ?? error) : error;
}
