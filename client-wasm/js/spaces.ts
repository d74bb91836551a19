import type { Space, SpaceInfo, Status } from "./api.js";
import { RimfrostError } from "./error.js";
import { parseItems } from "./items.js";
import { logOf, parse } from "./log.js";
import type { Session } from "./session.js";

/** An account's spaces. Each stays the same object for as long as the account is in it. */
export class Spaces {
  #byId = new Map<string, Space>();
  #list: readonly Space[] = [];
  #listed: readonly SpaceInfo[] | undefined;

  constructor(
    private readonly session: Session,
    private readonly server: string,
  ) {}

  get all(): readonly Space[] {
    if (this.#listed !== this.session.spaces) {
      this.#listed = this.session.spaces;
      this.#list = this.#listed.map((info) => this.#byId.get(info.id) ?? this.#open(info));
      this.#byId = new Map(this.#list.map((space) => [space.id, space]));
    }
    return this.#list;
  }

  find(id: string): Space | undefined {
    return this.all.find((space) => space.id === id);
  }

  /** The space that a call has just led to. */
  async entered(id: Promise<string>): Promise<Space> {
    const space = this.find(await id);
    if (space) return space;
    throw new RimfrostError("not_found", "That space has ended already. Ask one of its admins.");
  }

  #open(last: SpaceInfo): Space {
    const { session, server } = this;
    const [id, call] = [last.id, session.call.bind(session)];
    const info = () => (last = session.spaces.find((space) => space.id === id) ?? last);
    const space: Space = {
      ...logOf(session, id),
      id,
      get info() {
        return info();
      },
      get status() {
        return info().status;
      },
      onStatus(listener) {
        let told: Status = info().status;
        return session.rosters.add(() => {
          if (JSON.stringify(told) !== JSON.stringify(info().status))
            listener((told = last.status));
        });
      },
      rename: (name) => call("rename", id, name),
      invite: (role) => call("invite", id, role, server),
      withdraw: (invitation) => call("withdraw", id, invitation),
      setRole: (accountId, role) => call("setRole", id, accountId, role),
      remove: (accountId) => call("remove", id, accountId),
      leave: () => call("leave", id),
      close: () => call("close", id),
      forget: () => call("forget", id),
      copy: (name) => this.entered(call("copy", id, name)),
      repair: () => call("repairSpace", id),
      setAside: async () => parseItems(await call("setAside", id)),
      dismissSetAside: () => call("dismissSetAside", id),
      exposures: () => parse(call("exposures", id)),
      dismissExposure: (exposure) => call("dismissExposure", id, exposure),
      markShown: () => call("markShown", id),
    };
    session.logs.set(space, id);
    return space;
  }
}
