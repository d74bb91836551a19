import { useState } from "preact/hooks";
import { Form } from "../../ui/Form.tsx";
import { Section } from "../../ui/Page.tsx";
import { at, FileField, SecretField } from "../fields.tsx";

interface Props {
  takesKeyFile?: boolean;
  /** What it rejects with is shown beside the passphrase. */
  onOpen: (passphrase: string, keyFile?: Uint8Array) => Promise<void>;
}

/** Asks for what opens an encrypted file. */
export function Locked({ takesKeyFile, onOpen }: Props) {
  const [passphrase, setPassphrase] = useState("");
  const [keyFile, setKeyFile] = useState<File>();
  const open = async () =>
    at("passphrase", onOpen(passphrase, keyFile && new Uint8Array(await keyFile.arrayBuffer())));
  return (
    <Section title="This file is encrypted">
      <Form submit="Open" working="Decrypting…" onSubmit={open}>
        <SecretField
          label="Passphrase"
          name="passphrase"
          hint="The one that the file was saved with."
          required={!takesKeyFile}
          autofocus
          value={passphrase}
          onValue={setPassphrase}
        />
        {takesKeyFile && (
          <FileField
            label="Key file"
            name="key-file"
            hint="If the database has one."
            optional
            onFile={setKeyFile}
          />
        )}
      </Form>
    </Section>
  );
}
