import { type DBSchema, type IDBPDatabase, type IDBPObjectStore, openDB } from "idb";

import { RimfrostError } from "../error.js";
import { cacheName } from "../files/kept.js";
import { join, type PieceKey, PIECES_PER_READ, piecesAfter, split } from "./pieces.js";
import type { Entry, Store } from "./store.js";

/** Version 2 stores entries in pieces, which the code of version 1 would take for damage. */
const VERSION = 2;

interface Schema extends DBSchema {
  accounts: { key: string; value: { revision: number; profile: Uint8Array } };
  entries: { key: PieceKey; value: Entry };
  sessions: { key: string; value: Uint8Array };
}

type Database = IDBPDatabase<Schema>;

/** Browsers flush lazily by default, and "saved" has to outlast a power cut. */
const DURABLE = { durability: "strict" } as const;

export interface Watcher {
  /** An account has changed, so other tabs should follow. */
  onWrite(account: string): void;
  /** The browser may have erased the whole database. Signing out never does that. */
  onLoss(): void;
}

export function indexedDbStore(name: string, { onWrite, onLoss }: Watcher): Store {
  let connection: Promise<Database> | undefined;

  function open(): Promise<Database> {
    const forget = (): void => (connection = undefined);
    connection ??= openDB<Schema>(name, VERSION, {
      upgrade(db, from, _to, tx) {
        // Opening reports the same failure.
        tx.done.catch(() => {});
        if (from > 0) return;
        onLoss();
        db.createObjectStore("accounts");
        db.createObjectStore("entries");
        db.createObjectStore("sessions");
      },
      // A newer version, or clearing the site's data, waits for this connection to close.
      blocking(_current, wanted, event) {
        (event.target as IDBDatabase).close();
        forget();
        if (wanted === null) onLoss();
      },
      terminated() {
        forget();
        onLoss();
      },
    });
    connection.catch(forget);
    return connection;
  }

  async function using<T>(work: (db: Database) => Promise<T>): Promise<T> {
    try {
      return await work(await open());
    } catch (error) {
      // Safari can leave a connection dead and not say so. The next call opens another.
      connection?.then((db) => db.close()).catch(() => {});
      connection = undefined;
      throw explain(error);
    }
  }

  /** Opening would create it, and a shared computer is promised that nothing is stored. */
  async function exists(): Promise<boolean> {
    const all = await indexedDB.databases?.().catch(() => []);
    return all?.some((database) => database.name === name) ?? true;
  }

  return {
    async profiles() {
      if (!connection && !(await exists())) return [];
      return (await using((db) => db.getAll("accounts"))).map((row) => row.profile);
    },

    read: (account, after) =>
      using(async (db) => {
        const tx = db.transaction(["accounts", "entries"]);
        const [row, pieces] = await Promise.all([
          tx.objectStore("accounts").get(account),
          getInBatches(tx.objectStore("entries"), piecesAfter(account, after)),
          tx.done,
        ]);
        return row && { ...row, entries: join(pieces) };
      }),

    write: (account, expected, revision, profile, entry, replaces) =>
      using(async (db) => {
        const tx = db.transaction(["accounts", "entries"], "readwrite", DURABLE);
        const [accounts, entries] = [tx.objectStore("accounts"), tx.objectStore("entries")];
        const steps = async (): Promise<boolean> => {
          const before = await accounts.get(account);
          profile ??= before?.profile;
          if (before?.revision !== expected || !profile) return false;
          if (replaces) await entries.delete(piecesAfter(account, 0));
          for (const [key, piece] of entry ? split(account, { revision, sealed: entry }) : []) {
            await entries.put(piece, key);
          }
          await accounts.put({ revision, profile }, account);
          return true;
        };
        // A step that throws at once would otherwise let the steps before it commit.
        const stepped = steps().catch((error: unknown) => {
          abort(tx);
          throw error;
        });
        const [written] = await Promise.all([stepped, tx.done]);
        if (written) onWrite(account);
        return written;
      }),

    erase: (account) =>
      using(async (db) => {
        const tx = db.transaction(["accounts", "entries", "sessions"], "readwrite", DURABLE);
        await Promise.all([
          tx.objectStore("accounts").delete(account),
          tx.objectStore("entries").delete(piecesAfter(account, 0)),
          tx.objectStore("sessions").delete(account),
          tx.done,
        ]);
        await globalThis.caches?.delete(cacheName(name, account)).catch(() => {});
        onWrite(account);
      }),

    session: (account) => using((db) => db.get("sessions", account)),
    setSession: (account, session) =>
      using(async (db) => void (await db.put("sessions", session, account))),
  };
}

async function getInBatches(
  store: IDBPObjectStore<Schema, ("accounts" | "entries")[], "entries">,
  range: IDBKeyRange,
): Promise<Entry[]> {
  const keys = await store.getAllKeys(range);
  const batches: Promise<Entry[]>[] = [];
  for (let at = 0; at < keys.length; at += PIECES_PER_READ) {
    batches.push(store.getAll(IDBKeyRange.bound(keys[at], range.upper), PIECES_PER_READ));
  }
  return (await Promise.all(batches)).flat();
}

function abort(transaction: { abort(): void }): void {
  try {
    transaction.abort();
  } catch {
    // It has ended already.
  }
}

function explain(error: unknown): RimfrostError {
  const { name } = Object(error) as Partial<Error>;
  const advice: Record<string, string> = {
    QuotaExceededError: "This browser's storage is full. Free some space and try again.",
    VersionError: "This device's copy is from a newer Rimfrost. Reload the page to update.",
  };
  const otherwise = `This browser's storage failed (${name}). Allow site data, or sign in as on a shared computer.`;
  return new RimfrostError("storage", advice[name ?? ""] ?? otherwise);
}
