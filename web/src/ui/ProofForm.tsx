import type { ComponentChildren, ComponentProps } from "preact";
import { useState } from "preact/hooks";
import { type Proof, RimfrostError } from "rimfrost";
import { PasswordField, TextField } from "./fields.tsx";
import { FieldError, Form } from "./Form.tsx";

interface Props extends Omit<ComponentProps<typeof Form>, "onSubmit"> {
  onProof: (proof: Proof) => Promise<unknown>;
  /** Tells a password manager whose password is wanted. */
  email?: string;
  label?: string;
  /** Asks for the second factor from the start, not only once the server has. */
  totp?: boolean;
  /** Fields above the password, which then does not take the focus. Children go below it. */
  before?: ComponentChildren;
  onTyping?: () => void;
}

/** Asks for the account's password, and for the second factor where there is one. */
export function ProofForm({
  onProof,
  email,
  label,
  totp,
  before,
  onTyping,
  children,
  ...form
}: Props) {
  const [password, setPassword] = useState("");
  const [code, setCode] = useState("");
  const [asked, setAsked] = useState(false);

  async function submit(): Promise<void> {
    try {
      await onProof({ password, totp: code.trim() || undefined });
    } catch (thrown) {
      const failure = thrown instanceof RimfrostError ? thrown.code : undefined;
      // The first time, that is the next step and no mistake.
      if (failure === "totp_required" && !asked && !totp) return setAsked(true);
      // The engine cannot know that this form has no email to get wrong.
      if (failure === "wrong_password" && form.subject === undefined) {
        throw new FieldError(
          "password",
          "The password is wrong. Try again, or use your recovery code.",
        );
      }
      throw thrown;
    }
  }

  function type(value: string): void {
    if (!password) onTyping?.();
    setPassword(value);
  }

  return (
    <Form working="Working out your keys…" subject={email} {...form} onSubmit={submit}>
      {email && <input type="text" autocomplete="username" value={email} readOnly hidden />}
      {before}
      <PasswordField
        label={label ?? "Password"}
        name="password"
        autocomplete="current-password"
        required
        autofocus={!before}
        value={password}
        onValue={type}
      />
      {(asked || totp) && (
        <TextField
          label="Authenticator code"
          name="totp"
          hint="Six digits from your app, or one of your backup codes."
          autocomplete="one-time-code"
          required
          autofocus={asked}
          mono
          value={code}
          onValue={setCode}
        />
      )}
      {children}
    </Form>
  );
}
