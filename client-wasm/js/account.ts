import type { Account, Item, Json } from "./api.js";
import { RimfrostError } from "./error.js";
import { parseItems } from "./items.js";
import type { Session } from "./session.js";
import type { Place } from "./store/store.js";

const json = JSON.stringify;

/** The public face of a session: objects on this side, JSON text on the worker's. */
export function accountOf(session: Session, place: Place): Account {
  const call = session.call.bind(session);

  async function get<D>(id: string): Promise<Item<D> | undefined> {
    return parseItems<D>(await call("get", json([id])))[0];
  }

  async function putMany(data: object[]): Promise<string[]> {
    return parse(call("putMany", json(data)));
  }

  function proving(name: Parameters<typeof session.call<"prove">>[1]) {
    return async (request: object): Promise<void> =>
      void (await call("prove", name, json(request)));
  }

  return {
    inMemory: place === "memory",
    get profile() {
      return session.profile;
    },
    get status() {
      return session.status;
    },

    list: async (kind) => parseItems(await call("list", kind)),
    get,
    putMany,
    put: async (data) => existing(await get((await putMany([data]))[0] ?? "")),
    update: async <D>(seen: Item<D>, data: D) =>
      existing(parseItems<D>(await call("update", json(seen), json(data)))[0]),
    resolve: async (seen, field, value) => call("resolve", json(seen), field, json(value)),
    reopen: async (seen, field) => call("reopen", json(seen), field),
    trash: (id) => call("trash", id),
    restore: (id) => call("restore", id),
    delete: (id) => call("delete", id),
    subscribe: (listener) => session.changes.add(listener),

    saveDraft: async (name, draft) => call("saveDraft", name, json(draft)),
    async draft(name) {
      const draft = await call("draft", name);
      return draft === undefined ? undefined : (JSON.parse(draft) as Json);
    },

    onStatus: (listener) => session.statuses.add(listener),
    sync: () => call("sync"),
    unsent: () => parse(call("unsent")),
    discard: async (ids) => call("discard", json(ids)),
    dismissNotices: () => call("dismissNotices"),
    signInAgain: proving("signInAgain"),
    doubts: () => parse(call("doubts")),
    repair: (rotation, agreed) => call("repair", json(rotation), agreed?.recordsAltered ?? true),

    checkPassword: (password) => proving("checkPassword")({ password }),
    changePassword: proving("changePassword"),
    changeRecoveryCode: proving("changeRecoveryCode"),
    rotate: proving("rotate"),

    info: () => parse(call("info")),
    changeEmail: proving("changeEmail"),
    mailState: () => parse(call("mailState")),
    beginEmailConfirmation: () => call("beginEmailConfirmation"),
    confirmEmail: (mailedCode) => call("confirmEmail", mailedCode),
    sessions: () => parse(call("sessions")),
    revokeSession: (id) => call("revokeSession", id),
    events: () => parse(call("events")),
    beginTotp: (proof) => parse(call("prove", "beginTotp", json(proof))),
    confirmTotp: (code) => parse(call("confirmTotp", code)),
    disableTotp: proving("disableTotp"),
    async deleteAccount(proof) {
      await proving("deleteAccount")(proof);
      await session.endEverywhere();
    },

    board: (query) => parse(call("board", query?.tag, query?.cursor)),
    sharedTags: () => parse(call("sharedTags")),

    lock: () => session.endEverywhere(),
    signOut: () => session.endEverywhere(() => call("signOut")),
    onLock: (listener) => session.locks.add(listener),
  };
}

async function parse<T>(answer: Promise<string | undefined>): Promise<T> {
  return JSON.parse((await answer) ?? "null") as T;
}

function existing<D>(item: Item<D> | undefined): Item<D> {
  if (item) return item;
  throw new RimfrostError("not_found", "There is no such item. It was deleted on another device.");
}
