import type { ComponentChildren } from "preact";
import { Icon } from "./Icon.tsx";

interface Props {
  tone?: "info" | "warning" | "danger";
  title?: string;
  /** One line, where room is short. */
  slim?: boolean;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

/** A message in the flow of the page. A warning or a danger is read out as it appears. */
export function Notice({ tone = "info", title, slim, actions, children }: Props) {
  return (
    <div class={`notice ${tone} ${slim ? "slim" : ""}`} role={tone === "info" ? "note" : "alert"}>
      <Icon name={tone === "info" ? "info" : "alert"} />
      <div class="notice-text">
        {title && <strong>{title}</strong>}
        <div>{children}</div>
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}
