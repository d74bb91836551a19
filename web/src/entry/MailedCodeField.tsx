import { TextField } from "../ui/fields.tsx";

export function MailedCodeField(props: { value: string; onValue: (value: string) => void }) {
  return (
    <TextField
      label="Code from the mail"
      name="mailed-code"
      hint="Three groups of four. It works for an hour."
      autocomplete="one-time-code"
      required
      autofocus
      mono
      {...props}
    />
  );
}
