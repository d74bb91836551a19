import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Confirm } from "../ui/Dialog.tsx";
import { TextField } from "../ui/fields.tsx";

interface Props {
  title: string;
  confirm: string;
  initial?: string;
  onName: (name: string) => Promise<unknown>;
  onClose: () => void;
  children?: ComponentChildren;
}

export function NameDialog({ initial = "", onName, children, ...dialog }: Props) {
  const [name, setName] = useState(initial);
  return (
    <Confirm {...dialog} onConfirm={() => onName(name)}>
      {children}
      <TextField
        label="Name"
        name="name"
        hint="Its members see it. The server does not."
        required
        autofocus
        value={name}
        onValue={setName}
      />
    </Confirm>
  );
}
