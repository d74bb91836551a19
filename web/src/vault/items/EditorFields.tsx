import { assessPassword, type Editable, type Extras } from "rimfrost/vault";
import { useAccount } from "../../session/context.ts";
import { Button } from "../../ui/Button.tsx";
import { Checkbox, TextField } from "../../ui/fields.tsx";
import { useLoad } from "../../ui/load.ts";
import { Meter } from "../../ui/NewPassword.tsx";
import { TagInput } from "../../ui/TagInput.tsx";
import { useTagSuggestions } from "../catalog.ts";
import { SecretField } from "../fields.tsx";
import { isSite, type Kind } from "../kinds.ts";
import type { Changes } from "./changes.ts";
import { CustomFields } from "./CustomFields.tsx";
import { PartFields } from "./PartFields.tsx";

interface Props {
  kind: Kind;
  isNew: boolean;
  values: Editable & Extras;
  onChange: (changes: Changes) => void;
  onGenerate: () => void;
  onScan: () => void;
}

export function EditorFields({ kind, isNew, values, onChange, onGenerate, onScan }: Props) {
  const suggestions = useTagSuggestions();
  const bind = (name: "title" | "username" | "password" | "totp" | "notes") => ({
    name,
    value: values[name],
    onValue: (text: string) => onChange({ [name]: text }),
  });
  const named = kind === "derived" || (kind === "login" && values.urls.some(Boolean));
  return (
    <>
      <TextField
        {...bind("title")}
        label="Title"
        required={isNew && !named}
        autofocus={isNew && kind !== "derived"}
      />
      {isSite(kind) && <TextField {...bind("username")} label="Username" autocomplete="off" />}
      {kind === "login" && (
        <div class="stack tight">
          <SecretField {...bind("password")} label="Password">
            <Button tone="quiet" icon="refresh" label="Generate a password" onClick={onGenerate} />
          </SecretField>
          {values.password && <Strength password={values.password} />}
        </div>
      )}
      {isSite(kind) && (
        <>
          <TextField
            label="Websites"
            name="urls"
            hint="One on each line."
            inputMode="url"
            autocomplete="off"
            rows={2}
            value={values.urls.join("\n")}
            onValue={(text) => onChange({ urls: text.split("\n") })}
          />
          <SecretField
            {...bind("totp")}
            label="Authenticator secret"
            hint="For one-time codes: an otpauth:// link, or the secret that the site shows."
          >
            <Button tone="quiet" icon="qr" label="Read a QR code" onClick={onScan} />
          </SecretField>
        </>
      )}
      <PartFields
        kind={kind}
        title={values.title}
        parts={values.parts}
        onParts={(parts) => onChange({ parts })}
      />
      <TextField {...bind("notes")} label="Notes" rows={kind === "note" ? 10 : 3} />
      <TagInput
        tags={values.tags}
        onTags={(tags) => onChange({ tags })}
        suggestions={suggestions}
      />
      <CustomFields fields={values.fields} onFields={(fields) => onChange({ fields })} />
      <Checkbox
        label="Ask for my password before showing it"
        name="reprompt"
        hint="It stops someone at your unlocked screen. It adds no encryption."
        checked={values.reprompt}
        onChecked={(reprompt) => onChange({ reprompt })}
      />
    </>
  );
}

function Strength({ password }: { password: string }) {
  const { email } = useAccount().profile;
  const { value } = useLoad(
    () => assessPassword(password, { email, requireClasses: false }),
    [password],
  );
  // The rule for an account's own password is not the site's.
  return value ? <Meter assessment={value} refused /> : null;
}
