import { useLayoutEffect, useState } from "preact/hooks";
import { RimfrostError } from "rimfrost";
import { messageOf } from "../format.ts";
import { Icon } from "./Icon.tsx";
import { isTyping } from "./keyboard.ts";

const SHOWN_MS = 10_000;

interface Toast {
  message: string;
  undo?: () => Promise<unknown>;
  offer?: { label: string; accept: () => Promise<unknown> };
  failed?: boolean;
}

let show: ((toast: Toast | undefined) => void) | undefined;

/** Says what happened, in place of the last toast. `undo` adds a button, and answers Ctrl+Z. */
export function toast(message: string, undo?: () => Promise<unknown>): void {
  show?.({ message, undo });
}

/** Says something, with a button for what can be done about it. */
export function offer(message: string, label: string, accept: () => Promise<unknown>): void {
  show?.({ message, offer: { label, accept } });
}

/** An error stays until it is dismissed. */
export function toastError(thrown: unknown): void {
  if (thrown instanceof RimfrostError && thrown.code === "locked") return;
  show?.({ message: messageOf(thrown), failed: true });
}

/** The place where toasts appear. Unmounting it forgets what they said. */
export function Toaster() {
  const [current, setCurrent] = useState<Toast>();
  const [held, setHeld] = useState(false);

  function dismiss(): void {
    setCurrent(undefined);
    setHeld(false);
  }

  function undo(): void {
    dismiss();
    current?.undo?.().catch(toastError);
  }

  function accept(): void {
    dismiss();
    current?.offer?.accept().catch(toastError);
  }

  useLayoutEffect(() => {
    show = setCurrent;
    return () => void (show = undefined);
  }, []);

  useLayoutEffect(() => {
    if (!current || current.failed) return;
    const onKey = (event: KeyboardEvent) => {
      if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping(event)) undo();
    };
    addEventListener("keydown", onKey);
    const timer = held ? undefined : setTimeout(dismiss, SHOWN_MS);
    return () => {
      removeEventListener("keydown", onKey);
      clearTimeout(timer);
    };
  }, [current, held]);

  return (
    <section class="toaster night" aria-label="Messages" aria-live="polite">
      {current && (
        <div
          class={current.failed ? "toast failed" : "toast"}
          onPointerEnter={() => setHeld(true)}
          onPointerLeave={() => setHeld(false)}
          onFocusIn={() => setHeld(true)}
          onFocusOut={() => setHeld(false)}
        >
          <p>{current.message}</p>
          {current.undo && (
            <button type="button" class="button quiet" aria-keyshortcuts="Control+Z" onClick={undo}>
              Undo
            </button>
          )}
          {current.offer && (
            <button type="button" class="button quiet" onClick={accept}>
              {current.offer.label}
            </button>
          )}
          <button type="button" class="button quiet square" aria-label="Dismiss" onClick={dismiss}>
            <Icon name="close" />
          </button>
        </div>
      )}
    </section>
  );
}
