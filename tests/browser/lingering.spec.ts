// Secrets that could outstay their welcome: in the clipboard, and in a page that was left.

import { launch } from "puppeteer-core";
import {
  button,
  CHROMIUM_FLAGS,
  expect,
  expectAccessible,
  findProgram,
  signIn,
  test,
  unlock,
} from "./harness/index.ts";
import { openItem } from "./vault.ts";

const LOGIN = { kind: "login", title: "Ferry", username: "ola", password: "summer2024" };

test("the clipboard loses a secret, and nothing else", async ({
  newDevice,
  newScripted,
  server,
}) => {
  const member = await newScripted();
  await member.account.put(LOGIN);
  await member.account.sync();
  const page = await newDevice(server.url, { viewport: { width: 360, height: 740 } });
  await page.clock.install();
  await page.reload();
  await signIn(page, member);
  await openItem(page, "Ferry");
  // Another browser profile stands in for another program. The app may not read the clipboard yet.
  const program = await newDevice(server.url, {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.context().grantPermissions(["clipboard-write"]);
  const clipboard = () => program.evaluate(() => navigator.clipboard.readText());
  const copyElsewhere = () => program.evaluate(() => navigator.clipboard.writeText("a recipe"));
  const copy = async (label: string) => {
    await button(page, `Copy ${label}`).click();
    await expect(page.getByText(`${label} copied.`)).toBeVisible();
  };
  /** Whatever the timer has started is over once the page has answered the same question. */
  const waitOut = async () => {
    await page.clock.runFor(30_000);
    await page.evaluate(async () => {
      const name = "clipboard-read" as PermissionName;
      if ((await navigator.permissions.query({ name })).state === "granted")
        await navigator.clipboard.readText();
    });
  };

  await test.step("a secret goes after 30 seconds, and a username stays", async () => {
    await copy("Password");
    expect(await clipboard()).toBe(LOGIN.password);
    await waitOut();
    await expect.poll(clipboard).toBe("");
    await copy("Password");
    await copy("Username");
    await waitOut();
    expect(await clipboard()).toBe("ola");
  });

  await test.step("after a visit to another window, the app asks", async () => {
    await copy("Password");
    // Playwright gives every page the focus for good.
    await page.evaluate(() => dispatchEvent(new Event("blur")));
    await copyElsewhere();
    await waitOut();
    await expect(button(page, "Clear it")).toBeVisible();
    await expectAccessible(page);
    expect(await clipboard()).toBe("a recipe");
    await button(page, "Clear it").click();
    await expect.poll(clipboard).toBe("");
  });

  await test.step("locking clears it", async () => {
    await copy("Password");
    await button(page, "Lock").click();
    await expect.poll(clipboard).toBe("");
    await unlock(page, member);
  });

  await test.step("where the app may look, it leaves what is not its own", async () => {
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await copy("Password");
    await copyElsewhere();
    await waitOut();
    await button(page, "Lock").click();
    await expect(button(page, "Unlock")).toBeVisible();
    expect(await clipboard()).toBe("a recipe");
  });
});

// Playwright switches the back-forward cache off, and cannot follow a page through it.
test("a page comes back from the back-forward cache locked", async ({ newScripted, server }) => {
  const member = await newScripted();
  await member.account.put({ kind: "activity", title: "A private plan" });
  await member.account.sync();
  const args = [...CHROMIUM_FLAGS, "--no-sandbox"];
  const browser = await launch({ executablePath: findProgram("chromium"), args, timeout: 120_000 });
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(150_000);
    await page.goto(server.url);
    await page.locator('[name="email"]').fill(member.email);
    await page.locator('[name="password"]').fill(member.password);
    // A stored account holds a Web Lock, which keeps its page out of the cache in this browser.
    await page.locator('[name="shared"]').click();
    await page.keyboard.press("Enter");
    await page.waitForSelector("::-p-text(A private plan)");
    await page.evaluate(() =>
      addEventListener("pageshow", () => sessionStorage.setItem("back", document.body.innerText)),
    );

    await page.goto(`${server.url}healthz`);
    await page.evaluate(() => history.back());
    const shown = () => page.evaluate(() => sessionStorage.getItem("back")).catch(() => null);
    await expect.poll(shown, { message: "the page came from the cache" }).not.toBeNull();
    expect(await shown()).not.toContain("A private plan");
    await page.waitForSelector('[name="password"]');
  } finally {
    await browser.close();
  }
});
