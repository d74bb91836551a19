import type { ComponentProps } from "preact";
import { messageOf } from "../format.ts";
import { Field, type FieldProps, PasswordField, TextField } from "../ui/fields.tsx";
import { FieldError } from "../ui/Form.tsx";

/** Awaits some work, and shows its failure beside a field. */
export function at<T>(field: string, work: Promise<T>): Promise<T> {
  return work.catch((thrown) => Promise.reject(new FieldError(field, messageOf(thrown))));
}

/** Any other `autocomplete` lets the browser fill in the account's own password. */
export function SecretField(props: ComponentProps<typeof PasswordField>) {
  return <PasswordField {...props} autocomplete="new-password" />;
}

interface NumberProps extends FieldProps {
  value: number;
  onValue: (value: number) => void;
  min: number;
  max: number;
}

/** A whole number above zero; zero stands for an empty field. */
export function NumberField({ value, onValue, ...field }: NumberProps) {
  return (
    <TextField
      {...field}
      type="number"
      required
      value={value ? String(value) : ""}
      onValue={(text) => onValue(Number(text))}
    />
  );
}

export function FileField({
  onFile,
  optional,
  ...field
}: FieldProps & { onFile: (file?: File) => void; optional?: boolean }) {
  return (
    <Field {...field}>
      {(wiring) => (
        <input
          {...wiring}
          class="file"
          type="file"
          required={!optional}
          onChange={(event) => onFile(event.currentTarget.files?.[0])}
        />
      )}
    </Field>
  );
}

interface ChoicesProps<T> {
  legend: string;
  value: T;
  onValue: (value: T) => void;
  options: readonly (readonly [value: T, label: string, meaning: string])[];
}

/** Radio buttons that each need a sentence. */
export function Choices<T extends string>({ legend, value, onValue, options }: ChoicesProps<T>) {
  return (
    <fieldset class="choices">
      <legend>{legend}</legend>
      {options.map(([option, label, meaning]) => (
        <label key={option}>
          <input
            type="radio"
            name={legend}
            checked={option === value}
            onChange={() => onValue(option)}
          />
          <strong>{label}</strong> <span class="hint">{meaning}</span>
        </label>
      ))}
    </fieldset>
  );
}
