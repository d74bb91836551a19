import { useState } from "preact/hooks";
import type { Data } from "rimfrost";
import { isEncrypted, type Opened as OpenedFile, openImport } from "rimfrost/vault";
import { count, messageOf } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { Button } from "../../ui/Button.tsx";
import { Form } from "../../ui/Form.tsx";
import { useLoad } from "../../ui/load.ts";
import { Notice } from "../../ui/Notice.tsx";
import { Empty, Section } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { at, FileField, SecretField } from "../fields.tsx";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { Preview } from "./Preview.tsx";

/** Small enough that the page keeps drawing while each is handed over and comes back. */
const BATCH = 500;

interface Progress {
  saved: number;
  total: number;
  error?: string;
}

export function Import() {
  const account = useAccount();
  const [picked, setPicked] = useState<{ file?: File; round: number }>({ round: 0 });
  const [progress, setProgress] = useState<Progress>();

  async function save(previewed: Data[], from: OpenedFile): Promise<void> {
    const total = previewed.length;
    let saved = 0;
    try {
      setProgress({ saved, total });
      const { items, missing } = await from.storeFiles(account, previewed);
      if (missing > 0) toast(`The export lacks ${count(missing, "file")} that its items list.`);
      while (saved < total) {
        setProgress({ saved, total });
        saved += (await account.putMany(items.slice(saved, saved + BATCH))).length;
      }
      setProgress({ saved, total });
    } catch (thrown) {
      setProgress({ saved, total, error: messageOf(thrown) });
    }
  }

  function again(): void {
    setPicked({ round: picked.round + 1 });
    setProgress(undefined);
  }

  return (
    <Tab>
      {progress ? (
        <Outcome {...progress} onAgain={again} />
      ) : (
        <>
          <Section title="Import a file">
            <p>
              From Bitwarden, Chrome, Firefox, Safari, KeePassXC, 1Password, LastPass or Rimfrost,
              or any CSV file. It is read on this device.
            </p>
            <FileField
              label="File"
              name="file"
              onFile={(file) => setPicked({ file, round: picked.round + 1 })}
            />
          </Section>
          {picked.file && <Opened key={picked.round} file={picked.file} onImport={save} />}
        </>
      )}
    </Tab>
  );
}

interface OpenedProps {
  file: File;
  onImport: (items: Data[], from: OpenedFile) => Promise<void>;
}

function Opened({ file, onImport }: OpenedProps) {
  const { value, error } = useLoad(async () => ({
    plain: (await isEncrypted(file)) ? undefined : await openImport(file),
  }));
  const [passphrase, setPassphrase] = useState("");
  const [decrypted, setDecrypted] = useState<OpenedFile>();
  if (!value) return <Pending error={error} />;
  const opened = decrypted ?? value.plain;
  if (opened) return <Preview bytes={opened.bytes} onImport={(items) => onImport(items, opened)} />;
  const open = async () => setDecrypted(await at("passphrase", openImport(file, passphrase)));
  return (
    <Section title="This file is encrypted">
      <Form submit="Open" working="Decrypting…" onSubmit={open}>
        <SecretField
          label="Passphrase"
          name="passphrase"
          required
          autofocus
          value={passphrase}
          onValue={setPassphrase}
        />
      </Form>
    </Section>
  );
}

function Outcome({ saved, total, error, onAgain }: Progress & { onAgain: () => void }) {
  const again = <Button onClick={onAgain}>Import another file</Button>;
  const done = (
    <div class="actions">
      <Button tone="primary" href="#/vault">
        See the vault
      </Button>
      {again}
    </div>
  );
  return (
    <div aria-live="polite">
      {error ? (
        <Notice tone="danger" title={`Stopped after ${count(saved, "item")}`} actions={again}>
          {error} Importing the same file again adds only the rest.
        </Notice>
      ) : saved < total ? (
        <Section title={`Importing ${count(total, "item")}`}>
          <progress aria-label="Items saved" value={saved} max={total} />
        </Section>
      ) : (
        <Empty title={`${count(total, "item")} imported`} action={done}>
          Unless the file is encrypted, delete it now: it holds your passwords in plain text.
        </Empty>
      )}
    </div>
  );
}
