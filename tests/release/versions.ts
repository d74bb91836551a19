// The two builds that are compared. `scripts/build-release.sh` makes the released one.

import { join } from "node:path";
import { ROOT, type ServerOptions, WEB_DIR } from "../browser/harness/index.ts";

export interface Version {
  name: string;
  command: string;
  server: ServerOptions & { binary: string };
  /** The npm package's folder. */
  library: string;
}

const built = (path: string) => join(ROOT, "target", path);

export const released: Version = {
  name: "the release's",
  command: built("released/rimfrost"),
  server: { binary: built("released/rimfrost-server"), webDir: built("released/app") },
  library: built("released/package"),
};

export const today: Version = {
  name: "today's",
  command: built("debug/rimfrost"),
  server: { binary: built("debug/rimfrost-server"), webDir: WEB_DIR },
  library: join(ROOT, "client-wasm"),
};
