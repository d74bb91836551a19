import { execFile } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Member } from "./members.ts";
import { ROOT } from "./programs.ts";
import type { Server } from "./server.ts";

const BINARY = process.env.RIMFROST_CLI_BIN ?? join(ROOT, "target/debug/rimfrost");

/** The `rimfrost` command, in a home folder of its own. It resolves with the output. */
export function terminal(server: Server, member: Member) {
  const home = mkdtempSync(join(server.folder, "home-"));
  const env = {
    HOME: home,
    XDG_RUNTIME_DIR: home,
    RIMFROST_SERVER: server.url,
    RIMFROST_EMAIL: member.email,
    RIMFROST_PASSWORD_COMMAND: 'echo "$TEST_PASSWORD"',
    TEST_PASSWORD: member.password,
  };
  return async (args: string[], input = ""): Promise<string> => {
    const run = promisify(execFile)(BINARY, args, { env });
    run.child.stdin?.end(input);
    return (await run).stdout;
  };
}
