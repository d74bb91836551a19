import { useState } from "preact/hooks";
import { count } from "../format.ts";
import { useAccount, useStatus } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Page, Section } from "../ui/Page.tsx";
import { ChangeEmail, ChangePassword, DeleteAccount, describeCost } from "./account.tsx";
import { ConfirmEmail } from "./ConfirmEmail.tsx";
import { Devices, Events } from "./history.tsx";
import { NewCodeDialog } from "./NewCodeDialog.tsx";
import { Setting } from "./Setting.tsx";
import { DisableTotp, EnableTotp } from "./totp.tsx";

type Change =
  | "password"
  | "email"
  | "confirm-email"
  | "code"
  | "rotate"
  | "enable-totp"
  | "disable-totp"
  | "delete";

export default function Security() {
  const account = useAccount();
  const { connection, notices } = useStatus();
  const online = connection === "online";
  const [change, setChange] = useState<Change>();
  const { value, error, reload } = useLoad(async () => {
    const [info, mail, sessions, events] = await Promise.all([
      account.info(),
      account.mailState(),
      account.sessions(),
      account.events(),
    ]);
    return { info, mail, sessions, events };
  }, [online, notices.length]);
  const { info, mail } = value ?? {};

  function onClose(): void {
    setChange(undefined);
    reload();
  }

  const dialog = { totp: info?.totp, onClose };
  const start = (which: Change, text: string, tone?: "danger") => (
    <Button tone={tone} onClick={() => setChange(which)}>
      {text}
    </Button>
  );
  return (
    <Page title="Security" narrow>
      {error && (
        <Notice tone="warning" actions={<Button onClick={reload}>Try again</Button>}>
          {error}
        </Notice>
      )}
      <Section title="Signing in">
        <ul class="lines">
          <Setting title="Email" action={start("email", "Change email")}>
            <bdi>{info?.email ?? account.profile.email}</bdi>
          </Setting>
          {mail?.available && (
            <Setting
              title="Mail"
              action={!mail.confirmed && start("confirm-email", "Confirm email")}
            >
              {mail.confirmed ? "Your address is confirmed." : "Your address is not confirmed."} It
              is told of new devices, lockouts and changes here.
              {mail.confirmed && mail.guards_recovery && " A recovery needs a code sent there too."}
            </Setting>
          )}
          <Setting title="Password" action={start("password", "Change password")}>
            Each guess at it costs {describeCost(info?.kdf ?? account.profile.cost)}.
          </Setting>
          <Setting
            title="Two-step sign-in"
            action={
              info &&
              (info.totp ? start("disable-totp", "Switch off") : start("enable-totp", "Set up"))
            }
          >
            {info?.totp
              ? `On, with ${count(info.backup_codes_left, "backup code")} left.`
              : "Asks for a code from an authenticator app as well."}
          </Setting>
          <Setting title="Recovery code" action={start("code", "Make a new code")}>
            The only way back in without the password. Replace it if it is lost.
          </Setting>
        </ul>
      </Section>
      {value && <Devices sessions={value.sessions} onRevoked={reload} />}
      {value && <Events events={value.events} />}
      <Section title="Last resorts">
        <ul class="lines">
          <Setting title="Replace the data key" action={start("rotate", "Replace the key")}>
            After a device or a code was stolen. Change the password first if that may be known too.
          </Setting>
          <Setting title="Delete the account" action={start("delete", "Delete account", "danger")}>
            Removes everything from the server, what you shared included.
          </Setting>
        </ul>
      </Section>

      {change === "email" && <ChangeEmail {...dialog} />}
      {change === "confirm-email" && (
        <ConfirmEmail guardsRecovery={mail?.guards_recovery ?? false} onClose={onClose} />
      )}
      {change === "password" && <ChangePassword {...dialog} />}
      {change === "enable-totp" && <EnableTotp onClose={onClose} />}
      {change === "disable-totp" && <DisableTotp onClose={onClose} />}
      {change === "delete" && <DeleteAccount {...dialog} />}
      {change === "code" && (
        <NewCodeDialog
          {...dialog}
          title="A new recovery code"
          submit="Use the new code"
          done="The new recovery code is in force. The old one no longer works."
          apply={(request) => account.changeRecoveryCode(request)}
        >
          Save this code first. The old one works until you have confirmed the new one.
        </NewCodeDialog>
      )}
      {change === "rotate" && (
        <NewCodeDialog
          {...dialog}
          title="Replace the data key"
          submit="Replace the key"
          done="The key is replaced, and the new recovery code is in force."
          apply={(request) => account.rotate(request)}
        >
          Everything is sealed anew, and other devices must sign in again. The new key comes with a
          new recovery code: save it first.
        </NewCodeDialog>
      )}
    </Page>
  );
}
