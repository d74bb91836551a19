// How the app reaches a browser: its size, its address, its updates and what it needs there.

import { createHash } from "node:crypto";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page, Route } from "@playwright/test";
import {
  expectSynced,
  fillSignUp,
  saveRecoveryCode,
  button,
  CHROMIUM_FLAGS,
  expect,
  expectAccessible,
  field,
  go,
  heading,
  installed,
  newMember,
  row,
  signIn,
  startActivity,
  test,
  trySignIn,
  unlock,
  WEB_DIR,
} from "./harness/index.ts";

test("the sign-in page transfers at most 350 KB, and none of the engine or the vault", async ({
  newCable,
  newDevice,
}) => {
  const cable = await newCable();
  const page = await newDevice(cable.url);
  await trySignIn(page, newMember());
  await expect(field(page, "Password")).toHaveAttribute("aria-invalid", "true");
  const paths = cable.exchanges.map(({ path }) => path);
  expect(paths.filter((path) => path.endsWith(".wasm"))).not.toEqual([]);
  expect(paths.filter((path) => /vault_|meter|engine_bg/.test(path))).toEqual([]);
  const bytes = cable.exchanges.reduce((sum, { received }) => sum + received.length, 0);
  const sizes = cable.exchanges.map(({ path, received }) => `${received.length} ${path}`);
  expect(bytes, sizes.join("\n")).toBeLessThanOrEqual(350_000);
});

test("under a sub-path the app installs, syncs live and opens offline", async ({
  newServer,
  newCable,
  newDevice,
  newScripted,
}) => {
  const cable = await newCable();
  const url = `${cable.url}home/rimfrost/`;
  const server = await newServer({ flags: ["--public-url", url] });
  cable.target = server.url;
  server.url += "home/rimfrost/";
  const member = await newScripted(server);
  const page = await newDevice(url.slice(0, -1));
  await signIn(page, member);
  await member.account.put({ kind: "activity", title: "Down the path" });
  await expect(row(page, "Down the path")).toBeVisible();
  await installed(page);

  const devtools = await page.context().newCDPSession(page);
  const { installabilityErrors } = await devtools.send("Page.getInstallabilityErrors");
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  expect(cable.exchanges.filter(({ path }) => !path.startsWith("/home/rimfrost"))).toEqual([]);
  cable.unplug();
  await page.reload();
  await expect(heading(page, "Unlock")).toBeVisible();
});

test("a new version is taken whole or not at all, and keeps what was being typed", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const webDir = mkdtempSync(join(tmpdir(), "rimfrost-web-"));
  cpSync(WEB_DIR, webDir, { recursive: true, filter: (path) => !/\.(br|gz)$/.test(path) });
  const server = await newServer({ webDir });
  const member = await newScripted(server);
  const page = await newDevice(server.url);
  await signIn(page, member);
  await installed(page);
  const tab = await page.context().newPage();
  await tab.goto(server.url);
  const version = (view: Page) => view.locator("html").getAttribute("data-version");
  const update = () =>
    page.evaluate(async () => {
      const registration = await navigator.serviceWorker.ready;
      await registration.update();
      const worker = registration.installing;
      await new Promise((resolve) => worker?.addEventListener("statechange", resolve));
      return worker?.state;
    });

  const [index, script] = [join(webDir, "index.html"), join(webDir, "sw.js")];
  const oldPage = readFileSync(index, "utf8");
  const newPage = oldPage.replace("<html", '<html data-version="2"');
  const manifest = readFileSync(script, "utf8");
  const release = /version:\s*.([\w+/=]{44})/.exec(manifest)?.[1] ?? "";
  writeFileSync(script, manifest.replace(sha256(oldPage), sha256(newPage)).replace(release, "2"));
  expect(await update(), "with the new list of files, but an old file").toBe("redundant");

  writeFileSync(index, newPage);
  const takeCacheAway = async (route: Route) => {
    await page.evaluate(async () => caches.delete((await caches.keys()).at(-1) ?? ""));
    await route.continue();
  };
  await page.context().route(server.url, takeCacheAway, { times: 1 });
  expect(await update(), "when its cache is deleted meanwhile").toBe("redundant");

  expect(await update()).toBe("installed");
  await tab.reload();
  expect(await version(tab), "while a tab still runs the old version").toBeNull();

  await startActivity(page, "Typed in the old version");
  await Promise.all([
    page.waitForEvent("load"),
    tab.waitForEvent("load"),
    button(page, "Update now").click(),
  ]);
  expect([await version(page), await version(tab)]).toEqual(["2", "2"]);
  await unlock(page, member);
  await expect(field(page, "Title")).toHaveValue("Typed in the old version");
  await expect.poll(() => page.evaluate(() => caches.keys())).toHaveLength(1);
  rmSync(webDir, { recursive: true });
});

test("over plain HTTP on a network, the page explains how to get HTTPS", async ({
  playwright,
  launchOptions,
  server,
}) => {
  const args = [
    ...CHROMIUM_FLAGS,
    "--host-resolver-rules=MAP rimfrost.test 127.0.0.1",
    "--no-proxy-server",
  ];
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  const page = await (await browser.newContext()).newPage();
  await page.goto(server.url.replace("127.0.0.1", "rimfrost.test"));
  await expect(heading(page, "Rimfrost needs HTTPS")).toBeVisible();
  await expect(page.getByRole("main")).toContainText("--public-url");
  await expect(page.locator("input")).toHaveCount(0);
  await expectAccessible(page);
  await browser.close();
});

test("too little memory is called that, and the low-memory cost gets by", async ({
  playwright,
  launchOptions,
  server,
  newScripted,
}) => {
  const member = await newScripted();
  // 2,048 pages of 64 KiB are 128 MiB: half of what the default cost needs.
  const args = [...CHROMIUM_FLAGS, "--js-flags=--wasm-max-mem-pages=2048"];
  const browser = await playwright.chromium.launch({ ...launchOptions, args });
  const page = await browser.newPage();
  await page.goto(server.url);
  await trySignIn(page, member);
  await expect(page.getByRole("alert")).toContainText("memory");
  await expect(field(page, "Password")).toHaveAttribute("aria-invalid", "false");

  await go(page, "/signup");
  await fillSignUp(page, newMember());
  await button(page, "Continue").click();
  await saveRecoveryCode(page);
  await button(page, "Create account").click();
  await field(page, "I use an old phone").check();
  await button(page, "Create account").click();
  await expectSynced(page);
  await browser.close();
});

function sha256(text: string): string {
  return createHash("sha256").update(text).digest("base64");
}
