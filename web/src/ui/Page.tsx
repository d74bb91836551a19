import { type ComponentChildren, createContext } from "preact";
import { useContext, useId, useLayoutEffect, useRef } from "preact/hooks";
import { Frond } from "./Frond.tsx";
import { Icon } from "./Icon.tsx";

interface Props {
  title: string;
  /** The tab's name, if `title` is private: the browser keeps tab names in its history. */
  tabTitle?: string;
  /** Stands before the title. */
  mark?: ComponentChildren;
  lead?: ComponentChildren;
  back?: { href: string; label: string };
  actions?: ComponentChildren;
  /** As wide as a form should be. */
  narrow?: boolean;
  /** For a list: opens where it was left, not at the top. */
  keepScroll?: boolean;
  children?: ComponentChildren;
}

const scrolled = new Map<string, number>();
history.scrollRestoration = "manual";

export const InPane = createContext(false);

/** Holds a `Page` beside another, which keeps the window's scroll, the tab's name and the `h1`. */
export function Pane({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <section class="side-pane" aria-label={label} tabIndex={0}>
      <InPane.Provider value>{children}</InPane.Provider>
    </section>
  );
}

/** A screen, with its heading. */
export function Page(props: Props) {
  const {
    title,
    tabTitle = title,
    mark,
    lead,
    back,
    actions,
    narrow,
    keepScroll,
    children,
  } = props;
  const heading = useRef<HTMLHeadingElement>(null);
  const inPane = useContext(InPane);
  const Heading = inPane ? "h2" : "h1";
  useLayoutEffect(() => {
    if (inPane) return;
    scrollTo(0, scrolled.get(tabTitle) ?? 0);
    if (!keepScroll) return;
    const note = () => scrolled.set(tabTitle, scrollY);
    addEventListener("scroll", note, { passive: true });
    return () => removeEventListener("scroll", note);
  }, [tabTitle]);
  useLayoutEffect(() => {
    if (!inPane) document.title = `${tabTitle} · Rimfrost`;
    // Tells a screen reader of the new screen, unless one of its fields has taken the focus.
    queueMicrotask(() => {
      if (!document.activeElement?.closest(".page, dialog"))
        heading.current?.focus({ preventScroll: true });
    });
  }, [tabTitle]);
  return (
    <div class={narrow ? "page narrow" : "page"}>
      {back && !inPane && (
        <a class="back" href={back.href}>
          <Icon name="back" />
          {back.label}
        </a>
      )}
      <div class="page-head">
        {mark}
        <Heading ref={heading} class="page-title" tabIndex={-1} dir="auto">
          {title}
        </Heading>
        {actions && <div class="actions">{actions}</div>}
        {lead && <p class="lead">{lead}</p>}
      </div>
      {children}
    </div>
  );
}

/** A titled panel within a page. */
export function Section({ title, children }: { title: string; children: ComponentChildren }) {
  const heading = useId();
  return (
    <section class="card stack" aria-labelledby={heading}>
      <h2 id={heading}>{title}</h2>
      {children}
    </section>
  );
}

/** Stands where a list would be, and says what to do. */
export function Empty(props: {
  title: string;
  action?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <div class="empty">
      <Frond />
      <h2>{props.title}</h2>
      <p>{props.children}</p>
      {props.action}
    </div>
  );
}

export function Loading() {
  return <p class="loading">Loading…</p>;
}
