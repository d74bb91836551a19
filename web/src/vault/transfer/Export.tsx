import { useState } from "preact/hooks";
import { filesOf } from "rimfrost";
import { type ExportFormat, exportItems, writeExport } from "rimfrost/vault";
import { count, formatBytes } from "../../format.ts";
import { useAccount } from "../../session/context.ts";
import { permitExport } from "../../session/export.ts";
import { useItems } from "../../session/items.ts";
import { download } from "../../ui/download.ts";
import { Checkbox } from "../../ui/fields.tsx";
import { useLoad } from "../../ui/load.ts";
import { NewPassword } from "../../ui/NewPassword.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { Section } from "../../ui/Page.tsx";
import { ProofForm } from "../../ui/ProofForm.tsx";
import { saveAs } from "../../ui/save.ts";
import { toast } from "../../ui/toast.tsx";
import { Choices } from "../fields.tsx";
import { Tab } from "../Tab.tsx";

const FORMATS = [
  [
    "encrypted",
    "Encrypted",
    "Everything, activities and seeds included, under a passphrase. The age program opens it too.",
  ],
  ["json", "Plain JSON", "All but files, not encrypted."],
  ["kdbx", "KeePass database", "For KeePassXC and its relatives, under a passphrase."],
  ["bitwarden", "Bitwarden JSON", "For moving to Bitwarden, or to most other managers."],
  ["cxf", "Credential Exchange Format", "The FIDO standard for moving, passkeys included."],
  ["csv", "CSV", "For a spreadsheet."],
] as const;

const ENDINGS: Record<ExportFormat, string> = {
  encrypted: ".json.age",
  json: ".json",
  bitwarden: "-bitwarden.json",
  cxf: "-cxf.json",
  kdbx: ".kdbx",
  csv: ".csv",
};

export function Export() {
  const account = useAccount();
  const { email } = account.profile;
  const [format, setFormat] = useState<ExportFormat>("encrypted");
  const [passphrase, setPassphrase] = useState("");
  // A new round empties the forms, so that no password is left in them.
  const [round, setRound] = useState(0);
  const derived = useItems("derived")?.filter(({ trashed }) => !trashed).length ?? 0;
  const files = useLoad(async () => (await account.list()).flatMap(filesOf)).value ?? [];
  const fileBytes = files.reduce((sum, { size }) => sum + size, 0);
  const [withFiles, setWithFiles] = useState(true);
  const [done, setDone] = useState(0);

  async function save({ password }: { password: string }): Promise<void> {
    await permitExport(account, password);
    const items = await account.list();
    const name = `rimfrost-${new Date().toISOString().slice(0, 10)}${ENDINGS[format]}`;
    if (format === "encrypted") {
      const sink = await saveAs(name, withFiles ? fileBytes : 0);
      if (!sink) return;
      const options = { withFiles, onProgress: setDone };
      await writeExport(account, items, passphrase, sink, options).finally(() => setDone(0));
    } else {
      download(name, (await exportItems(items, format, passphrase)) as Uint8Array<ArrayBuffer>);
    }
    toast(`Exported as ${name}.`);
    setPassphrase("");
    setRound(round + 1);
  }

  const isWhole = format === "encrypted" || format === "json";
  const protection =
    format === "encrypted" || format === "kdbx" ? (
      <NewPassword
        label="Passphrase for the file"
        email={email}
        value={passphrase}
        onValue={setPassphrase}
      />
    ) : (
      <Notice tone="warning" title="This file is not encrypted">
        Anyone who gets it can read your passwords. Delete it when you are done with it.
      </Notice>
    );
  const sealing = (
    <>
      {files.length > 0 && (
        <Checkbox
          label={`Include ${count(files.length, "file")} (${formatBytes(fileBytes)})`}
          name="files"
          checked={withFiles}
          onChecked={setWithFiles}
        />
      )}
      {done > 0 && <progress aria-label="Files exported" value={done} max={fileBytes} />}
    </>
  );
  const omissions = (
    <>
      {files.length > 0 && (
        <Notice>
          It leaves out your {count(files.length, "file")}. The encrypted format keeps those.
        </Notice>
      )}
      {!isWhole && derived > 0 && (
        <Notice>
          It leaves out your {count(derived, "derived password")}. The first two formats keep those.
        </Notice>
      )}
      {format === "cxf" && (
        <Notice>
          The standard hands on no passkey that has a signature counter. Few have one.
        </Notice>
      )}
    </>
  );
  return (
    <Tab>
      <div class="measure">
        <Section title="Export">
          <Choices legend="Format" options={FORMATS} value={format} onValue={setFormat} />
          <ProofForm
            key={round}
            label="Account password"
            submit="Export"
            working="Exporting…"
            email={email}
            before={
              <>
                {protection}
                {format === "encrypted" ? sealing : omissions}
              </>
            }
            onProof={save}
          />
        </Section>
      </div>
    </Tab>
  );
}
