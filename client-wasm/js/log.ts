import type { Item, Log } from "./api.js";
import { RimfrostError } from "./error.js";
import { filesIn } from "./files/transfers.js";
import { parseItems } from "./items.js";
import type { Session } from "./session.js";

const json = JSON.stringify;

/** The calls that the own log and a space share, but for those on their status. */
export function logOf(session: Session, space?: string): Omit<Log, "status" | "onStatus"> {
  const call = session.call.bind(session);

  async function get<D>(id: string): Promise<Item<D> | undefined> {
    return parseItems<D>(await call("get", space, json([id])), space)[0];
  }

  async function putMany(data: object[]): Promise<string[]> {
    return parse(call("putMany", space, json(data)));
  }

  /** An edit sent to the wrong log would share an item, or make a private copy, unasked. */
  function own<I extends Item<unknown>>(item: I): I {
    if (item?.space === space) return item;
    const message = "That item is in another log. Call the space or the account that listed it.";
    throw new RimfrostError("invalid_input", message);
  }

  function spaceOf(log: Log): string | undefined {
    if (session.logs.has(log)) return session.logs.get(log);
    throw new RimfrostError("invalid_input", "Choose this account, or one of its spaces.");
  }

  return {
    ...filesIn(session, space),
    list: async (kind) => parseItems(await call("list", space, kind), space),
    get,
    putMany,
    put: async (data) => existing(await get((await putMany([data]))[0] ?? "")),
    update: async <D>(seen: Item<D>, data: D) =>
      existing(parseItems<D>(await call("update", space, json(own(seen)), json(data)), space)[0]),
    resolve: async (seen, field, value) =>
      call("resolve", space, json(own(seen)), field, json(value)),
    reopen: async (seen, field) => call("reopen", space, json(own(seen)), field),
    trash: (id) => call("trash", space, id),
    restore: (id) => call("restore", space, id),
    delete: (id) => call("delete", space, id),
    async moveTo(items, to, { withHistory = false } = {}) {
      return parse(call("moveTo", space, json(items.map(own)), spaceOf(to), withHistory));
    },
    subscribe: (listener) =>
      session.changes.add((changes) => changes.space === space && listener(changes)),
    sync: () => call("sync", space),
    unsent: () => parse(call("unsent", space)),
    discard: async (ids) => call("discard", space, json(ids)),
  };
}

export async function parse<T>(answer: Promise<string | undefined>): Promise<T> {
  return JSON.parse((await answer) ?? "null") as T;
}

function existing<D>(item: Item<D> | undefined): Item<D> {
  if (item) return item;
  throw new RimfrostError("not_found", "There is no such item. It was deleted on another device.");
}
