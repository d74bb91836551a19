// Playwright drives only its own build of Firefox, so the system's is driven over WebDriver BiDi.

import { writeFileSync } from "node:fs";
import { launch, type Page } from "puppeteer-core";
import { activity, expect, findProgram, newMember, test } from "./harness/index.ts";

const click = (page: Page, text: string) =>
  page.locator(`::-p-xpath(//*[self::a or self::button][normalize-space()="${text}"])`).click();
const type = async (page: Page, name: string, text: string) =>
  (await page.waitForSelector(`[name="${name}"]`))?.type(text);

async function expectText(page: Page, text: string): Promise<void> {
  await expect.poll(() => page.evaluate(() => document.body.innerText)).toContain(text);
}

/** Playwright saves only the pages that it drives. */
async function savePage(page: Page): Promise<void> {
  const [html, picture] = [test.info().outputPath("page.html"), test.info().outputPath("page.png")];
  writeFileSync(html, `<!-- ${page.url()} -->\n${await page.content()}`);
  await test.info().attach("page", { path: html });
  writeFileSync(picture, await page.screenshot());
  await test.info().attach("screenshot", { path: picture });
}

/** Runs in the page, and lists on its root the workers that the page itself starts. */
function noteWorkers(): void {
  globalThis.Worker = class extends Worker {
    constructor(url: string | URL, options?: WorkerOptions) {
      super(url, options);
      const { dataset } = document.documentElement;
      dataset.workers = `${dataset.workers ?? ""} ${url}`;
    }
  };
}

test("Firefox signs up, shares, reads the board and unlocks offline", async ({
  newServer,
  newScripted,
}) => {
  const server = await newServer();
  const friend = await newScripted(server);
  await friend.account.put(activity("Chess by the fire", { visibility: "public" }));
  const member = newMember();
  const browser = await launch({
    browser: "firefox",
    executablePath: findProgram("firefox-esr", "firefox"),
    timeout: 120_000,
  });
  const page = await browser.newPage();
  try {
    await page.evaluateOnNewDocument(noteWorkers);
    const faults: unknown[] = [];
    page.on("pageerror", (error) => faults.push(error));
    page.setDefaultTimeout(150_000);
    await page.goto(`${server.url}#/signup`);
    await type(page, "email", member.email);
    await type(page, "handle", member.handle);
    await type(page, "new-password", member.password);
    await type(page, "repeated", `${member.password}\n`);
    const code = await page
      .locator(".recovery-code")
      .map((shown) => shown.textContent)
      .wait();
    await click(page, "I have saved it");
    await type(page, "recovery-code", code ?? "");
    await click(page, "Create account");

    await click(page, "New activity");
    // Firefox can hang for good where a worker starts another, so the page starts all three.
    const workers = await page.evaluate(() => document.documentElement.dataset.workers);
    expect(workers?.match(/kdf\.worker/g)).toHaveLength(3);
    await type(page, "title", "Tracks in the snow");
    await page.locator(".audiences label:nth-child(2)").click();
    await click(page, "Save");
    await click(page, "Share");
    await expectText(page, "1 activity");
    await click(page, "Board");
    await expectText(page, `Shared by ${friend.handle}`);
    await expect
      .poll(async () => (await friend.account.board()).activities)
      .toContainEqual(expect.objectContaining({ title: "Tracks in the snow", visibility: "semi" }));

    await click(page, "My list");
    await expect
      .poll(() => page.evaluate(() => navigator.serviceWorker.controller?.state))
      .toBe("activated");
    await server.stop();
    await page.reload();
    await type(page, "password", `${member.password}\n`);
    await expectText(page, "Tracks in the snow");
    await expectText(page, "Offline");
    expect(faults).toEqual([]);
  } catch (failure) {
    await savePage(page).catch(() => undefined);
    throw failure;
  } finally {
    await browser.close();
  }
});
