import { useState } from "preact/hooks";
import type { Member } from "rimfrost";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { Monogram } from "../ui/Monogram.tsx";
import { Notice } from "../ui/Notice.tsx";
import { Section } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { Choices } from "../vault/fields.tsx";
import { Invitations } from "./Invitations.tsx";
import { canWrite, type SpaceView } from "./logs.ts";
import { Handle, ROLES } from "./people.tsx";

export function Members({ space }: { space: SpaceView }) {
  const me = useAccount().profile.accountId;
  const [dialog, setDialog] = useState<{ member: Member; is: "role" | "removal" }>();
  const isAdmin = space.role === "admin" && canWrite(space);
  const Dialog = dialog?.is === "role" ? ChangeRole : Remove;
  return (
    <Section title="Members">
      <ul class="lines members" aria-label="Members">
        {space.members.map((member) => (
          <li key={member.accountId}>
            <Monogram name={member.handle} />
            <span class="row-text">
              <bdi class="row-title">{member.handle}</bdi>
              <span class="row-detail">
                {ROLES.find(([role]) => role === member.role)?.[1]}
                {member.accountId === me && " · You"}
              </span>
            </span>
            {isAdmin && (
              <span class="actions">
                <Button
                  tone="quiet"
                  label={`Change role of ${member.handle}`}
                  onClick={() => setDialog({ member, is: "role" })}
                >
                  Change role
                </Button>
                {member.accountId !== me && (
                  <Button
                    tone="quiet"
                    label={`Remove ${member.handle}`}
                    onClick={() => setDialog({ member, is: "removal" })}
                  >
                    Remove
                  </Button>
                )}
              </span>
            )}
          </li>
        ))}
      </ul>
      <Invitations space={space} isAdmin={isAdmin} />
      {dialog && (
        <Dialog space={space} member={dialog.member} onClose={() => setDialog(undefined)} />
      )}
    </Section>
  );
}

interface Props {
  space: SpaceView;
  member: Member;
  onClose: () => void;
}

function ChangeRole({ space, member, onClose }: Props) {
  const [role, setRole] = useState(member.role);
  const change = () => role === member.role || space.log.setRole(member.accountId, role);
  return (
    <Confirm title="Change a role" confirm="Change role" onConfirm={change} onClose={onClose}>
      <p>
        What may <Handle of={member} /> do in this space?
      </p>
      <Choices legend="Role" options={ROLES} value={role} onValue={setRole} />
      {member.role === "admin" && role !== "admin" && space.invitations.length > 0 && (
        <Notice>This also withdraws every open invitation.</Notice>
      )}
    </Confirm>
  );
}

function Remove({ space, member, onClose }: Props) {
  async function remove(): Promise<void> {
    await space.log.remove(member.accountId);
    toast("Removed. The space has a new key.");
  }

  return (
    <Confirm
      title="Remove this member?"
      confirm="Remove"
      danger
      onConfirm={remove}
      onClose={onClose}
    >
      <p>
        <Handle of={member} /> can read nothing that is written from now on, but keeps what they
        have seen. You get a checklist of the passwords to change.
      </p>
      {space.invitations.length > 0 && <Notice>This also withdraws every open invitation.</Notice>}
    </Confirm>
  );
}
