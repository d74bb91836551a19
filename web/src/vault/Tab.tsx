import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { useRoute } from "../router.ts";
import { Page } from "../ui/Page.tsx";

const TABS = [
  ["", "Items"],
  ["seeds", "Seeds"],
  ["generator", "Generator"],
  ["report", "Report"],
  ["import", "Import"],
  ["export", "Export"],
  ["trash", "Trash"],
] as const;

/** One of the vault's main screens, under the tabs that lead to the others. */
export function Tab(props: { actions?: ComponentChildren; children: ComponentChildren }) {
  const [, screen = ""] = useRoute().path;
  const current = screen === "item" || screen === "new" ? "" : screen;
  const name = TABS.find(([path]) => path && path === current)?.[1];
  return (
    <Page
      title="Vault"
      tabTitle={name && `${name} · Vault`}
      actions={props.actions}
      keepScroll={current === ""}
    >
      <Tabs label="Vault" base="#/vault" tabs={TABS} current={current} />
      {props.children}
    </Page>
  );
}

interface TabsProps {
  label: string;
  base: string;
  tabs: readonly (readonly [path: string, label: string])[];
  current: string;
}

/** One row of links. Where it is too wide it scrolls, with the current one in view. */
export function Tabs({ label, base, tabs, current }: TabsProps) {
  const row = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const link = row.current?.querySelector<HTMLElement>("[aria-current]");
    if (!row.current || !link) return;
    row.current.scrollLeft = link.offsetLeft - (row.current.clientWidth - link.offsetWidth) / 2;
  }, [current]);
  return (
    <nav ref={row} class="tabs single" aria-label={label}>
      {tabs.map(([path, text]) => (
        <a
          key={path}
          href={path ? `${base}/${path}` : base}
          aria-current={path === current ? "page" : undefined}
        >
          {text}
        </a>
      ))}
    </nav>
  );
}
