import { useState } from "preact/hooks";
import { useClient, useServerInfo } from "../client.ts";
import { Page } from "../ui/Page.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import type { Open } from "./Entry.tsx";
import { EmailField, RecoveryStillWorks, SharedComputer } from "./fields.tsx";

interface Props {
  open: Open;
  canUnlock: boolean;
  email: string;
  onEmail: (email: string) => void;
}

export function SignIn({ open, canUnlock, email, onEmail }: Props) {
  const client = useClient();
  const [sharedComputer, setSharedComputer] = useState(false);
  const server = useServerInfo().value;
  return (
    <Page title="Sign in" back={canUnlock ? { href: "#/", label: "Unlock" } : undefined}>
      <ProofForm
        submit="Sign in"
        subject={email.trim().toLowerCase()}
        before={<EmailField autofocus value={email} onValue={onEmail} />}
        whileThrottled={<RecoveryStillWorks />}
        onTyping={() => client.prepare("signIn")}
        onProof={(proof) => open(client.signIn({ ...proof, email, sharedComputer }))}
      >
        <SharedComputer checked={sharedComputer} onChecked={setSharedComputer} />
      </ProofForm>
      <nav class="other-ways" aria-label="Other ways in">
        {server?.signups !== "closed" && <a href="#/signup">Create an account</a>}
        <a href="#/recover">Forgot your password?</a>
      </nav>
    </Page>
  );
}
