import { useState } from "preact/hooks";
import type { CustomField } from "rimfrost/vault";
import { Button } from "../../ui/Button.tsx";
import { Checkbox, TextField } from "../../ui/fields.tsx";
import { SecretField } from "../fields.tsx";

export function CustomFields(props: {
  fields: CustomField[];
  onFields: (fields: CustomField[]) => void;
}) {
  const { fields, onFields } = props;
  const [added, setAdded] = useState<number>();

  function add(): void {
    setAdded(fields.length);
    onFields([...fields, { name: "", value: "" }]);
  }

  return (
    <>
      {fields.map((field, at) => (
        <div key={at} class="columns custom-field">
          <TextField
            label={`Field ${at + 1} name`}
            name={`field-${at}-name`}
            autofocus={at === added}
            value={field.name}
            onValue={(name) => onFields(fields.with(at, { ...field, name }))}
          >
            <Button
              tone="quiet"
              icon="trash"
              label={`Remove field ${at + 1}`}
              onClick={() => onFields(fields.toSpliced(at, 1))}
            />
          </TextField>
          <FieldValue
            label={`Field ${at + 1} value`}
            name={`field-${at}-value`}
            value={field.value}
            onValue={(value) => onFields(fields.with(at, { ...field, value }))}
            hidden={field.hidden !== false}
          />
          <Checkbox
            label={`Hide field ${at + 1}`}
            name={`field-${at}-hidden`}
            checked={field.hidden !== false}
            onChecked={(hidden) => onFields(fields.with(at, { ...field, hidden }))}
          />
        </div>
      ))}
      <div class="actions flush">
        <Button tone="quiet" icon="plus" onClick={add}>
          Add a field
        </Button>
      </div>
    </>
  );
}

/** A one-line field would drop the line ends of a value such as an imported SSH key. */
function FieldValue({
  hidden,
  ...props
}: {
  hidden: boolean;
  label: string;
  name: string;
  value: string;
  onValue: (value: string) => void;
}) {
  const [opened, setOpened] = useState(false);
  if (!hidden) return <TextField {...props} rows={props.value.includes("\n") ? 4 : undefined} />;
  if (opened) return <TextField {...props} rows={4} mono autofocus />;
  if (!props.value.includes("\n")) return <SecretField {...props} />;
  return (
    <div class="actions lowered">
      <Button icon="eye" onClick={() => setOpened(true)}>
        Show {props.label.toLowerCase()}
      </Button>
    </div>
  );
}
