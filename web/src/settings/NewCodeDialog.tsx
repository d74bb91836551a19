import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Proof } from "rimfrost";
import { useClient } from "../client.ts";
import { RepeatCode, ShowCode } from "../entry/recovery-code.tsx";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { Form } from "../ui/Form.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import { toast } from "../ui/toast.tsx";

interface Props {
  title: string;
  submit: string;
  /** Said once `apply` has succeeded. */
  done: string;
  totp?: boolean;
  apply: (request: Proof & { recoveryCode: string }) => Promise<void>;
  onClose: () => void;
  children: ComponentChildren;
}

/** Any change that replaces the recovery code. The new one is saved and checked first. */
export function NewCodeDialog({ title, submit, done, totp, apply, onClose, children }: Props) {
  const { email } = useAccount().profile;
  const client = useClient();
  const { value: code, error } = useLoad(() => client.newRecoveryCode());
  const [saved, setSaved] = useState(false);

  async function change(proof: Proof, recoveryCode: string): Promise<void> {
    await apply({ ...proof, recoveryCode });
    toast(done);
    onClose();
  }

  return (
    <Dialog title={title} onClose={onClose}>
      {error && <Notice tone="danger">{error}</Notice>}
      {code && !saved && (
        <>
          <p>{children}</p>
          <ShowCode code={code} email={email} />
          <Form submit="I have saved it" onSubmit={() => setSaved(true)} />
        </>
      )}
      {code && saved && (
        <ProofForm
          submit={submit}
          email={email}
          totp={totp}
          before={<RepeatCode code={code} />}
          actions={<Button onClick={() => setSaved(false)}>Show the code again</Button>}
          onProof={(proof) => change(proof, code)}
        />
      )}
    </Dialog>
  );
}
