import { type ComponentChildren, createContext } from "preact";
import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import { type ErrorCode, RimfrostError } from "rimfrost";
import { formatWait, messageOf } from "../format.ts";
import { useCountdown } from "./countdown.ts";
import { Notice } from "./Notice.tsx";

/** Thrown from a form's `onSubmit`, it shows beside the field of that name. */
export class FieldError extends Error {
  constructor(
    readonly field: string,
    message: string,
    /** The seconds until the form may be sent again. */
    readonly retryAfter?: number,
  ) {
    super(message);
  }
}

interface Props {
  /** What it throws is shown: beside its field where there is one, or above the buttons. */
  onSubmit: () => unknown;
  submit: string;
  /** Said while `onSubmit` runs. */
  working?: string;
  danger?: boolean;
  /** More buttons, beside the one that submits. */
  actions?: ComponentChildren;
  /** Advice for someone who must wait. */
  whileThrottled?: ComponentChildren;
  /** Whose tries are counted, such as an email. A wait does not hold up a try for another. */
  subject?: string;
  children?: ComponentChildren;
}

interface Problem {
  message: string;
  field?: string;
  throttled: boolean;
}

type Check = () => Promise<void> | void;

const FIELD_AT_FAULT: Partial<Record<ErrorCode, string>> = {
  wrong_password: "password",
  password_too_short: "new-password",
  totp_required: "totp",
  wrong_totp: "totp",
  mailed_code_required: "mailed-code",
  wrong_mailed_code: "mailed-code",
  wrong_recovery_code: "recovery-code",
  recovery_code_typo: "recovery-code",
  email_taken: "email",
  handle_taken: "handle",
  invite_required: "invite",
};

const FormContext = createContext<{ problem?: Problem; checks?: Set<Check> }>({});

export function Form(props: Props) {
  const form = useRef<HTMLFormElement>(null);
  const [checks] = useState(() => new Set<Check>());
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState<Problem>();
  const [left, startWait] = useCountdown();
  const [tried, setTried] = useState(props.subject);
  const wait = tried === props.subject ? left : 0;
  /** A slow refusal must not move the focus from under someone who has gone on typing. */
  const typedSince = useRef(false);

  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (busy || wait > 0) return;
    typedSince.current = false;
    setBusy(true);
    setProblem(undefined);
    setTried(props.subject);
    startWait(0);
    try {
      requireFilled(form.current);
      for (const check of checks) await check();
      await props.onSubmit();
    } catch (thrown) {
      const code = thrown instanceof RimfrostError ? thrown.code : undefined;
      const field = thrown instanceof FieldError ? thrown.field : code && FIELD_AT_FAULT[code];
      setProblem({ message: messageOf(thrown), field, throttled: code === "throttled" });
      startWait((Object(thrown) as { retryAfter?: number }).retryAfter ?? 0);
    }
    setBusy(false);
  }

  // Only now does a field exist that the failure itself has called for.
  useLayoutEffect(() => {
    if (!problem?.field) return;
    const control = form.current?.elements.namedItem(problem.field);
    if (!(control instanceof HTMLElement)) setProblem({ ...problem, field: undefined });
    else if (!typedSince.current) control.focus();
  }, [problem]);

  function forgive({ target }: Event): void {
    typedSince.current = true;
    if (problem?.field && (target as HTMLInputElement).name === problem.field)
      setProblem(undefined);
  }

  return (
    <form
      ref={form}
      class="stack"
      method="post"
      noValidate
      onSubmit={(event) => void submit(event)}
      onInput={forgive}
    >
      <FormContext.Provider value={{ problem, checks }}>{props.children}</FormContext.Provider>
      {problem && !problem.field && !problem.throttled && (
        <Notice tone="danger">{problem.message}</Notice>
      )}
      {problem?.throttled && tried === props.subject && (
        <Notice tone="warning">Too many tries. {props.whileThrottled}</Notice>
      )}
      <div class="actions">
        <button
          class={`button ${props.danger ? "danger solid" : "primary"}`}
          aria-busy={busy}
          aria-disabled={busy || wait > 0}
        >
          {props.submit}
        </button>
        {props.actions}
        <span class="progress-note" aria-live="polite">
          {busy && props.working}
        </span>
        {wait > 0 && (
          <span class="progress-note" role="timer">
            Try again in {formatWait(wait)}.
          </span>
        )}
      </div>
    </form>
  );
}

/** The message that the enclosing form has for a field. */
export function useFieldError(name: string): string | undefined {
  const { problem } = useContext(FormContext);
  return problem?.field === name ? problem.message : undefined;
}

/** Runs before the enclosing form's `onSubmit`, and stops it by throwing. */
export function useCheck(check: Check): void {
  const { checks } = useContext(FormContext);
  const latest = useRef(check);
  latest.current = check;
  useLayoutEffect(() => {
    const run = () => latest.current();
    checks?.add(run);
    return () => void checks?.delete(run);
  }, [checks]);
}

function requireFilled(form: HTMLFormElement | null): void {
  for (const control of form?.querySelectorAll<HTMLInputElement>("[name]") ?? []) {
    if (control.validity.badInput)
      throw new FieldError(control.name, "Complete this, or clear it.");
    if (control.validity.valueMissing) {
      const verb = control.type === "checkbox" ? "Tick this" : "Fill this in";
      throw new FieldError(control.name, `${verb} to go on.`);
    }
    if (!control.validity.valid) throw new FieldError(control.name, control.validationMessage);
  }
}
