// What programs were written against. Each comparison is also shown changes that it must refuse.
// The Rust interface is checked by compiling `interface/`.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "../browser/harness/index.ts";
import { optionsOf } from "./compare/commands.ts";
import { breaksInApi, type Description } from "./compare/openapi.ts";
import { breaksInTypes } from "./compare/typings.ts";
import { released, today, type Version } from "./versions.ts";

test("the HTTP API keeps every route and field", async ({ newServer }) => {
  const describe = async ({ server }: Version) =>
    (await fetch(`${(await newServer(server)).url}api/openapi.json`)).text();
  const [then, now] = [await describe(released), await describe(today)];
  const breaks = (text: string) => breaksInApi(JSON.parse(then), JSON.parse(text) as Description);
  expect(breaks(now)).toEqual([]);

  for (const [from, to, complaint] of [
    ['"/api/tags"', '"/api/labels"', "get /api/tags is gone"],
    ['"commit_ids":{', '"commits":{', "commit_ids is gone"],
    ['"required":["email"]', '"required":["email","pin"]', "pin is now required"],
    ['"closed"', '"closed","waitlist"', "may now be waitlist"],
    ['"maxItems":1000', '"maxItems":10', "lower maxItems"],
    ['"type":"boolean"', '"type":"string"', "another type"],
  ] as const) {
    expect(breaks(then.replaceAll(from, to)).join("\n")).toContain(complaint);
  }
});

test("the npm package keeps every name and type", () => {
  expect(breaksInTypes(released.library, today.library)).toEqual([]);

  const changed = test.info().outputPath("package");
  cpSync(released.library, changed, { recursive: true });
  const changes = [
    ["api", "trash(id: string)", "bin(id: string)", "trash is gone"],
    ["api", "restore(id: string)", "restore(id: string, why: string)", "needs more arguments"],
    ["api", "invite?: string", "invite: string", "invite is now required"],
    ["api", "readonly waiting: number", "readonly waiting?: number", "waiting may now be absent"],
    ["api", ' | "locked"', "", 'no longer has "locked"'],
    ["vault/index", "suggestRealm", "guessRealm", "suggestRealm is gone"],
    ["wire", "passes: number", "passes: string", "passes was number"],
  ] as const;
  for (const [name, from, to] of changes) {
    const file = join(changed, `dist/${name}.d.ts`);
    writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
  }
  const found = breaksInTypes(released.library, changed).join("\n");
  for (const [, , , complaint] of changes) expect(found).toContain(complaint);
});

test("both commands keep every subcommand, option and variable", () => {
  for (const program of [(v: Version) => v.command, (v: Version) => v.server.binary]) {
    const [then, now] = [optionsOf(program(released)), optionsOf(program(today))];
    expect(then).toEqual(expect.arrayContaining(["audit verify --audit-log", "audit verify -h"]));
    expect(then.filter((option) => !now.includes(option))).toEqual([]);
  }
});
