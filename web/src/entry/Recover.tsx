import { useState } from "preact/hooks";
import { RimfrostError } from "rimfrost";
import { useClient } from "../client.ts";
import { Button } from "../ui/Button.tsx";
import { Form } from "../ui/Form.tsx";
import { Page } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { AccountPassword } from "./AccountPassword.tsx";
import type { Open } from "./Entry.tsx";
import { EmailField, SharedComputer } from "./fields.tsx";
import { MailedCodeField } from "./MailedCodeField.tsx";
import { CodeField } from "./recovery-code.tsx";

export default function Recover({ open, email: known }: { open: Open; email?: string }) {
  const client = useClient();
  const [typedEmail, setEmail] = useState<string>();
  const [recoveryCode, setRecoveryCode] = useState("");
  const [newPassword, setNewPassword] = useState("");
  const [sharedComputer, setSharedComputer] = useState(false);
  const [mailedCode, setMailedCode] = useState<string>();
  const email = typedEmail ?? known ?? "";

  async function recover(): Promise<void> {
    try {
      await open(client.recover({ email, recoveryCode, mailedCode, newPassword, sharedComputer }));
    } catch (thrown) {
      if (asksForCode(thrown)) setMailedCode("");
      throw thrown;
    }
  }

  async function mailAnother(): Promise<void> {
    // A try with no mailed code is what has one sent.
    await open(client.recover({ email, recoveryCode, newPassword, sharedComputer })).catch(
      (thrown: unknown) => {
        if (!asksForCode(thrown)) throw thrown;
        toast("Another code is on its way. At most five are sent in an hour.");
      },
    );
  }

  return (
    <Page
      title="Recover your account"
      back={{ href: "#/", label: "Back" }}
      lead="Your recovery code gets everything back. Other devices are signed out, and two-step sign-in is switched off."
    >
      <Form
        submit="Recover account"
        subject={email.trim().toLowerCase()}
        working="Working out your keys…"
        onSubmit={recover}
        actions={
          mailedCode !== undefined && <Button onClick={mailAnother}>Mail another code</Button>
        }
      >
        <EmailField value={email} onValue={setEmail} />
        <CodeField
          hint="Nine groups of four. Case, spaces and dashes do not matter."
          value={recoveryCode}
          onValue={setRecoveryCode}
        />
        <AccountPassword email={email} value={newPassword} onValue={setNewPassword} />
        {mailedCode !== undefined && <MailedCodeField value={mailedCode} onValue={setMailedCode} />}
        <SharedComputer checked={sharedComputer} onChecked={setSharedComputer} />
      </Form>
    </Page>
  );
}

function asksForCode(thrown: unknown): boolean {
  return thrown instanceof RimfrostError && thrown.code === "mailed_code_required";
}
