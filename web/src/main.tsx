import { render } from "preact";
import { connect } from "rimfrost";
import { App } from "./App.tsx";
import { ClientContext } from "./client.ts";
import { Unsupported, whyUnsupported } from "./entry/Unsupported.tsx";
import { watchForUpdates } from "./pwa/Update.tsx";
import { followTheme } from "./session/preferences.ts";

followTheme();
void watchForUpdates();
// The account locks as the page is left. This drops a typed password too, or an unlock under way.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
const reason = whyUnsupported();
const root = document.getElementById("app");
if (root && reason) render(<Unsupported reason={reason} />, root);
if (root && !reason) {
  const client = connect({ server: new URL(".", location.href) });
  render(
    <ClientContext.Provider value={client}>
      <App />
    </ClientContext.Provider>,
    root,
  );
}
