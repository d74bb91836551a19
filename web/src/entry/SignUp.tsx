// Three steps. Nothing is sent before the last, so a closed tab leaves no account behind whose
// recovery code nobody has.

import { useState } from "preact/hooks";
import { costs, RimfrostError } from "rimfrost";
import { useClient, useServerInfo } from "../client.ts";
import { fetchUpdate } from "../pwa/Update.tsx";
import { navigate, useRoute } from "../router.ts";
import { Button } from "../ui/Button.tsx";
import { TextField } from "../ui/fields.tsx";
import { Form } from "../ui/Form.tsx";
import { NewPassword } from "../ui/NewPassword.tsx";
import { Notice } from "../ui/Notice.tsx";
import { Loading, Page } from "../ui/Page.tsx";
import type { Open } from "./Entry.tsx";
import { EmailField, LowMemory, SharedComputer } from "./fields.tsx";
import { acceptInvitation, waitingInvitation } from "./invitation.ts";
import { RepeatCode, ShowCode } from "./recovery-code.tsx";

const BLANK = {
  email: "",
  handle: "",
  password: "",
  invite: "",
  lowMemory: false,
  sharedComputer: false,
};
/** Refusals that the last step lets the person mend without starting over. */
const ABOUT_DETAILS = ["email_taken", "handle_taken", "invite_required", "invalid_input"];

export default function SignUp({ open }: { open: Open }) {
  const { path, query } = useRoute();
  const client = useClient();
  const server = useServerInfo();
  const [details, setDetails] = useState(BLANK);
  const [code, setCode] = useState("");
  const [approved, setApproved] = useState<string>();
  const [refusals, setRefusals] = useState<string[]>([]);

  const set = (change: Partial<typeof BLANK>) => setDetails((old) => ({ ...old, ...change }));
  const linked = query.get("invite");
  const spaceLink = waitingInvitation();
  const linkCounts =
    server.value?.signups === "invite" && server.value.features.includes("link_signups");
  const route = (step: string) => `/signup${step}${linked ? `?${query.toString()}` : ""}`;
  const step = approved === details.password ? path[1] : undefined;

  async function approve(): Promise<void> {
    if (!code) setCode(await client.newRecoveryCode());
    setApproved(details.password);
    navigate(route("/code"));
  }

  async function create(): Promise<void> {
    const { email, handle, password, lowMemory, sharedComputer } = details;
    const opening = client.signUp({
      email,
      handle: handle.trim(),
      password,
      sharedComputer,
      recoveryCode: code,
      cost: lowMemory ? costs.lowMemory : undefined,
      invite: details.invite.trim().split("invite=").at(-1) || linked || undefined,
      link: linkCounts ? spaceLink : undefined,
    });
    opening.then(acceptInvitation, () => undefined);
    await open(opening).catch((thrown: unknown) => {
      if (thrown instanceof RimfrostError) setRefusals([...refusals, thrown.code]);
      throw thrown;
    });
  }

  const needsInvite =
    (server.value?.signups === "invite" && !linked && !(linkCounts && spaceLink)) ||
    refusals.includes("invite_required");
  const identity = (
    <>
      {needsInvite && (
        <TextField
          label="Invitation"
          name="invite"
          hint={
            spaceLink
              ? "Your link to the space does not make an account here. Ask whoever runs this server for an invitation to sign up, and paste it here."
              : "This server is by invitation. Paste the link from whoever runs it."
          }
          required
          value={details.invite}
          onValue={(invite) => set({ invite })}
        />
      )}
      <EmailField
        hint="You sign in with it."
        value={details.email}
        onValue={(email) => set({ email })}
      />
      <TextField
        label="Handle"
        name="handle"
        hint="The name that other members see in spaces, and on what you share openly."
        autocomplete="nickname"
        required
        value={details.handle}
        onValue={(handle) => set({ handle })}
      />
    </>
  );
  const lowMemory = (
    <LowMemory checked={details.lowMemory} onChecked={(lowMemory) => set({ lowMemory })} />
  );

  if (step === "code") {
    return (
      <Page
        key={step}
        title="Save your recovery code"
        back={{ href: `#${route("")}`, label: "Your details" }}
        lead="If you forget your password, this is the only way back in. Nobody can reset it for you, not even whoever runs the server."
      >
        <ShowCode code={code} email={details.email.trim()} />
        <Form submit="I have saved it" onSubmit={() => navigate(route("/confirm"))} />
      </Page>
    );
  }
  if (step === "confirm") {
    return (
      <Page
        key={step}
        title="Check your copy"
        back={{ href: `#${route("/code")}`, label: "Show the code again" }}
        lead="Your account is created once the code is known to be safe."
      >
        <Form submit="Create account" working="Making your keys…" onSubmit={create}>
          <RepeatCode code={code} />
          {refusals.some((refusal) => ABOUT_DETAILS.includes(refusal)) && identity}
          {refusals.includes("out_of_memory") && lowMemory}
        </Form>
      </Page>
    );
  }
  if (!server.value && !server.error) return <Loading />;
  return (
    <Page
      title="Create an account"
      back={{ href: "#/signin", label: "Sign in" }}
      lead={
        spaceLink
          ? "You join the space once you have one."
          : linked && "You have been invited. Welcome."
      }
    >
      {!server.value ? (
        <Notice tone="danger" actions={<Button onClick={server.reload}>Try again</Button>}>
          {server.error}
        </Notice>
      ) : server.value.signups === null ? (
        <Notice actions={<Button onClick={fetchUpdate}>Get the update</Button>}>
          This server has a newer way of signing up. Update the app to create an account.
        </Notice>
      ) : server.value.signups === "closed" ? (
        <Notice>This server takes no new accounts. Ask whoever runs it.</Notice>
      ) : (
        <Form submit="Continue" onSubmit={approve}>
          {identity}
          <NewPassword
            label="Password"
            email={details.email}
            requireClasses={server.value.require_password_classes}
            value={details.password}
            onValue={(password) => set({ password })}
          />
          {lowMemory}
          <SharedComputer
            checked={details.sharedComputer}
            onChecked={(sharedComputer) => set({ sharedComputer })}
          />
        </Form>
      )}
    </Page>
  );
}
