// Files that are kept for offline use: the server's own answers, still sealed, in a cache for each
// account. The engine verifies them whenever they are read, as it would the server's.

import { RimfrostError } from "../error.js";

/** The route of a chunk or of the hashes, with the file's id. */
const PART = /^api\/files\/([\w-]+)\/(chunks\/\d+|hashes)/;
/** Only names entries. Nothing is ever asked of it. */
const BASE = "https://kept.invalid/";

/** `store` is the name of the accounts' database. */
export function cacheName(store: string, account: string): string {
  return `${store} ${account} files`;
}

/** In the worker: answers from the cache, and fills it for a file that is to be kept. */
export async function throughCache(
  name: string,
  path: string,
  ask: () => Promise<Response>,
): Promise<Response> {
  const [, id, part] = PART.exec(path) ?? [];
  if (!id || !(await find(name, `${id}/wanted`))) return ask();
  const kept = await find(name, `${id}/${part}`);
  if (kept) return kept;
  const answer = await ask();
  if (answer.status !== 200) return answer;
  const cache = await caches.open(name);
  try {
    await cache.put(`${BASE}${id}/${part}`, new Response(answer.body));
  } catch (thrown) {
    if ((thrown as Error).name !== "QuotaExceededError") throw thrown;
    await cache.delete(`${BASE}${id}/wanted`);
  }
  return (await find(name, `${id}/${part}`)) ?? ask();
}

/** `fetchAll` reads the file through the engine. It counts as kept once that has verified. */
export async function keep(name: string, id: string, fetchAll: () => Promise<void>): Promise<void> {
  const full = () =>
    new RimfrostError("storage", "This browser has no room to keep it. Free some, and try again.");
  const mark = (state: string) =>
    caches
      .open(name)
      .then((cache) => cache.put(`${BASE}${id}/${state}`, new Response()))
      .catch(() => Promise.reject(full()));
  await mark("wanted");
  try {
    await fetchAll();
    if (!(await find(name, `${id}/wanted`))) throw full();
    await mark("whole");
  } catch (thrown) {
    // What came before a cut connection serves the next try.
    if ((thrown as RimfrostError).code !== "offline") await forget(name, (other) => other === id);
    throw thrown;
  }
}

export async function isKept(name: string, id: string): Promise<boolean> {
  return (await find(name, `${id}/whole`)) !== undefined;
}

export async function forget(name: string, which: (id: string) => boolean): Promise<void> {
  if (!(await globalThis.caches?.has(name).catch(() => false))) return;
  const cache = await caches.open(name);
  for (const entry of await cache.keys()) {
    if (which(entry.url.slice(BASE.length).split("/")[0]!)) await cache.delete(entry);
  }
}

/** Unlike opening the cache, this never creates it. */
async function find(cacheName: string, entry: string): Promise<Response | undefined> {
  return globalThis.caches?.match(BASE + entry, { cacheName }).catch(() => undefined);
}
