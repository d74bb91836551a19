// What a person waits for, in the real app in Chromium, beside libsodium.js in the same browser.

import type { Locator, Page } from "@playwright/test";
import {
  button,
  expect,
  expectSynced,
  field,
  go,
  heading,
  installed,
  type Member,
  rows,
  sampleLogins,
  signIn,
  test,
} from "../browser/harness/index.ts";
import { found, items } from "../browser/vault.ts";
import { fill, inTurn, quantile, referencePage, report } from "./measure.ts";

declare const sodium: typeof import("libsodium-wrappers-sumo");

/** Each time in a new page, as a sign-in page would be. */
async function libsodiumCalls(page: Promise<Page>, calls: number): Promise<number> {
  const time = await (
    await page
  ).evaluate((calls) => {
    const start = performance.now();
    for (let call = 0; call < calls; call++) {
      sodium.crypto_pwhash(
        32,
        "password",
        new Uint8Array(16),
        3,
        256 << 20,
        sodium.crypto_pwhash_ALG_ARGON2ID13,
      );
    }
    return performance.now() - start;
  }, calls);
  await (await page).close();
  return time;
}

/** Types the password, clicks, and returns the Unix times of the click and of the first drawn row. */
async function enter(page: Page, { password }: Member, label: string): Promise<[number, number]> {
  await field(page, "Password").pressSequentially(password, { delay: 80 });
  return button(page, label).evaluate(async (submit: HTMLElement) => {
    const clicked = Date.now();
    submit.click();
    await new Promise<void>((resolve) => {
      const look = () => document.querySelector('[aria-label="Activities"] li') && resolve();
      new MutationObserver(look).observe(document.body, { childList: true, subtree: true });
    });
    await new Promise(requestAnimationFrame);
    return [clicked, Date.now()] as [number, number];
  });
}

test("signing in and unlocking with 10,000 items", async ({
  browser,
  server,
  page,
  newScripted,
  newDevice,
}) => {
  const member = await newScripted();
  await fill(member.account, 10_000);
  await signIn(page, member);
  await installed(page);

  const afterDerivation: number[] = [];
  const times = await inTurn({
    async derivation() {
      const device = await newDevice();
      await go(device, "/signin");
      await field(device, "Email").fill(member.email);
      const login = device.waitForResponse("**/api/auth/login");
      const [clicked, listed] = await enter(device, member, "Sign in");
      const derived = (await login).request().timing().startTime;
      afterDerivation.push(listed - derived);
      await device.context().close();
      return derived - clicked;
    },
    twoCalls: () => libsodiumCalls(referencePage(browser, server.url), 2),
    async unlock() {
      await page.reload();
      await expect(heading(page, "Unlock")).toBeVisible();
      const [clicked, listed] = await enter(page, member, "Unlock");
      return listed - clicked;
    },
    oneCall: () => libsodiumCalls(referencePage(browser, server.url), 1),
  });
  report("Key derivation at sign-in; two libsodium.js calls", times.derivation, times.twoCalls);
  report(
    "Unlock of 10,000 items to a drawn list; one libsodium.js call",
    times.unlock,
    times.oneCall,
  );
  report(
    "A new device with 10,000 items, from its derivation to a drawn list",
    quantile(afterDerivation, 0.5),
  );
});

test("unlocking with 10,000 items in 20 spaces", async ({ newScripted, newDevice }) => {
  const [alone, sharing] = [await newScripted(), await newScripted()];
  await fill(alone.account, 10_000);
  for (let n = 0; n < 20; n++) await fill(await sharing.account.createSpace(`Space ${n}`), 500);
  await sharing.account.syncAll();

  async function unlocking(member: Member): Promise<() => Promise<number>> {
    const page = await newDevice();
    await signIn(page, member);
    await installed(page);
    return async () => {
      await page.reload();
      await expect(heading(page, "Unlock")).toBeVisible();
      const [clicked, listed] = await enter(page, member, "Unlock");
      await expect(page.getByText("10,000 activities")).toBeVisible();
      await expectSynced(page);
      return listed - clicked;
    };
  }
  const times = await inTurn({ own: await unlocking(alone), spaces: await unlocking(sharing) });
  report("Unlock of 10,000 items in 20 spaces; the same in the own log", times.spaces, times.own);
});

/** For each letter, the time from its key to the next frame. */
function typeTimed(search: Locator, text: string): Promise<number[]> {
  return search.evaluate(async (search: HTMLInputElement, text) => {
    const times: number[] = [];
    for (const letter of text) {
      await new Promise((resolve) => setTimeout(resolve, 150));
      const start = performance.now();
      search.value += letter;
      search.dispatchEvent(new InputEvent("input", { bubbles: true }));
      await new Promise(requestAnimationFrame);
      await new Promise((resolve) => setTimeout(resolve));
      times.push(performance.now() - start);
    }
    return times;
  }, text);
}

test("searching 100,000 activities", async ({ page, newScripted }) => {
  const member = await newScripted();
  await fill(member.account, 100_000);
  await signIn(page, member);
  const times = await typeTimed(field(page, "Search my list"), "trip 004711");
  await expect(rows(page)).toHaveText([/Trip 004711/]);
  report(
    "Search in 100,000 activities, from a key to the next frame: median",
    quantile(times, 0.5),
  );
  report("The same: slowest key", quantile(times, 1));
});

test("searching a vault of 100,000 items", async ({ browser, server, page, newScripted }) => {
  const member = await newScripted();
  const logins = sampleLogins(100_000);
  while (logins.length > 0) await member.account.putMany(logins.splice(0, 10_000));
  await member.account.sync();
  await signIn(page, member);
  await go(page, "/vault");
  await expect(found(page)).toHaveText("100,000 items");

  const search = field(page, "Search the vault");
  const times = await inTurn({
    async slowestKey() {
      await search.clear();
      const keys = await typeTimed(search, "ferry t 4711");
      await expect(items(page)).toHaveText([/Ferry Tickets 4711/]);
      return quantile(keys, 1);
    },
    derivation: () => libsodiumCalls(referencePage(browser, server.url), 1),
  });
  report(
    "The slowest key of a search in a vault of 100,000; one libsodium.js call",
    times.slowestKey,
    times.derivation,
  );
});
