import { useState } from "preact/hooks";
import { type Gokey, makeDefault, newSeed, type SeedSource } from "rimfrost/vault";
import { navigate } from "../../router.ts";
import { useAccount } from "../../session/context.ts";
import { Button } from "../../ui/Button.tsx";
import { TextField } from "../../ui/fields.tsx";
import { FieldError, Form } from "../../ui/Form.tsx";
import { NewPassword } from "../../ui/NewPassword.tsx";
import { Notice } from "../../ui/Notice.tsx";
import { Page } from "../../ui/Page.tsx";
import { toast } from "../../ui/toast.tsx";
import { at, Choices, FileField, SecretField } from "../fields.tsx";

const SEED_BYTES = 256;
const GOKEYS = [
  [
    "0.2",
    "gokey 0.2 or later",
    "The passphrase protects the file. The passwords differ from those of gokey 0.1.",
  ],
  [
    "0.1",
    "gokey 0.1",
    "As in Debian 12. Through a flaw in that version, the seed’s file gives every password even without its passphrase.",
  ],
] as const;
const FILES = [...GOKEYS, ["raw", "None: raw bytes", "256 bytes with no passphrase."]] as const;

export function AddButtons() {
  return (
    <div class="actions">
      <Button tone="primary" href="#/vault/seeds/new">
        Create a seed
      </Button>
      <Button href="#/vault/seeds/import">Import a seed</Button>
    </div>
  );
}

/** `replace` creates a seed that follows gokey 0.2, and makes it the default. */
export function AddSeed({ way }: { way: string }) {
  const [fromFile, replaces] = [way === "import", way === "replace"];
  const account = useAccount();
  const [title, setTitle] = useState("");
  const [gokey, setGokey] = useState<Gokey | "raw">(fromFile ? "0.1" : "0.2");
  const [file, setFile] = useState<File>();
  const [passphrase, setPassphrase] = useState("");

  async function source(): Promise<SeedSource> {
    if (!fromFile && gokey !== "raw") return { passphrase, gokey };
    if (file?.size !== SEED_BYTES) {
      throw new FieldError("file", "A seed file has exactly 256 bytes. Choose the original file.");
    }
    const bytes = new Uint8Array(await file.arrayBuffer());
    return gokey === "raw" ? { file: bytes } : { file: bytes, passphrase, gokey };
  }

  async function save(): Promise<void> {
    const others = await account.list("seed");
    const seed = await at("passphrase", newSeed(title, await source(), others));
    await account.put(replaces ? await makeDefault(seed, others) : seed);
    navigate("/vault/seeds", { replace: true });
    toast(fromFile ? "Seed imported." : "Seed created. Now export it, as a backup.");
  }

  return (
    <Page
      title={fromFile ? "Import a seed" : "Create a seed"}
      lead={
        replaces
          ? "It follows gokey 0.2, and becomes the default. No password changes until you move its site."
          : "It is added beside your other seeds, and changes no password."
      }
      back={{ href: "#/vault/seeds", label: "Seeds" }}
      narrow
    >
      <div class="card">
        <Form
          submit={fromFile ? "Import" : "Create"}
          onSubmit={save}
          actions={<Button href="#/vault/seeds">Cancel</Button>}
        >
          <TextField label="Name" name="title" hint="Optional." value={title} onValue={setTitle} />
          {fromFile && <FileField label="Seed file" name="file" onFile={setFile} />}
          {!replaces && (
            <Choices<Gokey | "raw">
              legend={
                fromFile
                  ? "Which gokey was it used with?"
                  : "Which gokey should give the same passwords?"
              }
              options={fromFile ? FILES : GOKEYS}
              value={gokey}
              onValue={setGokey}
            />
          )}
          {!fromFile ? (
            <>
              <p>
                The seed’s file has a passphrase of its own, which can never be changed. The vault
                keeps it too.
              </p>
              <NewPassword
                label="Passphrase"
                email={account.profile.email}
                value={passphrase}
                onValue={setPassphrase}
              />
            </>
          ) : gokey === "raw" ? (
            <Notice tone="warning">
              A raw seed is not encrypted. Whoever has that file has every password derived from it.
            </Notice>
          ) : (
            <SecretField
              label="Passphrase"
              name="passphrase"
              required
              value={passphrase}
              onValue={setPassphrase}
            />
          )}
        </Form>
      </div>
    </Page>
  );
}
