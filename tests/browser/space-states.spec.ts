// Moving items, and each thing that can hold a space up.

import { join } from "node:path";
import type { Page } from "@playwright/test";
import type { Data } from "rimfrost";
import { derive, newSeed } from "rimfrost/vault";
import {
  admit,
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  heading,
  link,
  login,
  makeLink,
  members,
  newMember,
  openSpace,
  signIn,
  signUp,
  syncStatus,
  test,
  unlock,
} from "./harness/index.ts";
import { items, openItem, reveal } from "./vault.ts";

async function move(page: Page, name: string, to: string): Promise<void> {
  await openItem(page, name);
  await button(page, "Move").click();
  await field(page, "Move to").selectOption(to);
  await expectAccessible(page);
  await button(page.getByRole("dialog"), "Move").click();
  await expect(page.getByText("1 item moved.")).toBeVisible();
  await button(page.getByRole("region", { name: "Messages" }), "Dismiss").click();
}

test("a move shares no earlier password and no seed, and a member cannot use one", async ({
  page,
  newScripted,
}) => {
  const [me, friend] = [await newScripted(), await newScripted()];
  const space = await me.account.createSpace("Home");
  const theirs = await admit(space, friend.account, "writer");
  const seed = await me.account.put(
    await newSeed("Mine", { file: new Uint8Array(256).fill(7) }, []),
  );
  const recipe = {
    seed: String(seed.data.fingerprint),
    realm: "bank.example",
    version: 1,
    length: 20,
  };
  const history = [{ password: "an earlier one", replaced_at: 1 }];
  await me.account.putMany([
    login("Router", { history }),
    { kind: "derived", title: "Bank", recipe },
  ]);
  await me.account.syncAll();
  await signIn(page, me);

  await move(page, "Router", "Home");
  await move(page, "Bank", "Home");
  await theirs.sync();
  const shared = await theirs.list();
  expect(JSON.stringify(shared)).not.toMatch(/an earlier one|recipe/);
  expect(shared.find(({ data }) => data.title === "Bank")?.data.password).toBe(
    (await derive(recipe, [seed])).password,
  );

  await move(page, "Router", "Only me");
  await expect
    .poll(async () => (await theirs.list()).map(({ data }) => data.title))
    .toEqual(["Bank"]);

  await theirs.put(login("Planted", { recipe }));
  await openItem(page, "Planted");
  expect(await reveal(page, "Password")).toBe("the password of Planted");
  await expect(page.getByText("Derived password")).toBeHidden();

  const [item] = await theirs.list();
  await expect(friend.account.update(item!, {})).rejects.toMatchObject({ code: "invalid_input" });
  await expect(theirs.invite("admin")).rejects.toMatchObject({ code: "not_allowed" });
});

test("edits wait for new keys, merge after being offline, and outlive a demotion", async ({
  newCable,
  newDevice,
  newScripted,
}) => {
  const [adminsCable, cable] = [await newCable(), await newCable()];
  const admin = await newScripted(adminsCable);
  const me = await newScripted();
  const space = await admin.account.createSpace("Team");
  const item = await space.put<Data>(login("Printer"));
  await admit(space, me.account, "writer");

  adminsCable.unplug();
  await me.account.rotate({ password: me.password, recoveryCode: me.recoveryCode });
  const page = await newDevice(cable.url);
  await signIn(page, me);
  await openSpace(page, "Team");
  await expect(page.getByText("The space needs a new key")).toBeVisible();
  adminsCable.plugIn();
  await space.sync();
  await expect(page.getByText(`${me.handle} has new keys`)).toBeVisible();
  await expect(page.getByText("The space needs a new key")).toBeHidden();
  await button(page, "Got it").click();

  async function type(label: string, text: string): Promise<void> {
    await openItem(page, "Printer");
    await link(page, "Edit").click();
    await field(page, label).fill(text);
  }
  cable.unplug();
  await type("Username", "from afar");
  await button(page, "Save").click();
  await expect(syncStatus(page)).toHaveText("Offline · 1 waiting");
  await space.update(item, { ...item.data, notes: "second floor" });
  await space.sync();
  cable.plugIn();
  await expect
    .poll(async () => (await space.get(item.id))?.data)
    .toMatchObject({ username: "from afar", notes: "second floor" });

  await type("Title", "Printer, typed too late");
  await space.setRole(me.account.profile.accountId, "reader");
  await expect(page.getByText("You can no longer write in that space.")).toBeVisible();
  await button(page, "Save").click();
  await expect(page.getByText("Saved as a private item.")).toBeVisible();

  await openSpace(page, "Team");
  await button(page, "Leave…").click();
  await button(page, "Leave").click();
  await expect(heading(page, "Nothing shared yet")).toBeVisible();
  await go(page, "/vault");
  await field(page, "Search the vault").clear();
  await expect(items(page)).toHaveText([/Printer, typed too late/]);
});

