// Members, roles and changes of a roster, in words.

import { Fragment } from "preact";
import type { Member, Role, RosterChange } from "rimfrost";

export const ROLES = [
  ["reader", "Reader", "Sees and copies every item, passwords included."],
  ["writer", "Writer", "Also adds, edits and deletes items."],
  ["admin", "Admin", "Also invites and removes people, and can close the space."],
] as const;

export const A_ROLE: Record<Role, string> = {
  reader: "a reader",
  writer: "a writer",
  admin: "an admin",
};

export function Handle({ of }: { of: Member }) {
  return <bdi class="person">{of.handle}</bdi>;
}

export function Handles({ members }: { members: Member[] }) {
  return (
    <>
      {members.map((member, at) => (
        <Fragment key={member.accountId}>
          {at > 0 && ", "}
          <Handle of={member} />
        </Fragment>
      ))}
    </>
  );
}

/** Whether a member should hear of it. What they did by hand, they know. */
export function isNews({ act, by }: RosterChange, me: string): boolean {
  if (act === "set_role" || act === "remove") return by.accountId !== me;
  return act === "admit" || act === "leave" || act === "replace_keys";
}

export function Happened({ change: { act, by, whom = by } }: { change: RosterChange }) {
  const [admin, member] = [<Handle of={by} />, <Handle of={whom} />];
  switch (act) {
    case "admit":
      return (
        <>
          {member} joined as {A_ROLE[whom.role]}.
        </>
      );
    case "set_role":
      return (
        <>
          {admin} made {member} {A_ROLE[whom.role]}.
        </>
      );
    case "remove":
      return (
        <>
          {admin} removed {member}.
        </>
      );
    case "leave":
      return <>{member} left.</>;
    default:
      return (
        <>{member} has new keys, as after replacing their data key. If they did not, remove them.</>
      );
  }
}
