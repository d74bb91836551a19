// The npm package as others get it: packed, and installed in a folder away from the checkout.

import { execFile, spawn } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { createServer } from "node:net";
import type { Page } from "@playwright/test";
import { button, expect, field, type Member, newMember, ROOT, test } from "./harness/index.ts";

const folder = mkdtempSync(join(tmpdir(), "rimfrost-library-"));
const run = (program: string, args: string[], env = {}) =>
  promisify(execFile)(program, args, { cwd: folder, env: { ...process.env, ...env } });

test.beforeAll(async () => {
  cpSync(join(ROOT, "examples/todo"), folder, { recursive: true });
  await run("npm", ["pack", "--silent", join(ROOT, "client-wasm")]);
  const tarball = readdirSync(folder).find((name) => name.endsWith(".tgz"));
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", `./${tarball}`]);
});

test.afterAll(() => rmSync(folder, { recursive: true, force: true }));

function freePort(): Promise<number> {
  return new Promise((resolve) => {
    const probe = createServer().listen(0, "127.0.0.1", () => {
      const { port } = probe.address() as { port: number };
      probe.close(() => resolve(port));
    });
  });
}

async function enter(page: Page, url: string, { email, password }: Member, how: string) {
  page.once("dialog", (dialog) => dialog.accept());
  await expect(() => page.goto(url)).toPass();
  await field(page, "Email").fill(email);
  await field(page, "Password").fill(password);
  await button(page, how).click();
  await expect(field(page, "New task")).toBeVisible();
}

test("the to-do example syncs and shares from other origins, built and under Vite's dev server", async ({
  browser,
  newServer,
}) => {
  const ports = { preview: await freePort(), dev: await freePort() };
  const [built, dev] = Object.values(ports).map((port) => `http://127.0.0.1:${port}`);
  const server = await newServer({ flags: ["--allow-origin", built!, "--allow-origin", dev!] });
  const env = { ...process.env, VITE_SERVER: server.url };
  await run(join(ROOT, "node_modules/.bin/tsc"), ["-p", "."]);
  await run("npm", ["run", "build"], env);
  const vites = Object.entries(ports).map(([command, port]) => {
    const args = [command, "--host", "127.0.0.1", "--port", String(port)];
    return spawn(join(folder, "node_modules/.bin/vite"), args, {
      cwd: folder,
      env,
      stdio: "ignore",
    });
  });
  const context = await browser.newContext();
  try {
    const [one, other, member] = [await context.newPage(), await context.newPage(), newMember()];
    await enter(one, built!, member, "Sign up");
    await field(one, "New task").fill("Wax <the> skis");
    await one.keyboard.press("Enter");

    await enter(other, dev!, member, "Sign in");
    await field(other, "Wax <the> skis").check();
    await expect(field(one, "Wax <the> skis")).toBeChecked();
    await button(one, "Delete").click();
    await expect(other.getByRole("listitem")).toHaveCount(0);

    const friend = await context.newPage();
    await enter(friend, built!, newMember(), "Sign up");
    one.once("dialog", (dialog) => dialog.accept("Chores"));
    await button(one, "New shared list").click();
    await button(one, "Invite").click();
    await expect(one.getByRole("status")).toContainText("#/join/");
    const link = await one.getByRole("status").innerText();
    friend.once("dialog", (dialog) => dialog.accept(link));
    await button(friend, "Join").click();
    await expect(friend.locator("option:checked")).toHaveText("Chores");
    await field(friend, "New task").fill("Shovel the snow");
    await friend.keyboard.press("Enter");
    await expect(field(one, "Shovel the snow")).toBeVisible();
    await expect(other.getByRole("listitem")).toHaveCount(0);
    expect(await context.cookies()).toEqual([]);
  } finally {
    await context.close();
    for (const vite of vites) vite.kill();
  }
});

test("in Node it syncs, fails with stable codes, and lets the process exit", async ({ server }) => {
  const script = `
    import { connect, RimfrostError } from "rimfrost";
    const [one, other] = [1, 2].map(() => connect({ server: process.env.SERVER }));
    const member = JSON.parse(process.env.MEMBER);
    const codeOf = (call) => call.then(() => "none", (e) => e instanceof RimfrostError && e.code);

    const first = await one.signUp({ ...member, recoveryCode: await one.newRecoveryCode() });
    const second = await other.signIn(member);
    const arrived = new Promise((resolve) => second.subscribe(resolve));
    const { id } = await first.put({ kind: "recipe", servings: 4 });
    await arrived;
    const data = (await second.get(id)).data;

    const codes = [
      await codeOf(first.put({ text: "x".repeat(300_000) })),
      await codeOf(first.put([])),
      await codeOf(first.trash("AAAAAAAAAAAAAAAAAAAAAA")),
      await codeOf(one.readRecoveryCode("1234")),
      await codeOf(first.lock().then(() => first.list())),
      await codeOf(first.signOut()),
    ];
    const again = await one.unlock({ ...member, accountId: first.profile.accountId });
    console.log(JSON.stringify({ data, codes, listed: (await again.list("recipe")).length }));
    one.close();
    other.close();`;
  writeFileSync(join(folder, "script.js"), script);
  const env = { SERVER: server.url, MEMBER: JSON.stringify(newMember()) };
  expect(JSON.parse((await run("node", ["script.js"], env)).stdout)).toEqual({
    data: { kind: "recipe", servings: 4 },
    codes: [
      "item_too_large",
      "invalid_item",
      "not_found",
      "recovery_code_typo",
      "locked",
      "locked",
    ],
    listed: 1,
  });
});
