import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button } from "../ui/Button.tsx";
import { copySecret, copyText } from "../ui/clipboard.ts";
import { Notice } from "../ui/Notice.tsx";
import { Loading } from "../ui/Page.tsx";

/** One labelled value in a `dl.values`. */
export function Line({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <div>
      <dt>
        <bdi>{label}</bdi>
      </dt>
      <dd>{children}</dd>
    </div>
  );
}

interface Props {
  /** Names the buttons. */
  label: string;
  value: string;
}

export function Copy({ label, value, secret }: Props & { secret: boolean }) {
  const copy = secret ? copySecret : copyText;
  return (
    <Button tone="quiet" icon="copy" label={`Copy ${label}`} onClick={() => copy(label, value)} />
  );
}

export function Plain({ label, value, mono }: Props & { mono?: boolean }) {
  return (
    <span class="value">
      <bdi class={mono ? "verbatim mono" : "verbatim"}>{value}</bdi>
      <Copy label={label} value={value} secret={false} />
    </span>
  );
}

/** It is not in the page at all until asked for. */
export function Secret(props: Props & { prose?: boolean }) {
  const { label, value, prose } = props;
  const [shown, setShown] = useState(false);
  return (
    <span class="value">
      {shown ? (
        <span
          class={prose ? "verbatim" : "verbatim mono"}
          dir={prose ? "auto" : "ltr"}
          translate={false}
        >
          {prose ? value : <Characters text={value} />}
        </span>
      ) : (
        <span class="masked" role="img" aria-label="Hidden">
          ••••••••••
        </span>
      )}
      <Button
        tone="quiet"
        icon={shown ? "eyeOff" : "eye"}
        label={`${shown ? "Hide" : "Show"} ${label}`}
        onClick={() => setShown(!shown)}
      />
      <Copy label={label} value={value} secret />
    </span>
  );
}

/** Digits have a colour of their own, to tell 0 from O and 1 from l. */
export function Characters({ text }: { text: string }) {
  if (text.length > 300) return <>{text}</>;
  const runs = text.split(/(\d+)/);
  return (
    <>
      {runs.map((run, at) =>
        at % 2 ? (
          <span key={at} class="digits">
            {run}
          </span>
        ) : (
          run
        ),
      )}
    </>
  );
}

/** Stands in for something that is still being worked out, or could not be. */
export function Pending({ error }: { error?: string }) {
  return error ? <Notice tone="danger">{error}</Notice> : <Loading />;
}
