import { useLayoutEffect, useState } from "preact/hooks";
import type { Account } from "rimfrost";
import { useClient } from "../client.ts";
import { Update } from "../pwa/Update.tsx";
import { useRoute } from "../router.ts";
import { Button } from "../ui/Button.tsx";
import { lazy } from "../ui/lazy.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Toaster } from "../ui/toast.tsx";
import { Frame } from "./Frame.tsx";
import { noteInvitation, waitingInvitation } from "./invitation.ts";
import { SignIn } from "./SignIn.tsx";
import { Unlock } from "./Unlock.tsx";

// These two bring the password meter, which the sign-in page must not load.
const SignUp = lazy(() => import("./SignUp.tsx"));
const Recover = lazy(() => import("./Recover.tsx"));

/** Shows the account once it has opened. */
export type Open = (opening: Promise<Account>) => Promise<void>;

/** The ways in. Any route of the unlocked app stays in the address bar, and is shown afterwards. */
export function Entry({
  open,
  failure,
  farewell,
}: {
  open: Open;
  failure?: string;
  farewell?: string;
}) {
  const [screen, token] = useRoute().path;
  if (screen === "join" && token) noteInvitation(token);
  const client = useClient();
  const [email, setEmail] = useState("");
  const profiles = useLoad(() => client.profiles());

  // Another tab may have signed in or out.
  useLayoutEffect(() => {
    addEventListener("focus", profiles.reload);
    return () => removeEventListener("focus", profiles.reload);
  }, []);

  function choose() {
    if (screen === "signup") return <SignUp open={open} />;
    if (screen === "recover")
      return <Recover open={open} email={email || profiles.value?.[0]?.email} />;
    if (!profiles.value && !profiles.error) return null;
    const [latest, ...others] = profiles.value ?? [];
    if (screen === "signin" || !latest)
      return <SignIn open={open} canUnlock={!!latest} email={email} onEmail={setEmail} />;
    return (
      <Unlock
        open={open}
        profiles={[latest, ...others]}
        onForgotten={profiles.reload}
        onChosen={setEmail}
      />
    );
  }

  return (
    <Frame>
      <Update />
      {farewell && (
        <div role="status">
          <Notice>{farewell}</Notice>
        </div>
      )}
      {failure && (
        <Notice tone="danger" title="The copy in this browser was not erased">
          {failure}
        </Notice>
      )}
      {profiles.error && (
        <Notice tone="warning" actions={<Button onClick={profiles.reload}>Try again</Button>}>
          {profiles.error}
        </Notice>
      )}
      {waitingInvitation() && screen !== "signup" && (
        <Notice title="You are invited to a space">
          Sign in to join it, or <a href="#/signup">make an account first</a>.
        </Notice>
      )}
      {choose()}
      <Toaster />
    </Frame>
  );
}
