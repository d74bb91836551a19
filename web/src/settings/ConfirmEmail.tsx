import { useState } from "preact/hooks";
import { MailedCodeField } from "../entry/MailedCodeField.tsx";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Form } from "../ui/Form.tsx";
import { toast } from "../ui/toast.tsx";

interface Props {
  guardsRecovery: boolean;
  onClose: () => void;
}

export function ConfirmEmail({ guardsRecovery, onClose }: Props) {
  const account = useAccount();
  const [sent, setSent] = useState(false);
  const [code, setCode] = useState("");
  const email = <bdi>{account.profile.email}</bdi>;

  async function send(): Promise<void> {
    await account.beginEmailConfirmation();
    if (sent) toast("Another code is on its way. At most five are sent in an hour.");
    setSent(true);
  }

  async function confirm(): Promise<void> {
    await account.confirmEmail(code);
    toast("Your email is confirmed.");
    onClose();
  }

  return (
    <Dialog title="Confirm your email" onClose={onClose}>
      {sent ? (
        <Form
          key="confirm"
          submit="Confirm"
          onSubmit={confirm}
          actions={<Button onClick={send}>Send another</Button>}
        >
          <p>A code is on its way to {email}.</p>
          <MailedCodeField value={code} onValue={setCode} />
        </Form>
      ) : (
        <Form submit="Send the code" onSubmit={send}>
          <p>A code will be mailed to {email}.</p>
          {guardsRecovery && (
            <p>
              From then on, a recovery needs a code sent there as well as your recovery code. Make
              sure that you can get into that mailbox without Rimfrost.
            </p>
          )}
        </Form>
      )}
    </Dialog>
  );
}
