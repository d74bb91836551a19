// A large file through the command line, against age encrypting it to the same disk.

import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  appendFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "@playwright/test";
import { findProgram, ROOT } from "../browser/harness/programs.ts";
import { test } from "../browser/harness/index.ts";
import { inTurn, report, timed } from "./measure.ts";

const MEGABYTES = Number(process.env.RIMFROST_BENCH_MEGABYTES ?? 500);
const COMMAND = process.env.RIMFROST_BIN ?? join(ROOT, "target/release/rimfrost");

test("a large file up and down", async ({ newServer, newScripted }) => {
  const server = await newServer({ flags: ["--max-account-bytes", "10000000000"] });
  const member = await newScripted(server);
  await member.account.put({ kind: "note", title: "Video" });
  await member.account.sync();

  const home = mkdtempSync(join(tmpdir(), "rimfrost-bench-"));
  mkdirSync(join(home, "run"));
  writeFileSync(join(home, "password"), member.password);
  for (let n = 0; n < MEGABYTES; n++) appendFileSync(join(home, "big"), randomBytes(1e6));
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    XDG_RUNTIME_DIR: join(home, "run"),
    RIMFROST_PASSWORD_COMMAND: "cat password",
  };
  const run = (program: string, ...words: string[]) =>
    promisify(execFile)(program, words, { cwd: home, env });
  // What the run before left for the disk to do must not count against this one.
  const time = async (program: string, ...words: string[]) => {
    for (const output of ["big.age", "copy"]) rmSync(join(home, output), { force: true });
    await run("sync");
    return timed(() => run(program, ...words));
  };

  try {
    await run(COMMAND, "login", "--server", server.url, "--email", member.email);
    await run(findProgram("age-keygen"), "-o", "key");
    const age = `${findProgram("age")} --encrypt --identity key --output big.age big`;
    const times = await inTurn(
      {
        age: () => time("sh", "-c", age),
        synced: () => time("sh", "-c", `${age} && sync big.age`),
        unlock: () => time(COMMAND, "file", "list", "Video"),
        up: () => time(COMMAND, "file", "add", "Video", "big", "--force"),
        down: () => time(COMMAND, "file", "get", "Video", "big", "--output", "copy"),
      },
      5,
    );
    expect(readFileSync(join(home, "copy")).equals(readFileSync(join(home, "big")))).toBe(true);
    for (const way of ["up", "down"] as const) {
      const work = `${MEGABYTES} MB ${way} by the command line, less the unlock`;
      report(`${work}; age encrypting it`, times[way] - times.unlock, times.age);
      report(`${work}; the same, flushed to disk`, times[way] - times.unlock, times.synced);
    }
  } finally {
    rmSync(home, { recursive: true });
  }
});
