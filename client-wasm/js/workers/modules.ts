// The engine's two WASM modules. The door is all that a sign-in page loads.

import { readWasm } from "#platform";

import initDoor, * as door from "../../generated/door.js";
import initEngine, * as engine from "../../generated/engine.js";
import { didNotLoad } from "../error.js";

export const loadDoor = once(async () => {
  const url = new URL("../../generated/door_bg.wasm", import.meta.url);
  await initDoor({ module_or_path: readWasm(url) });
  return door;
});

export const loadEngine = once(async () => {
  const url = new URL("../../generated/engine_bg.wasm", import.meta.url);
  await initEngine({ module_or_path: readWasm(url) });
  return engine;
});

/** A failure is not kept, since the network may be back by the next call. */
function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () =>
    (loading ??= load().catch(() => {
      loading = undefined;
      return didNotLoad();
    }));
}
