import { useEffect, useRef, useState } from "preact/hooks";
import {
  type Assessment,
  assessPassword,
  pauseAfterRejections,
  suggestPassphrase,
} from "rimfrost/vault";
import { Button } from "./Button.tsx";
import { Checkbox, PasswordField } from "./fields.tsx";
import { FieldError, useCheck, useFieldError } from "./Form.tsx";

interface Props {
  value: string;
  onValue: (value: string) => void;
  /** The person's own, which makes a poor password. */
  email: string;
  /** The operator's rule, for an account's password. */
  requireClasses?: boolean;
  label?: string;
  repeatLabel?: string;
}

/** A password typed twice, with a meter. It stops its `Form` until the policy is met. */
export function NewPassword(props: Props) {
  const { value, onValue, email, requireClasses = false } = props;
  // A value that is here from the start was typed twice before, on a screen now returned to.
  const [repeated, setRepeated] = useState(value);
  const [suggested, setSuggested] = useState<string>();
  const [accepted, setAccepted] = useState<string | undefined>(value);
  const [assessment, setAssessment] = useState<Assessment>();
  const rejections = useRef(0);
  const refused = useFieldError("new-password") !== undefined;

  useEffect(() => {
    if (!value) return setAssessment(undefined);
    let current = true;
    assessPassword(value, { email, requireClasses }).then(
      (fresh) => current && setAssessment(fresh),
      // The check below asks again, and shows the failure.
      () => undefined,
    );
    return () => void (current = false);
  }, [value, email, requireClasses]);

  useCheck(async () => {
    const verdict = await assessPassword(value, { email, requireClasses });
    setAssessment(verdict);
    if (verdict.refusal !== null) {
      const pause = await pauseAfterRejections(++rejections.current);
      throw new FieldError("new-password", verdict.refusal, pause);
    }
    if (repeated.normalize("NFKC") !== value.normalize("NFKC")) {
      throw new FieldError("repeated", "The two differ. Type the same one in both fields.");
    }
    if (verdict.level === "weak" && accepted !== value) {
      throw new FieldError("use-anyway", "This one is weak. Choose another, or tick the box.");
    }
  });

  async function suggest(): Promise<void> {
    const passphrase = await suggestPassphrase(requireClasses);
    setSuggested(passphrase);
    onValue(passphrase);
  }

  const rule = requireClasses ? " Use upper case, lower case, a digit and a symbol." : "";
  return (
    <>
      <div class="stack tight">
        <PasswordField
          label={props.label ?? "New password"}
          name="new-password"
          hint={!assessment && `At least 12 characters; 16 or more is better.${rule}`}
          autocomplete="new-password"
          required
          revealed={value === suggested}
          value={value}
          onValue={onValue}
        />
        {assessment && <Meter assessment={assessment} refused={refused} />}
        <div class="actions flush">
          <Button tone="quiet" icon="refresh" onClick={suggest}>
            Suggest a passphrase
          </Button>
        </div>
      </div>
      <PasswordField
        label={props.repeatLabel ?? "Type it again"}
        name="repeated"
        autocomplete="new-password"
        required
        value={repeated}
        onValue={setRepeated}
      />
      {assessment?.allowed && assessment.level === "weak" && (
        <Checkbox
          label="It is weak, but use it anyway"
          name="use-anyway"
          checked={accepted === value}
          onChecked={(checked) => setAccepted(checked ? value : undefined)}
        />
      )}
    </>
  );
}

export function Meter({ assessment, refused }: { assessment: Assessment; refused: boolean }) {
  const { level, score, bits, advice, refusal } = assessment;
  const remarks = refusal === null || refused ? advice : [refusal, ...advice];
  return (
    <div class="meter" data-level={level}>
      <div
        class="meter-bar"
        role="meter"
        aria-label="Strength"
        aria-valuenow={score}
        aria-valuetext={level}
      >
        <div style={{ width: `${Math.max(score, 3)}%` }} />
      </div>
      <p>
        <strong aria-live="polite">{level}</strong> · {score} of 100 · about {Math.round(bits)} bits
      </p>
      {remarks.map((remark) => (
        <p key={remark} class="hint">
          {remark}
        </p>
      ))}
    </div>
  );
}
