import { useState } from "preact/hooks";
import { navigate } from "../router.ts";
import { useSession } from "../session/context.ts";
import { Setting } from "../settings/Setting.tsx";
import { Button } from "../ui/Button.tsx";
import { Empty, Page, Section } from "../ui/Page.tsx";
import { toast } from "../ui/toast.tsx";
import { Ending } from "./Ending.tsx";
import { Exposures } from "./Exposures.tsx";
import { canWrite, type SpaceView, useSpace } from "./logs.ts";
import { Members } from "./Members.tsx";
import { NameDialog } from "./NameDialog.tsx";
import { Standing } from "./Standing.tsx";

const BACK = { href: "#/spaces", label: "Spaces" };

export function SpacePage({ id }: { id: string }) {
  const space = useSpace(id);
  const { memory } = useSession();
  const [renaming, setRenaming] = useState(false);
  if (!space) {
    return (
      <Page title="Space" back={BACK} narrow>
        <Empty title="You are not in this space">You left or were removed, or it was closed.</Empty>
      </Page>
    );
  }

  function show(screen: "vault" | "list"): void {
    memory.set(`${screen}/place`, id);
    navigate(`/${screen}`);
  }

  const isIn = space.role !== undefined;
  const actions = isIn && (
    <>
      <Button icon="key" onClick={() => show("vault")}>
        Items
      </Button>
      <Button icon="list" onClick={() => show("list")}>
        Activities
      </Button>
      {canWrite(space) && <Button icon="edit" label="Rename" onClick={() => setRenaming(true)} />}
    </>
  );
  return (
    <Page title={space.label} tabTitle="Space" back={BACK} actions={actions} narrow>
      <Standing space={space} />
      {isIn && (
        <>
          <Exposures space={space} />
          <Members space={space} />
          <Fingerprint space={space} />
        </>
      )}
      <Ending space={space} />
      {renaming && (
        <NameDialog
          title="Rename this space"
          confirm="Rename"
          initial={space.name}
          onName={space.log.rename}
          onClose={() => setRenaming(false)}
        />
      )}
    </Page>
  );
}

function Fingerprint({ space: { log, status } }: { space: SpaceView }) {
  const sync = () => log.sync().then(() => toast("This space is synced."));
  return (
    <Section title="Sync">
      <ul class="lines">
        <Setting title="Fingerprint" action={<Button onClick={sync}>Sync now</Button>}>
          <code class="fingerprint">{status.fingerprint}</code>
          Compare it with another member's, in person or on a call. If they differ after you have
          both synced, the server is hiding something from one of you, such as a removal.
        </Setting>
      </ul>
    </Section>
  );
}
