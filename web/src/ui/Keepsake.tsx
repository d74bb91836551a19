import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Button } from "./Button.tsx";
import { copyUntilLock } from "./clipboard.ts";
import { download } from "./download.ts";

interface Props {
  /** Such as "recovery code". */
  what: string;
  email: string;
  /** What is copied. */
  text: string;
  /** How to use it, for whoever finds the paper or the file years later. */
  instructions: string;
  children: ComponentChildren;
}

/** A secret that is shown once, to be copied, downloaded or printed. */
export function Keepsake({ what, email, text, instructions, children }: Props) {
  const [said, setSaid] = useState("");
  const heading = `Rimfrost ${what} for ${email} at ${new URL(".", location.href).href}`;

  function copy(): Promise<void> {
    return copyUntilLock(text).then(
      () => setSaid("Copied."),
      () => setSaid("The browser refused. Select the text and copy it."),
    );
  }

  function save(): void {
    const content = `${heading}\n\n${text}\n\n${instructions}\n`;
    download(`rimfrost-${what.replaceAll(" ", "-")}.txt`, content, "text/plain");
  }

  return (
    <>
      <div class="keepsake">
        <p class="on-paper">{heading}</p>
        {children}
        <p class="on-paper">{instructions}</p>
      </div>
      <div class="actions">
        <Button icon="copy" onClick={copy}>
          Copy
        </Button>
        <Button icon="download" onClick={save}>
          Download
        </Button>
        <Button icon="print" onClick={() => print()}>
          Print
        </Button>
        <span class="progress-note" aria-live="polite">
          {said}
        </span>
      </div>
    </>
  );
}
