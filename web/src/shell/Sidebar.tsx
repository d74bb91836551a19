import { useState } from "preact/hooks";
import { useRoute } from "../router.ts";
import { useAccount } from "../session/context.ts";
import { Brand } from "../ui/Brand.tsx";
import { Button } from "../ui/Button.tsx";
import { Frond } from "../ui/Frond.tsx";
import { Icon, type IconName } from "../ui/Icon.tsx";
import { SignOut } from "./SignOut.tsx";
import { StatusLine } from "./StatusLine.tsx";

const SECTIONS: [route: string, label: string, icon: IconName][] = [
  ["list", "My list", "list"],
  ["board", "Board", "board"],
  ["vault", "Vault", "key"],
  ["spaces", "Spaces", "people"],
  ["security", "Security", "shield"],
  ["settings", "Settings", "settings"],
];

/** A column beside the page; on a phone, a bar above it and one below. */
export function Sidebar() {
  const account = useAccount();
  const [section] = useRoute().path;
  const [signingOut, setSigningOut] = useState(false);
  const current = section === "trash" ? "list" : section === "join" ? "spaces" : section;
  return (
    <>
      <header class="sidebar night">
        <button
          type="button"
          class="button skip"
          onClick={() => document.querySelector("main")?.focus()}
        >
          Skip to the page
        </button>
        <Brand />
        <nav aria-label="Sections">
          {SECTIONS.map(([route, label, icon]) => (
            <a
              key={route}
              href={`#/${route}`}
              aria-current={route === current ? "page" : undefined}
            >
              <Icon name={icon} />
              {label}
            </a>
          ))}
        </nav>
        <Frond />
        <div class="whoami">
          <div class="grow">
            <bdi class="handle truncate">{account.profile.handle}</bdi>
            <StatusLine />
          </div>
          <Button tone="quiet" icon="lock" label="Lock" onClick={() => account.lock()} />
          <Button tone="quiet" icon="exit" label="Sign out" onClick={() => setSigningOut(true)} />
        </div>
      </header>
      {signingOut && <SignOut onClose={() => setSigningOut(false)} />}
    </>
  );
}
