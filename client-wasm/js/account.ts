import type { Account, Json } from "./api.js";
import { parseItems } from "./items.js";
import { logOf, parse } from "./log.js";
import type { Session } from "./session.js";
import { Spaces } from "./spaces.js";
import type { Place } from "./store/store.js";

const json = JSON.stringify;

/** The public face of a session: objects on this side, JSON text on the worker's. */
export function accountOf(session: Session, place: Place, server: string): Account {
  const call = session.call.bind(session);
  const spaces = new Spaces(session, server);

  function proving(name: Parameters<typeof session.call<"prove">>[1]) {
    return async (request: object): Promise<void> =>
      void (await call("prove", name, json(request)));
  }

  const account: Account = {
    ...logOf(session),
    inMemory: place === "memory",
    get profile() {
      return session.profile;
    },
    get status() {
      return session.status;
    },

    get spaces() {
      return spaces.all;
    },
    onSpaces: (listener) => session.rosters.add(() => listener(spaces.all)),
    space: (id) => spaces.find(id),
    createSpace: (name) => spaces.entered(call("createSpace", name)),
    invitation: (link) => parse(call("invitation", link)),
    join: (link) => spaces.entered(call("join", link)),
    async listAll<D>(kind?: string) {
      const logs = (await call("listAll", kind)) as [space: string | undefined, rows: string][];
      return logs.flatMap(([space, rows]) => parseItems<D>(rows, space));
    },
    subscribeAll: (listener) => session.changes.add(listener),
    syncAll: () => call("syncAll"),

    saveDraft: async (name, draft) => call("saveDraft", name, json(draft)),
    async draft(name) {
      const draft = await call("draft", name);
      return draft === undefined ? undefined : (JSON.parse(draft) as Json);
    },

    onStatus: (listener) => session.statuses.add(listener),
    dismissNotices: () => call("dismissNotices"),
    signInAgain: proving("signInAgain"),
    doubts: () => parse(call("doubts")),
    repair: (rotation, agreed) =>
      call("repair", json(rotation), agreed && json([agreed.recordsAltered, agreed.commitsLost])),
    checkpoint: () => call("checkpoint"),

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
  session.logs.set(account, undefined);
  return account;
}
