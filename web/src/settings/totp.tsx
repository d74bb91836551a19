import { useState } from "preact/hooks";
import type { Proof, TotpSetup } from "rimfrost";
import { useAccount } from "../session/context.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form } from "../ui/Form.tsx";
import { Keepsake } from "../ui/Keepsake.tsx";
import { Notice } from "../ui/Notice.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import { QrCode } from "../ui/QrCode.tsx";
import { toast } from "../ui/toast.tsx";

const BACKUP_USE = "Each of these stands in for the authenticator once.";

export function EnableTotp({ onClose }: { onClose: () => void }) {
  const account = useAccount();
  const { email } = account.profile;
  const [setup, setSetup] = useState<TotpSetup>();
  const [code, setCode] = useState("");
  const [backupCodes, setBackupCodes] = useState<string[]>();

  if (backupCodes) {
    return (
      <Dialog key="done" title="Two-step sign-in is on" onClose={onClose}>
        <p>{BACKUP_USE} They are shown only now.</p>
        <Keepsake
          what="backup codes"
          email={email}
          text={backupCodes.join("\n")}
          instructions={BACKUP_USE}
        >
          <ul class="backup-codes mono" aria-label="Backup codes">
            {backupCodes.map((backup) => (
              <li key={backup}>{backup}</li>
            ))}
          </ul>
        </Keepsake>
        <Form submit="I have saved them" onSubmit={onClose} />
      </Dialog>
    );
  }
  return (
    <Dialog title="Set up two-step sign-in" onClose={onClose}>
      {setup ? (
        <Form
          submit="Switch on"
          onSubmit={() => account.confirmTotp(code.trim()).then(setBackupCodes)}
        >
          <p>Scan this with an authenticator app, or type the key into it.</p>
          <QrCode label="QR code with the key" text={setup.uri} />
          <code class="totp-key">{setup.secret.replace(/.{4}(?=.)/g, "$& ")}</code>
          <TextField
            label="Authenticator code"
            name="totp"
            hint="The six digits that the app now shows."
            inputMode="numeric"
            autocomplete="one-time-code"
            required
            autofocus
            mono
            value={code}
            onValue={setCode}
          />
        </Form>
      ) : (
        <ProofForm
          submit="Continue"
          email={email}
          onProof={(proof) => account.beginTotp(proof).then(setSetup)}
        />
      )}
      <Notice>
        Your recovery code still recovers the account without it, and doing so switches two-step
        sign-in off. Unlocking a device that is already signed in needs only the password.
      </Notice>
    </Dialog>
  );
}

export function DisableTotp({ onClose }: { onClose: () => void }) {
  const account = useAccount();
  async function disable(proof: Proof): Promise<void> {
    await account.disableTotp(proof);
    toast("Two-step sign-in is off.");
    onClose();
  }
  return (
    <Dialog title="Switch off two-step sign-in" onClose={onClose}>
      <ProofForm submit="Switch off" danger totp email={account.profile.email} onProof={disable} />
    </Dialog>
  );
}
