import { useState } from "preact/hooks";
import { useClient } from "../client.ts";
import { TextField } from "../ui/fields.tsx";
import { FieldError, useCheck } from "../ui/Form.tsx";
import { Keepsake } from "../ui/Keepsake.tsx";

const INSTRUCTIONS =
  'If you forget your password, open that address, choose "Forgot your password?" and type this code. Anyone who has it can take over the account, so keep it private.';

export function ShowCode({ code, email }: { code: string; email: string }) {
  return (
    <Keepsake what="recovery code" email={email} text={code} instructions={INSTRUCTIONS}>
      <code class="recovery-code" translate={false}>
        {code.split(/(?<=-)/).map((group, index) => (
          <span key={index}>{group}</span>
        ))}
      </code>
    </Keepsake>
  );
}

interface FieldProps {
  value: string;
  onValue: (value: string) => void;
  hint: string;
  autofocus?: boolean;
}

export function CodeField(props: FieldProps) {
  // Two rows fit the code on a phone, but Enter should act as it does in any other field.
  function submitOnEnter(event: KeyboardEvent): void {
    if (event.key !== "Enter") return;
    event.preventDefault();
    (event.target as HTMLTextAreaElement).form?.requestSubmit();
  }
  return (
    <div onKeyDown={submitOnEnter}>
      <TextField label="Recovery code" name="recovery-code" required mono rows={2} {...props} />
    </div>
  );
}

/** Stops its form until the person has shown that their copy of the code is right. */
export function RepeatCode({ code }: { code: string }) {
  const client = useClient();
  const [typed, setTyped] = useState("");
  useCheck(async () => {
    if ((await client.readRecoveryCode(typed)) !== code) {
      throw new FieldError(
        "recovery-code",
        "That is another code. Use the one that was just shown.",
      );
    }
  });
  return (
    <CodeField
      hint="Type or paste it from the copy that you saved."
      autofocus
      value={typed}
      onValue={setTyped}
    />
  );
}
