import { useState } from "preact/hooks";
import type { Role } from "rimfrost";
import { formatTime } from "../format.ts";
import { Setting } from "../settings/Setting.tsx";
import { Button } from "../ui/Button.tsx";
import { copyUntilLock } from "../ui/clipboard.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Form } from "../ui/Form.tsx";
import { QrCode } from "../ui/QrCode.tsx";
import { Choices } from "../vault/fields.tsx";
import type { SpaceView } from "./logs.ts";
import { A_ROLE, Handle, ROLES } from "./people.tsx";

export function Invitations({ space, isAdmin }: { space: SpaceView; isAdmin: boolean }) {
  const [inviting, setInviting] = useState(false);
  return (
    <>
      {space.invitations.length > 0 && (
        <ul class="lines" aria-label="Open invitations">
          {space.invitations.map(({ id, role, by, expiresAt }) => (
            <Setting
              key={id}
              title={`Invitation for ${A_ROLE[role]}`}
              action={isAdmin && <Button onClick={() => space.log.withdraw(id)}>Withdraw</Button>}
            >
              Made by <Handle of={by} />. It works until {formatTime(expiresAt)}.
            </Setting>
          ))}
        </ul>
      )}
      {isAdmin && (
        <div class="actions">
          <Button tone="primary" icon="plus" onClick={() => setInviting(true)}>
            Invite someone
          </Button>
        </div>
      )}
      {inviting && <Invite space={space} onClose={() => setInviting(false)} />}
    </>
  );
}

function Invite({ space, onClose }: { space: SpaceView; onClose: () => void }) {
  const [role, setRole] = useState<Role>("writer");
  const [link, setLink] = useState<string>();
  return (
    <Dialog title="Invite someone" onClose={onClose}>
      {link ? (
        <Link link={link} role={role} onClose={onClose} />
      ) : (
        <Form submit="Make a link" onSubmit={async () => setLink(await space.log.invite(role))}>
          <p>
            They will see everything in <bdi class="person">{space.label}</bdi>, with its earlier
            passwords and its trash.
          </p>
          <Choices legend="Role" options={ROLES} value={role} onValue={setRole} />
        </Form>
      )}
    </Dialog>
  );
}

function Link({ link, role, onClose }: { link: string; role: Role; onClose: () => void }) {
  const [said, setSaid] = useState("");
  const copy = () =>
    copyUntilLock(link).then(
      () => setSaid("Copied."),
      () => setSaid("The browser refused. Select the link and copy it."),
    );
  return (
    <>
      <p>
        <strong>Whoever uses this first gets in, as {A_ROLE[role]}.</strong> Give it to one person,
        in private. It works for 7 days, and is shown only now.
      </p>
      <QrCode text={link} label="QR code with the link" />
      <code class="command invitation" translate={false}>
        {link}
      </code>
      <div class="actions">
        <Button tone="primary" icon="copy" onClick={copy}>
          Copy the link
        </Button>
        <Button onClick={onClose}>Done</Button>
        <span class="progress-note" aria-live="polite">
          {said}
        </span>
      </div>
    </>
  );
}
