import { useState } from "preact/hooks";
import { isEncrypted, type Opened, openImport } from "rimfrost/vault";
import { useLoad } from "../../ui/load.ts";
import { Section } from "../../ui/Page.tsx";
import { FileField } from "../fields.tsx";
import { Tab } from "../Tab.tsx";
import { Pending } from "../values.tsx";
import { Locked } from "./Locked.tsx";
import { Outcome } from "./Outcome.tsx";
import { Preview } from "./Preview.tsx";
import { type Progress, store, undo } from "./store.ts";

export function Import() {
  const [picked, setPicked] = useState<{ file?: File; round: number }>({ round: 0 });
  const [progress, setProgress] = useState<Progress>();

  function again(): void {
    setPicked({ round: picked.round + 1 });
    setProgress(undefined);
  }

  return (
    <Tab>
      <div aria-live="polite">
        {progress && (
          <Outcome progress={progress} onUndo={() => undo(progress, setProgress)} onAgain={again} />
        )}
      </div>
      {!progress && (
        <>
          <Section title="Import a file">
            <p>
              From KeePass, Bitwarden, 1Password, Proton Pass, Dashlane, Enpass, Keeper, LastPass,
              NordPass, RoboForm, Zoho, a browser, an authenticator or Rimfrost; in the Credential
              Exchange Format; or any CSV file. It is read on this device.
            </p>
            <FileField
              label="File"
              name="file"
              onFile={(file) => setPicked({ file, round: picked.round + 1 })}
            />
          </Section>
          {picked.file && <Picked key={picked.round} file={picked.file} onProgress={setProgress} />}
        </>
      )}
    </Tab>
  );
}

/** An age file is opened here, as a stream. Other encrypted files tell the preview that they are. */
function Picked({ file, onProgress }: { file: File; onProgress: (progress: Progress) => void }) {
  const { value, error } = useLoad(async () => ({
    plain: (await isEncrypted(file)) ? undefined : await openImport(file),
  }));
  const [decrypted, setDecrypted] = useState<Opened>();
  if (!value) return <Pending error={error} />;
  const opened = value.plain ?? decrypted;
  if (!opened)
    return (
      <Locked onOpen={async (passphrase) => setDecrypted(await openImport(file, passphrase))} />
    );
  return (
    <Preview
      bytes={opened.bytes}
      onImport={(log, preview) => store(log, opened, preview, onProgress)}
    />
  );
}
