import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { Icon, type IconName } from "./Icon.tsx";
import { toastError } from "./toast.tsx";

interface Props {
  tone?: "primary" | "danger" | "quiet";
  icon?: IconName;
  /** The accessible name. A button without children needs one. */
  label?: string;
  /** Makes it a link, such as `#/list/new`. */
  href?: string;
  /** While a returned promise is open the button is busy. A rejection is shown as a toast. */
  onClick?: () => unknown;
  disabled?: boolean;
  /** Makes it a switch. */
  pressed?: boolean;
  children?: ComponentChildren;
}

export function Button({ tone, icon, label, href, onClick, disabled, pressed, children }: Props) {
  const [busy, setBusy] = useState(false);

  async function press(): Promise<void> {
    if (busy) return;
    setBusy(true);
    try {
      await onClick?.();
    } catch (thrown) {
      toastError(thrown);
    }
    setBusy(false);
  }

  const shared = {
    class: `button ${tone ?? ""} ${children ? "" : "square"}`,
    "aria-label": label,
    title: children ? undefined : label,
  };
  const content = [icon && <Icon name={icon} />, children];
  if (href !== undefined) {
    return (
      <a {...shared} href={href}>
        {content}
      </a>
    );
  }
  return (
    <button
      {...shared}
      type="button"
      disabled={disabled}
      aria-pressed={pressed}
      aria-busy={busy}
      onClick={() => void press()}
    >
      {content}
    </button>
  );
}
