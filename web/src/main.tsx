import { render } from "preact";
import { App } from "./App.tsx";
import { Unsupported, whyUnsupported } from "./entry/Unsupported.tsx";
import { watchForUpdates } from "./pwa/Update.tsx";
import { followTheme } from "./session/preferences.ts";

followTheme();
void watchForUpdates();
// The account locks as the page is left. This drops a typed password too, or an unlock under way.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
const reason = whyUnsupported();
const root = document.getElementById("app");
if (root) render(reason ? <Unsupported reason={reason} /> : <App />, root);
