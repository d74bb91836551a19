import { useState } from "preact/hooks";
import type { SpaceState } from "rimfrost";
import { count } from "../format.ts";
import { navigate } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { NoItems } from "../session/NoItems.tsx";
import { Button } from "../ui/Button.tsx";
import { Confirm } from "../ui/Dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { FieldError } from "../ui/Form.tsx";
import { Monogram } from "../ui/Monogram.tsx";
import { Page } from "../ui/Page.tsx";
import { VirtualList } from "../ui/VirtualList.tsx";
import { type SpaceView, useSpaces } from "./logs.ts";
import { NameDialog } from "./NameDialog.tsx";
import { A_ROLE } from "./people.tsx";

const STATES: Record<SpaceState, string | undefined> = {
  open: undefined,
  waiting: "Waiting",
  unsynced: "Not here yet",
  awaiting_admin: "Waiting",
  leaving: "Leaving",
  forked: "Read-only",
};

export function SpaceList() {
  const account = useAccount();
  const spaces = useSpaces();
  const [dialog, setDialog] = useState<"create" | "join">();
  const close = () => setDialog(undefined);
  const actions = (
    <>
      <Button icon="link" onClick={() => setDialog("join")}>
        Use a link
      </Button>
      <Button tone="primary" icon="plus" onClick={() => setDialog("create")}>
        New space
      </Button>
    </>
  );
  return (
    <Page title="Spaces" actions={actions} narrow>
      {spaces.length === 0 ? (
        <NoItems title="Nothing shared yet">
          A space holds logins, notes and plans that you share with a household or a team. Only its
          members can read them, and the server cannot add one.
        </NoItems>
      ) : (
        <VirtualList label="Spaces" items={spaces} rowHeight={4}>
          {(space) => <Row space={space} />}
        </VirtualList>
      )}
      {dialog === "create" && (
        <NameDialog
          title="New space"
          confirm="Create"
          onName={async (name) => navigate(`/spaces/${(await account.createSpace(name)).id}`)}
          onClose={close}
        />
      )}
      {dialog === "join" && <PasteLink onClose={close} />}
    </Page>
  );
}

function Row({ space: { id, label, members, role, state, status } }: { space: SpaceView }) {
  const flag = STATES[state] ?? (status.alarm && "Failed its check");
  return (
    <a class="row-main" href={`#/spaces/${id}`}>
      <Monogram name={label} />
      <span class="row-text">
        <bdi class="row-title">{label}</bdi>
        {role && (
          <span class="row-detail">
            {count(members.length, "member")} · You are {A_ROLE[role]}
          </span>
        )}
      </span>
      {flag && <span class="badge warning">{flag}</span>}
    </a>
  );
}

/** An installed app has no address bar to paste a link into. */
function PasteLink({ onClose }: { onClose: () => void }) {
  const [link, setLink] = useState("");

  function follow(): void {
    const [, address = "", token] = /(\S*)#\/join\/([\w-]+)/.exec(link) ?? [];
    if (!token) throw new FieldError("link", "That is not a link to a space. Copy all of it.");
    if (URL.canParse(address) && new URL(address).host !== location.host) {
      const advice = "Open it in the browser, with an account on that server.";
      throw new FieldError("link", `That link is for ${new URL(address).host}. ${advice}`);
    }
    navigate(`/join/${token}`);
  }

  return (
    <Confirm title="Join a space" confirm="Continue" onConfirm={follow} onClose={onClose}>
      <TextField
        label="Link"
        name="link"
        hint="From one of the space's admins."
        required
        autofocus
        mono
        value={link}
        onValue={setLink}
      />
    </Confirm>
  );
}
