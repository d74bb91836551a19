import { generatePassphrase, generatePassword } from "rimfrost/vault";
import { usePreference } from "../session/preferences.ts";
import { Button } from "../ui/Button.tsx";
import { copySecret } from "../ui/clipboard.ts";
import { Checkbox } from "../ui/fields.tsx";
import { Segments } from "../ui/filters.tsx";
import { useLoad } from "../ui/load.ts";
import { NumberField } from "./fields.tsx";
import { Tab } from "./Tab.tsx";
import { Characters } from "./values.tsx";

const STYLES = [
  ["password", "Password"],
  ["passphrase", "Passphrase"],
] as const;
const CLASSES = [
  ["lower", "Lower case"],
  ["upper", "Upper case"],
  ["digits", "Digits"],
  ["symbols", "Symbols"],
  ["lookAlikes", "Look-alikes, such as O and 0"],
] as const;
export function GeneratorTab() {
  return (
    <Tab>
      <div class="card stack measure">
        <Generator />
      </div>
    </Tab>
  );
}

/** With `onUse` it hands its result to a form; without, to the clipboard. */
export function Generator({ onUse }: { onUse?: (password: string) => void }) {
  const [options, setOptions] = usePreference("generator");
  const change = (part: Partial<typeof options>) => setOptions({ ...options, ...part });
  const inWords = options.style === "passphrase";
  const {
    value = "",
    error,
    reload,
  } = useLoad(
    () => (inWords ? generatePassphrase(options.words) : generatePassword(options)),
    [options],
  );
  return (
    <>
      <output class="generated" aria-label="Result" translate={false}>
        {error ? (
          <span class="field-error">{error}</span>
        ) : (
          <span class="mono">
            <Characters text={value} />
          </span>
        )}
      </output>
      <Segments
        label="Style"
        options={STYLES}
        value={options.style}
        onValue={(style) => change({ style })}
      />
      {inWords ? (
        <NumberField
          label="Words"
          name="words"
          hint="Each adds 12.9 bits."
          min={3}
          max={20}
          value={options.words}
          onValue={(words) => change({ words })}
        />
      ) : (
        <>
          <NumberField
            label="Length"
            name="length"
            min={4}
            max={256}
            value={options.length}
            onValue={(length) => change({ length })}
          />
          <div class="classes">
            {CLASSES.map(([name, label]) => (
              <Checkbox
                key={name}
                label={label}
                name={name}
                checked={options[name]}
                onChecked={(on) => change({ [name]: on })}
              />
            ))}
          </div>
        </>
      )}
      <div class="actions">
        <Button
          tone="primary"
          disabled={!value || !!error}
          onClick={() => (onUse ? onUse(value) : copySecret("Password", value))}
        >
          {onUse ? "Use it" : "Copy"}
        </Button>
        <Button icon="refresh" onClick={reload}>
          Another
        </Button>
      </div>
    </>
  );
}
