// What was saved stays, and what is missing is said to be.

import { randomBytes } from "node:crypto";
import type { Page } from "@playwright/test";
import {
  activity,
  addActivity,
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  heading,
  row,
  rows,
  signIn,
  syncStatus,
  test,
  trySignIn,
  unlock,
} from "./harness/index.ts";

test.use({ viewport: { width: 360, height: 740 } });

/** The size of each value in the store of the journal. */
function storedSizes(page: Page): Promise<number[]> {
  return page.evaluate(async () => {
    const result = <T>(request: IDBRequest<T>) =>
      new Promise<T>((resolve, reject) => {
        request.onsuccess = () => resolve(request.result);
        request.onerror = () => reject(request.error);
      });
    // Chromium's `databases()` never answers if it is called while the site's data is being erased.
    const opening = indexedDB.open(`rimfrost ${location.origin}/`);
    // Looking must not bring a database that was just erased back, empty.
    opening.onupgradeneeded = () => opening.transaction?.abort();
    const db = await result(opening);
    const values = await result(db.transaction("entries").objectStore("entries").getAll());
    db.close();
    return values.map(({ sealed }: { sealed: Uint8Array }) => sealed.buffer.byteLength);
  });
}

test("a large copy is stored in pieces, and written anew when the browser evicts it", async ({
  newCable,
  newDevice,
  newScripted,
}) => {
  const member = await newScripted();
  const bulky = (n: number) => activity(`Bulky ${n}`, { notes: randomBytes(1e5).toString("hex") });
  await member.account.putMany(Array.from({ length: 12 }, (_, n) => bulky(n)));
  await member.account.sync();
  const cable = await newCable();
  const page = await newDevice(cable.url);
  await signIn(page, member);
  const sizes = await storedSizes(page);
  expect(Math.max(...sizes)).toBe(1 << 20);

  const tab = await page.context().newPage();
  await tab.goto(cable.url);
  await unlock(tab, member);
  cable.unplug();
  await addActivity(page, "Before the eviction");
  const devtools = await page.context().newCDPSession(page);
  const origin = new URL(cable.url).origin;
  await devtools.send("Storage.clearDataForOrigin", { origin, storageTypes: "indexeddb" });
  // A look fails while the browser is still erasing.
  await expect.poll(() => storedSizes(page).catch(String)).toContain(1 << 20);
  await addActivity(tab, "After the eviction");
  await expect(syncStatus(page)).toHaveText("Offline · 2 waiting");

  await button(page, "Lock").click();
  await button(page, "Remove from this device").click();
  await expect(page.getByRole("dialog")).toContainText("2 edits have not reached the server");
  await expectAccessible(page);
  await button(page, "Cancel").click();
  await unlock(page, member);
  await expect(page.getByText("14 activities")).toBeVisible();
  cable.plugIn();
  await expectSynced(page);
  await member.account.sync();
  expect(await member.account.list()).toHaveLength(14);
});

test("a copy that lacks items is never shown or exported as whole, and a newer server asks for an update", async ({
  newCable,
  newDevice,
  newScripted,
}) => {
  const member = await newScripted();
  await member.account.put(activity("Tromsø by night"));
  await member.account.sync();
  const cable = await newCable();
  const about = { version: "9.0.0", signups: "by lottery", require_password_classes: false };
  cable.answers.set("/api/server", about).set("/api/sync", { format: 2 });
  const page = await newDevice(cable.url);

  await go(page, "/signup");
  await expect(page.getByText("Update the app to create an account")).toBeVisible();
  await trySignIn(page, member);
  await expect(page.getByRole("alert")).toContainText("This app needs an update");
  await expect(page.getByText("does not have all of your items yet")).toBeVisible();
  await expect(heading(page, "Not here yet")).toBeVisible();
  await expectAccessible(page);

  await go(page, "/vault/export");
  await page.getByRole("radio", { name: /^Plain JSON/ }).check();
  await field(page, "Account password").fill(member.password);
  await button(page, "Export").click();
  await expect(page.getByText("the file would lack some")).toBeVisible();

  cable.answers.clear();
  await go(page, "/settings");
  await button(page, "Sync now").click();
  await expectSynced(page);
  await expect(page.getByText("does not have all of your items yet")).toBeHidden();
  await go(page, "/list");
  await field(page, "Search my list").fill("TROMSO");
  await expect(row(page, "Tromsø by night")).toBeVisible();
  await field(page, "Search my list").fill("TROMSA");
  await expect(rows(page)).toHaveCount(0);
});
