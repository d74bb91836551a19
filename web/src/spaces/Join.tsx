import { useEffect } from "preact/hooks";
import { linkOf, takeConsent } from "../entry/invitation.ts";
import { formatTime } from "../format.ts";
import { navigate } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { Button } from "../ui/Button.tsx";
import { Form } from "../ui/Form.tsx";
import { useLoad } from "../ui/load.ts";
import { Notice } from "../ui/Notice.tsx";
import { Loading, Page } from "../ui/Page.tsx";
import { toastError } from "../ui/toast.tsx";
import { A_ROLE, Handle, ROLES } from "./people.tsx";

/** Its buttons replace this route, so that the link's secret leaves the address bar. */
export function Join({ token }: { token: string }) {
  const account = useAccount();
  const { value: offer, error, reload } = useLoad(() => account.invitation(linkOf(token)));
  const leave = () => navigate("/spaces", { replace: true });

  async function join(): Promise<void> {
    navigate(`/spaces/${(await account.join(linkOf(token))).id}`, { replace: true });
  }

  useEffect(() => void (offer && takeConsent(token) && join().catch(toastError)), [offer]);

  return (
    <Page title="Join a space" narrow>
      {error ? (
        <Notice
          tone="danger"
          title="This link did not work"
          actions={
            <>
              <Button onClick={reload}>Try again</Button>
              <Button onClick={leave}>Your spaces</Button>
            </>
          }
        >
          {error}
        </Notice>
      ) : !offer ? (
        <Loading />
      ) : (
        <div class="card">
          <Form submit="Join" onSubmit={join} actions={<Button onClick={leave}>Not now</Button>}>
            <p>
              <Handle of={offer.by} /> invites you as {A_ROLE[offer.role]}.{" "}
              <span class="muted">{ROLES.find(([role]) => role === offer.role)?.[2]}</span>
            </p>
            <p class="hint">
              The members will see your handle, <bdi>{account.profile.handle}</bdi>, and none of
              your own items. The link works once, until {formatTime(offer.expiresAt)}.
            </p>
          </Form>
        </div>
      )}
    </Page>
  );
}
