// The fields of a card, an identity or an SSH key.

import { useState } from "preact/hooks";
import { describeSshKey, generateSshKey } from "rimfrost/vault";
import { Button } from "../../ui/Button.tsx";
import { TextField } from "../../ui/fields.tsx";
import { useLoad } from "../../ui/load.ts";
import { SecretField } from "../fields.tsx";
import { type Kind, partsOf } from "../kinds.ts";

interface Props {
  kind: Kind;
  title: string;
  parts: Partial<Record<string, string>>;
  onParts: (changed: Record<string, string>) => void;
}

export function PartFields({ kind, title, parts, onParts }: Props) {
  if (kind === "ssh_key") {
    return (
      <SshKey
        title={title}
        value={parts.private_key ?? ""}
        onValue={(private_key) => onParts({ private_key })}
      />
    );
  }
  if (partsOf(kind).length === 0) return null;
  return (
    <div class="columns parts">
      {partsOf(kind).map(({ key, label, secret }) => {
        // No `autocomplete`: the browser would offer to keep the card, outside the vault.
        const Input = secret ? SecretField : TextField;
        return (
          <Input
            key={key}
            label={label}
            name={key}
            value={parts[key] ?? ""}
            onValue={(text) => onParts({ [key]: text })}
          />
        );
      })}
    </div>
  );
}

function SshKey({
  title,
  value,
  onValue,
}: {
  title: string;
  value: string;
  onValue: (value: string) => void;
}) {
  const [isShown, setShown] = useState(!value);
  const key = useLoad(async () => (value.trim() ? describeSshKey(value) : undefined), [value]);
  const about = key.error ?? (key.value && <span class="mono">{key.value.fingerprint}</span>);

  async function generate(): Promise<void> {
    onValue(await generateSshKey(title));
    setShown(false);
  }

  return (
    <div class="stack tight">
      {isShown ? (
        <TextField
          label="Private key"
          name="private_key"
          hint={about ?? "Paste one, or have one made."}
          rows={5}
          mono
          value={value}
          onValue={onValue}
        />
      ) : (
        <p class="hint" role="status" aria-label="Key">
          {about}
        </p>
      )}
      <div class="actions">
        {!isShown && (
          <Button icon="eye" onClick={() => setShown(true)}>
            Show the private key
          </Button>
        )}
        {!value.trim() && (
          <Button icon="refresh" onClick={generate}>
            Generate a key
          </Button>
        )}
      </div>
    </div>
  );
}
