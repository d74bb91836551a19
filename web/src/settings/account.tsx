// The dialogs that change an account, each with fresh proof.

import { useEffect, useState } from "preact/hooks";
import { type Cost, costs, type Proof } from "rimfrost";
import { endVaultWorkers } from "rimfrost/vault";
import { AccountPassword } from "../entry/AccountPassword.tsx";
import { EmailField } from "../entry/fields.tsx";
import { count, formatBytes } from "../format.ts";
import { useAccount, useSession } from "../session/context.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Checkbox, Select } from "../ui/fields.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import { toast } from "../ui/toast.tsx";

interface Props {
  totp?: boolean;
  onClose: () => void;
}

type CostChoice = keyof typeof costs | "keep";

const COST_CHOICES: [CostChoice, string][] = [
  ["keep", "As now, unless that is outdated"],
  ["lowMemory", `For old phones: ${describeCost(costs.lowMemory)}`],
  ["default", `Standard: ${describeCost(costs.default)}`],
  ["high", `High: ${describeCost(costs.high)}`],
  ["highest", `Highest: ${describeCost(costs.highest)}`],
];

export function describeCost({ memory_kib, passes }: Cost): string {
  return `${formatBytes(memory_kib * 1024)} and ${count(passes, "pass", "passes")}`;
}

export function ChangePassword({ totp, onClose }: Props) {
  const account = useAccount();
  const { email } = account.profile;
  const [newPassword, setNewPassword] = useState("");
  const [choice, setChoice] = useState<CostChoice>("keep");
  // The meter has seen the password.
  useEffect(() => endVaultWorkers, []);

  async function change(proof: Proof): Promise<void> {
    await account.changePassword({
      ...proof,
      newPassword,
      cost: choice === "keep" ? undefined : costs[choice],
    });
    toast("The password is changed. Your recovery code still works.");
    onClose();
  }

  return (
    <Dialog title="Change password" onClose={onClose}>
      <p>Other devices will have to sign in again.</p>
      <ProofForm
        label="Current password"
        submit="Change password"
        email={email}
        totp={totp}
        onProof={change}
      >
        <AccountPassword email={email} value={newPassword} onValue={setNewPassword} />
        <Select
          label="Cost of each guess"
          name="cost"
          hint="A higher cost slows a thief, and your own unlock. Every device of yours needs that much memory."
          options={COST_CHOICES}
          value={choice}
          onValue={setChoice}
        />
      </ProofForm>
    </Dialog>
  );
}

export function ChangeEmail({ totp, onClose }: Props) {
  const account = useAccount();
  const [email, setEmail] = useState("");

  async function change(proof: Proof): Promise<void> {
    await account.changeEmail({ ...proof, email });
    toast("The email is changed. Note it beside your recovery code.");
    onClose();
  }

  return (
    <Dialog title="Change email" onClose={onClose}>
      <ProofForm
        submit="Change email"
        totp={totp}
        before={
          <EmailField
            label="New email"
            hint="You sign in and recover with it from now on, so check the spelling."
            autofocus
            value={email}
            onValue={setEmail}
          />
        }
        onProof={change}
      />
    </Dialog>
  );
}

export function DeleteAccount({ totp, onClose }: Props) {
  const { account, leave } = useSession();
  const [sure, setSure] = useState(false);
  return (
    <Dialog title="Delete your account?" onClose={onClose}>
      <p>
        Your activities, listings and vault are removed from the server and from this browser. The
        recovery code cannot bring them back. <a href="#/vault">Export from the vault</a> first if
        you want a copy.
      </p>
      <ProofForm
        submit="Delete for good"
        danger
        email={account.profile.email}
        totp={totp}
        onProof={(proof) => leave(account.deleteAccount(proof), "Your account has been deleted.")}
      >
        <Checkbox
          label="I understand that this cannot be undone"
          name="sure"
          required
          checked={sure}
          onChecked={setSure}
        />
      </ProofForm>
    </Dialog>
  );
}
