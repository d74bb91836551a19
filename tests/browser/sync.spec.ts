import { randomBytes } from "node:crypto";
import { join } from "node:path";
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
  installed,
  link,
  openActivity,
  retitle,
  row,
  rows,
  save,
  saveRecoveryCode,
  type Scripted,
  signIn,
  startActivity,
  syncStatus,
  test,
  unlock,
} from "./harness/index.ts";
import { LibsodiumClient } from "./harness/libsodium-client.ts";
import { items, reveal } from "./vault.ts";

async function titles({ account }: Scripted): Promise<unknown[]> {
  return (await account.list()).map(({ data }) => data.title).sort();
}

async function editElsewhere({ account }: Scripted, id: string, change: object): Promise<void> {
  await account.sync();
  const seen = await account.get(id);
  if (!seen) throw new Error("The other device does not have the item.");
  await account.update(seen, { ...seen.data, ...change });
  await account.sync();
}

async function signInAgain(page: Page, password: string): Promise<void> {
  await button(page, "Sign in again").click();
  await field(page, "Password").fill(password);
  await button(page, "Sign in").click();
  await expect(page.getByRole("dialog")).toBeHidden();
}

test("with the server down, the app opens, unlocks and edits, and warns before signing out", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const member = await newScripted(server);
  const page = await newDevice(server.url);
  await signIn(page, member);
  await addActivity(page, "Before the storm");
  await expectSynced(page);
  await installed(page);

  await server.stop();
  await page.reload();
  await unlock(page, member);
  await retitle(page, "Before the storm", "During the storm");
  await addActivity(page, "Light the stove");
  await expect(syncStatus(page)).toHaveText("Offline · 2 waiting");
  await link(page, "Board").click();
  await expect(page.getByText("The board could not be fetched")).toBeVisible();
  await button(page, "Sign out").click();
  await expect(page.getByRole("dialog")).toContainText("2 edits have not reached the server");
  await button(page, "Cancel").click();

  await page.reload();
  await unlock(page, member);
  await server.start();
  await expectSynced(page);
  await expect.poll(() => titles(member)).toEqual(["During the storm", "Light the stove"]);
});