test("a restore is repaired from a second tab, and a fork is copied", async ({
  newServer,
  newCable,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const cable = await newCable(server);
  const me = await newScripted(server);
  const { id } = await me.account.createSpace("Boat");
  await me.account.sync();
  const backup = join(server.folder, "backup");
  await server.run("backup", backup);
  await me.account.space(id)!.put(login("After the backup"));
  await me.account.syncAll();
  await me.account.lock();

  const page = await newDevice(cable.url);
  await signIn(page, me);
  const tab = await page.context().newPage();
  await tab.goto(cable.url);
  await unlock(tab, me);

  async function restore(): Promise<void> {
    await server.stop();
    await server.run("restore", backup, "--force");
    await server.start();
  }
  async function signInAgain(): Promise<void> {
    await button(page, "Sign in again").click();
    await field(page, "Password").fill(me.password);
    await button(page, "Sign in").click();
    await expect(page.getByRole("dialog")).toBeHidden();
  }
  await restore();
  await signInAgain();
  await expect(tab.getByText("Boat failed its check")).toBeVisible();
  await expect(syncStatus(tab)).toHaveText("Sync stopped");
  await link(tab, "See the space").click();
  await button(tab, "Repair…").click();
  await expectAccessible(tab);
  await button(tab, "Repair").click();
  for (const view of [page, tab]) await expectSynced(view);

  await makeLink(tab, "Reader");
  await expectSynced(tab);
  cable.unplug();
  await restore();
  // A device that never saw that invitation makes others in its place.
  const elsewhere = await newDevice(server.url);
  await signIn(elsewhere, me);
  await openSpace(elsewhere, "Boat");
  for (const role of ["Writer", "Admin", "Reader"] as const) await makeLink(elsewhere, role);
  cable.plugIn();
  await signInAgain();
  await button(page, "Repair…").click();
  await button(page, "Repair").click();

  await expect(tab.getByText("This space can only be read")).toBeVisible();
  await expect(button(tab, "Invite someone")).toBeHidden();
  await expectAccessible(tab);
  await button(tab, "Copy…").click();
  await field(tab, "Name").fill("Boat again");
  await button(tab, "Copy").click();
  await expect(heading(tab, "Boat again")).toBeVisible();
  await button(tab, "Items").click();
  await expect(items(tab)).toHaveText([/After the backup.*Boat again/]);
  await go(tab, `/spaces/${id}`);
  await button(tab, "Drop…").click();
  await button(tab, "Drop").click();
  await expect(tab.getByRole("list", { name: "Spaces" }).getByRole("listitem")).toHaveText([
    /Boat again/,
  ]);
});

test("a link makes an account only where the operator allows that", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const flags: string[] = [];
  const server = await newServer({ flags });
  const admin = await newScripted(server);
  const space = await admin.account.createSpace("Choir");
  const invitation = await space.invite("admin");
  async function restartWith(...more: string[]): Promise<void> {
    flags.push(...more);
    await server.stop();
    await server.start();
  }

  await restartWith("--signups", "invite");
  const refused = await newDevice(invitation);
  await link(refused, "Create an account").click();
  await expect(field(refused, "Invitation")).toHaveAccessibleDescription(
    /Ask whoever runs this server/,
  );

  await restartWith("--link-signups");
  const page = await newDevice(invitation);
  await link(page, "Create an account").click();
  await signUp(page, newMember());
  await expect(members(page)).toHaveCount(2);

  await makeLink(page, "Reader");
  await button(page, "Withdraw").click();
  await expect(page.getByRole("list", { name: "Open invitations" })).toBeHidden();
  await button(page, `Change role of ${admin.handle}`).click();
  await page.getByRole("radio", { name: /^Writer/ }).check();
  await button(page, "Change role").click();
  await button(page, "Rename").click();
  await field(page, "Name").fill("<b>Choir</b>");
  await button(page.getByRole("dialog"), "Rename").click();
  await expect
    .poll(() => space.info)
    .toMatchObject({ name: "<b>Choir</b>", role: "writer", invitations: [] });

  await button(page, "Close the space…").click();
  await field(page, "I understand that this cannot be undone").check();
  await button(page, "Close for good").click();
  await expect(heading(page, "Nothing shared yet")).toBeVisible();
  await expect.poll(() => admin.account.spaces).toEqual([]);
});
