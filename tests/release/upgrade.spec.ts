// An instance is upgraded under its members: the database and the browser's store are the release's.

import { cpSync } from "node:fs";
import {
  addActivity,
  button,
  expect,
  expectSynced,
  field,
  go,
  link,
  row,
  rows,
  Server,
  signIn,
  signUp,
  syncStatus,
  test,
  unlock,
} from "../browser/harness/index.ts";
import { released, today } from "./versions.ts";

test("sign-up, unlock, sync and recovery work on what the release stored", async ({
  newServer,
  newDevice,
}) => {
  const before = await newServer(released.server);
  const after = Object.assign(new Server(today.server), { url: before.url });
  // Without a service worker, a reload brings the app that the server has now.
  const laptop = await newDevice(before.url, { serviceWorkers: "block" });
  const script = () => laptop.locator("script[src]").first().getAttribute("src");
  const [member, releasedScript] = [await signUp(laptop), await script()];
  await addActivity(laptop, "Synced by the release");
  await expectSynced(laptop);
  const oldTab = await newDevice(before.url);
  await signIn(oldTab, member);
  await before.stop();
  await addActivity(laptop, "Left unsent");
  await expect(syncStatus(laptop)).toContainText("1 waiting");
  await laptop.goto("about:blank");

  try {
    cpSync(before.dataDir, after.dataDir, { recursive: true });
    await after.start();

    await test.step("today's app unlocks the release's store, and sends what waited", async () => {
      await laptop.goto(after.url);
      expect(await script()).not.toBe(releasedScript);
      await unlock(laptop, member);
      await expectSynced(laptop);
      await expect(rows(laptop)).toHaveCount(2);
    });

    const phone = await newDevice(after.url);
    await test.step("a new device syncs both ways, and so does the release's open tab", async () => {
      await signIn(phone, member);
      await expect(row(phone, "Left unsent")).toBeVisible();
      await addActivity(phone, "From the phone");
      await expect(row(laptop, "From the phone")).toBeVisible();
      await addActivity(oldTab, "From the old tab");
      await expect(row(oldTab, "From the phone")).toBeVisible();
      await expect(row(phone, "From the old tab")).toBeVisible();
    });

    await test.step("the release's recovery code sets a new password", async () => {
      const spare = await newDevice(after.url);
      await go(spare, "/signin");
      await link(spare, "Forgot your password?").click();
      await field(spare, "Recovery code").fill(member.recoveryCode);
      await field(spare, "Email").fill(member.email);
      await field(spare, "New password").fill("nine lanterns along the ridge");
      await field(spare, "Type it again").fill("nine lanterns along the ridge");
      await button(spare, "Recover account").click();
      await expect(rows(spare)).toHaveCount(4);
    });

    await test.step("a new member signs up", async () => {
      const newcomer = await newDevice(after.url);
      await signUp(newcomer);
      await addActivity(newcomer, "A first thought");
      await expectSynced(newcomer);
    });
  } finally {
    await after.dispose();
  }
});