test("edits arrive live in two tabs on one stream, and never overwrite what is typed", async ({
  newCable,
  newDevice,
  newScripted,
}) => {
  const member = await newScripted();
  const cable = await newCable();
  const page = await newDevice(cable.url);
  await signIn(page, member);
  const tab = await page.context().newPage();
  await tab.goto(cable.url);
  await unlock(tab, member);
  const streams = () => cable.to("/api/sync/events").filter(({ open }) => open).length;

  const { id } = await member.account.put(
    activity("Ice fishing", { from_the_future: { kept: true } }),
  );
  for (const view of [page, tab]) await expect(row(view, "Ice fishing")).toBeVisible();
  expect(streams()).toBe(1);

  await test.step("a pull mid-edit leaves the form alone, and both edits survive", async () => {
    await openActivity(page, "Ice fishing");
    await field(page, "Title").fill("Ice fishing at da");
    await editElsewhere(member, id, { loc_label: "The north bay", tags: ["cold"] });
    await expect(page.getByText("This was changed elsewhere")).toBeVisible();
    await page.keyboard.type("wn");
    await save(page);
    await expect(row(tab, "Ice fishing at dawn")).toContainText(/The north bay.*#cold/);
  });

  await test.step("the same field on both sides is kept twice, and the person chooses", async () => {
    await openActivity(page, "Ice fishing at dawn");
    await field(page, "Title").fill("Ice fishing at noon");
    await editElsewhere(member, id, { title: "Ice fishing at dusk" });
    await save(page);
    await link(page, "Choose").click();
    const choices = page.getByRole("group", { name: "Title" }).getByRole("listitem");
    await expect(choices.filter({ hasText: "noon" })).toBeVisible();
    await button(choices.filter({ hasText: "dusk" }), "Keep this").click();
    await expect(field(page, "Title")).toHaveValue("Ice fishing at dusk");
    await expect(choices).toHaveCount(0);
    await expectSynced(page);
    await member.account.sync();
    const settled = await member.account.get(id);
    expect(settled?.conflicts).toEqual({});
    expect(settled?.data).toMatchObject({
      title: "Ice fishing at dusk",
      from_the_future: { kept: true },
    });
  });

  await test.step("an item over the limit is refused as it is saved, with its text still there", async () => {
    await startActivity(tab, "A very long place");
    await field(tab, "Place").fill("far ".repeat(70_000));
    await button(tab, "Save").click();
    await expect(tab.getByRole("alert")).toContainText("the limit is");
    await expect(field(tab, "Title")).toHaveValue("A very long place");
    await button(tab, "Cancel").click();
  });

  await test.step("what one tab has typed outlasts the other's Cancel", async () => {
    await startActivity(page, "Half a plan");
    await expect(async () => {
      await go(tab, "/list");
      await go(tab, "/list/new");
      await expect(field(tab, "Title")).toHaveValue("Half a plan", { timeout: 1000 });
    }).toPass();
    await button(tab, "Cancel").click();
    await expect(heading(tab, "My list")).toBeVisible();
    await link(page, "Board").click();
    await expect(heading(page, "Board")).toBeVisible();
    await go(page, "/list/new");
    await expect(field(page, "Title")).toHaveValue("Half a plan");
  });

  await test.step("a frozen tab does not hold up the other", async () => {
    const devtools = await page.context().newCDPSession(page);
    await devtools.send("Debugger.enable");
    await devtools.send("Debugger.pause");
    await member.account.put(activity("While the first tab slept"));
    await expect(row(tab, "While the first tab slept")).toBeVisible();
    await devtools.detach();
  });

  await test.step("the other tab goes on alone", async () => {
    await page.close();
    await member.account.put(activity("After the first tab"));
    await expect(row(tab, "After the first tab")).toBeVisible();
    await expect.poll(streams).toBe(1);
  });
});

test("a hidden tab takes over the stream when the leading tab closes", async ({
  newCable,
  newDevice,
  newScripted,
}) => {
  const member = await newScripted();
  const cable = await newCable();
  const leader = await newDevice(cable.url);
  await signIn(leader, member);
  await expectSynced(leader);
  const tab = await leader.context().newPage();
  await tab.goto(cable.url);
  await unlock(tab, member);
  // A hidden tab holds no roll call, so only the Web Lock can hand it the lead.
  await tab.evaluate(() => Object.defineProperty(document, "hidden", { value: true }));

  await leader.close();
  await member.account.put(activity("After the leader left"));
  await expect(row(tab, "After the leader left")).toBeVisible();
  await expect.poll(() => cable.to("/api/sync/events").filter(({ open }) => open)).toHaveLength(1);
});

test("nonsense is set aside, a full check passes, and a disputed password stays masked", async ({
  page,
  server,
  newScripted,
}) => {
  const member = await newScripted();
  const login = await member.account.put({
    kind: "login",
    title: "Ferry",
    username: "",
    password: "first-0",
  });
  for (const password of ["north-1", "south-2"])
    await member.account.update(login, { ...login.data, password, username: password.slice(0, 5) });
  await member.account.sync();
  const faulty = new LibsodiumClient(server.url);
  await faulty.signIn(member.email, member.password);
  await faulty.pull();
  await faulty.add(["not", "an", "object"]);

  await signIn(page, member);
  await expect(page.getByText("1 record holds nothing that this app can read")).toBeVisible();
  await link(page, "Details").click();
  await expectAccessible(page);
  await button(page, "Delete…").click();
  await button(page, "Delete for good").click();
  await expect(page.getByText("nothing that this app can read")).toBeHidden();
  await button(page, "Check and repair").click();
  await button(page, "Repair").click();
  await expect(page.getByText("Repaired.")).toBeVisible();

  await go(page, "/vault");
  await items(page).getByRole("link").click();
  const choices = page.getByRole("group", { name: "Password" }).getByRole("listitem");
  await expect(choices).toHaveCount(2);
  expect(await page.content()).not.toMatch(/north-1|south-2/);
  await expectAccessible(page);
  expect(await reveal(choices.last(), "Password")).toBe("south-2");
  await button(choices.last(), "Keep this").click();
  await expect(choices).toHaveCount(0);
  expect(await reveal(page, "Password")).toBe("south-2");
  await page.getByText("Earlier passwords").click();
  expect(
    await reveal(
      page.locator(".values > div").filter({ hasText: "Until" }).first(),
      "Earlier password",
    ),
  ).toBe("north-1");

  await button(page, "Undo").click();
  await expect(choices).toHaveCount(2);
  await go(page, "/board");
  await expect(page.getByRole("alert")).toContainText("1 item was changed on two devices");
  await expectAccessible(page);
  await link(page, "Choose").click();
  expect(await reveal(choices.first(), "Password")).toBe("north-1");

  await button(page.getByRole("group", { name: "Username" }), "Keep this")
    .first()
    .click();
  await page.getByText("Values that were not kept (1)").click();
  await expect(page.locator("details[open]")).toContainText(/Username.*south/);
  await expectAccessible(page);
});

test("a full browser and a full account each say so, and lose nothing", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const server = await newServer({ flags: ["--max-account-records", "21"] });
  const member = await newScripted(server);
  const page = await newDevice(server.url);
  const devtools = await page.context().newCDPSession(page);
  const setQuota = (quotaSize?: number) =>
    devtools.send("Storage.overrideQuotaForOrigin", {
      origin: new URL(server.url).origin,
      quotaSize,
    });
  await setQuota(2_000_000);
  await signIn(page, member);

  const bulky = Array.from({ length: 20 }, (_, n) =>
    activity(`Bulky ${n}`, { notes: randomBytes(100_000).toString("hex") }),
  );
  await member.account.putMany(bulky);
  await expect(syncStatus(page)).toHaveText("Sync stopped");
  await expect(page.getByRole("alert")).toContainText(/full|room|space/i);
  await expectAccessible(page);
  await setQuota();
  await page.reload();
  await unlock(page, member);
  await expect(page.getByText("20 activities")).toBeVisible();

  await addActivity(page, "A last one that fits");
  await expectSynced(page);
  await addActivity(page, "A straw too many");
  await expect(syncStatus(page)).toHaveText("Sync stopped · 1 waiting");
  await expect(page.getByRole("alert")).toContainText("at most 21 records");

  await button(page, "See what waits").click();
  await page.getByRole("checkbox", { name: "A straw too many" }).check();
  await expectAccessible(page);
  await button(page, "Discard for good").click();
  await expectSynced(page);
  await expect(page.getByText("21 activities")).toBeVisible();
});

