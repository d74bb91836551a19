import { useState } from "preact/hooks";
import type { Profile } from "rimfrost";
import { useClient } from "../client.ts";
import { count } from "../format.ts";
import { stopGuarding } from "../session/unsent-edits.ts";
import { Confirm } from "../ui/Dialog.tsx";
import { Select } from "../ui/fields.tsx";
import { Notice } from "../ui/Notice.tsx";
import { Page } from "../ui/Page.tsx";
import { ProofForm } from "../ui/ProofForm.tsx";
import type { Open } from "./Entry.tsx";
import { RecoveryStillWorks } from "./fields.tsx";

interface Props {
  open: Open;
  profiles: [Profile, ...Profile[]];
  onForgotten: () => void;
  /** Told whose account is on the form, for the recovery. */
  onChosen: (email: string) => void;
}

export function Unlock({ open, profiles, onForgotten, onChosen }: Props) {
  const client = useClient();
  const [chosen, setChosen] = useState<string>();
  const [forgetting, setForgetting] = useState(false);
  const {
    accountId,
    email,
    cost,
    waiting = 0,
  } = profiles.find((one) => one.accountId === chosen) ?? profiles[0];
  const choices = profiles.map((one) => [one.accountId, `${one.email} (${one.handle})`] as const);

  async function forget(): Promise<void> {
    await client.forget(accountId);
    stopGuarding(accountId);
    onForgotten();
  }

  return (
    <Page title="Unlock" lead={profiles.length === 1 && <bdi>{email}</bdi>}>
      <ProofForm
        submit="Unlock"
        email={email}
        before={
          profiles.length > 1 && (
            <Select
              label="Account"
              name="account"
              options={choices}
              value={accountId}
              onValue={setChosen}
            />
          )
        }
        whileThrottled={<RecoveryStillWorks />}
        onTyping={() => client.prepare("unlock", cost)}
        onProof={(proof) => open(client.unlock({ ...proof, accountId }))}
      />
      <nav class="other-ways" aria-label="Other ways in">
        <a href="#/recover" onClick={() => onChosen(email)}>
          Forgot your password?
        </a>
        <a href="#/signin">Use another account</a>
        <button type="button" onClick={() => setForgetting(true)}>
          Remove from this device
        </button>
      </nav>
      {forgetting && (
        <Confirm
          title="Remove from this device?"
          confirm="Remove"
          danger
          onConfirm={forget}
          onClose={() => setForgetting(false)}
        >
          {waiting > 0 && (
            <Notice
              tone="danger"
              title={`${count(waiting, "edit has", "edits have")} not reached the server`}
            >
              Unlock and sync first, or you lose what is waiting.
            </Notice>
          )}
          <p>
            This erases the copy of <bdi>{email}</bdi> in this browser, with any edits that have not
            reached the server. The account stays, and you can sign in to it again.
          </p>
        </Confirm>
      )}
    </Page>
  );
}