test("a database connection that dies unannounced costs one try, and no text", async ({
  page,
  newScripted,
}) => {
  const member = await newScripted();
  await signIn(page, member);
  await startActivity(page, "Second time lucky");
  // Closed from the page, it fires no event, as when Safari loses one.
  await page.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      if (args[1] === "readwrite") {
        IDBDatabase.prototype.transaction = transaction;
        this.close();
      }
      return transaction.apply(this, args);
    };
    document.querySelector("form")?.requestSubmit();
  });
  await expect(page.getByRole("alert")).toContainText("This browser's storage failed");
  await save(page);
  await expect.poll(() => titles(member)).toEqual(["Second time lucky"]);
});

test("a restored server raises the alarm, and a repair brings the newer data back", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const member = await newScripted(server);
  await member.account.signOut();
  const page = await newDevice(server.url);
  await signIn(page, member);
  await addActivity(page, "In the backup");
  await expectSynced(page);
  const backup = join(server.folder, "backup");
  await server.run("backup", backup);
  await addActivity(page, "After the backup");

  async function restore(): Promise<void> {
    await expectSynced(page);
    await server.stop();
    await server.run("restore", backup, "--force");
    await server.start();
    await signInAgain(page, member.password);
    await expect(page.getByText("The server's copy failed its check")).toBeVisible();
    await expect(rows(page)).toHaveText([/After the backup/, /In the backup/]);
    await expectAccessible(page);
    await button(page, "Repair…").click();
    await expectAccessible(page);
    await button(page, "Repair").click();
  }
  await restore();
  await expectSynced(page);

  await test.step("a rotation re-seals, and a restore that undoes it needs a new key", async () => {
    await link(page, "Security").click();
    await button(page, "Replace the key").click();
    await saveRecoveryCode(page);
    await field(page, "Password").fill(member.password);
    await button(page.getByRole("dialog"), "Replace the key").click();
    await expect(page.getByText("The key is replaced")).toBeVisible();
    await link(page, "My list").click();
    await restore();
    await saveRecoveryCode(page);
    await field(page, "Password").fill(member.password);
    await button(page, "Repair").click();
    await expectSynced(page);
  });

  const fresh = await newDevice(server.url);
  await signIn(fresh, member);
  await expect(rows(fresh)).toHaveText([/After the backup/, /In the backup/]);
  for (const device of [page, fresh]) await link(device, "Settings").click();
  await expect(page.locator(".fingerprint")).toHaveText(/\w{4}/);
  await expect(fresh.locator(".fingerprint")).toHaveText(
    await page.locator(".fingerprint").innerText(),
  );
});

test("a rotation shows its progress, and a device that was offline keeps its edits", async ({
  page,
  newCable,
  newDevice,
  newScripted,
}) => {
  const member = await newScripted();
  await member.account.putMany(Array.from({ length: 3000 }, (_, n) => activity(`Old ${n}`)));
  await member.account.sync();
  const cable = await newCable();
  const away = await newDevice(cable.url);
  await signIn(away, member);
  cable.unplug();
  await addActivity(away, "Made in the mountains");

  await signIn(page, member);
  await link(page, "Security").click();
  await button(page, "Replace the key").click();
  await saveRecoveryCode(page);
  await field(page, "Password").fill(member.password);
  // The pushes are held back, so that there is time to look.
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.context().route("**/api/sync", (route) => released.then(() => route.continue()));
  await button(page.getByRole("dialog"), "Replace the key").click();
  await expect(page.getByText("3,000 items to go")).toBeVisible();
  release();
  await expect(page.getByRole("progressbar")).toBeHidden();
  await expectSynced(page);

  cable.plugIn();
  await signInAgain(away, member.password);
  await link(page, "My list").click();
  await expect(row(page, "Made in the mountains")).toBeVisible();
  await expect(page.getByText("3,001 activities")).toBeVisible();
});
