// A household in one space: three browsers and a terminal.

import { addLogin, items, openItem, reveal } from "./vault.ts";
import {
  button,
  createSpace,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  heading,
  link,
  makeLink,
  members,
  newMember,
  openActivity,
  openSpace,
  picture,
  row,
  save,
  signUp,
  startActivity,
  terminal,
  test,
  trySignIn,
  unlock,
} from "./harness/index.ts";

test("three people in browsers and one at the command line share a space, and one is removed", async ({
  newServer,
  newCable,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const cable = await newCable(server);
  const [ada, bo, cy] = [
    await newDevice(cable.url),
    await newDevice(cable.url),
    await newDevice(cable.url),
  ];
  const people = {
    ada: await signUp(ada, newMember("ada")),
    bo: newMember("bo"),
    cy: await newScripted(server, newMember("cy")),
    dag: await newScripted(server, newMember("dag")),
  };
  const dag = terminal(server, people.dag);
  const links: string[] = [];

  await test.step("someone with no account follows a link, and waits for an admin", async () => {
    await createSpace(ada, "Cabin");
    for (const role of ["Writer", "Reader", "Writer"] as const)
      links.push(await makeLink(ada, role));
    await expectSynced(ada);
    await button(ada, "Lock").click();

    await bo.goto(links[0]!);
    await expect(bo.getByText("You are invited to a space")).toBeVisible();
    await link(bo, "make an account first").click();
    await signUp(bo, people.bo);
    await expect(bo.getByText("Waiting for an admin's device")).toBeVisible();
    expect(bo.url()).not.toContain("join");
    await expectAccessible(bo);

    await unlock(ada, people.ada);
    await expect(heading(bo, "Cabin")).toBeVisible();
    await expect(ada.getByText(`${people.bo.handle} joined as a writer.`)).toBeVisible();
    await button(ada, "Got it").click();
  });

  await test.step("a link works once; one joins after signing in, one from a terminal", async () => {
    await cy.goto(links[0]!);
    await trySignIn(cy, people.cy);
    await expect(cy.getByRole("alert")).toContainText("used, withdrawn or expired");
    await button(cy, "Your spaces").click();
    await button(cy, "Use a link").click();
    await field(cy, "Link").fill(`Here you are: ${links[1]} `);
    await button(cy, "Continue").click();
    await expect(cy.getByText(`${people.ada.handle} invites you as a reader.`)).toBeVisible();
    await expectAccessible(cy);
    await button(cy, "Join").click();
    await expect(heading(cy, "Cabin")).toBeVisible();

    await dag(["space", "join"], `${links[2]!.replace(cable.url, server.url)}\n`);
    for (const page of [ada, bo, cy]) await expect(members(page)).toHaveCount(4);
    await expectAccessible(ada);
    await picture(ada, "space");
    await expect(button(bo, "Invite someone")).toBeHidden();
  });

  await test.step("an item is private until it is shared, and the form says with whom", async () => {
    await addLogin(ada, "Diary", "ada's own secret");
    await go(ada, "/vault/new/login");
    await field(ada, "Title").fill("Wi-Fi");
    await field(ada, "Password").fill("first wifi password");
    await field(ada, "Keep in").selectOption("Cabin");
    for (const { handle } of [people.bo, people.cy, people.dag])
      await expect(field(ada, "Keep in")).toHaveAccessibleDescription(new RegExp(handle));
    await button(ada, "Save").click();

    await dag(["add", "Key box", "--space", "Cabin"], "4711\n");
    await go(cy, "/vault");
    await expect(items(cy)).toHaveText([/Key box.*Cabin/, /Wi-Fi.*Cabin/]);
    await openItem(cy, "Wi-Fi");
    expect(await reveal(cy, "Password")).toBe("first wifi password");
    await expect(cy.getByText("You can only read it.")).toBeVisible();
    await expect(link(cy, "Edit")).toBeHidden();
    expect(await dag(["get", "Wi-Fi", "--space", "Cabin"])).toBe("first wifi password\n");

    await go(ada, "/vault");
    await expect(items(ada)).toHaveCount(3);
    await button(ada, "Only mine").click();
    await expect(items(ada)).toHaveText([/Diary/]);
    await button(ada, "Only mine").click();
  });

  await test.step("a shared list stays off the board", async () => {
    await startActivity(bo, "Chop the wood");
    await field(bo, "Keep in").selectOption("Cabin");
    await expect(bo.getByRole("group", { name: "Who sees it" })).toBeHidden();
    await save(bo);
    await openActivity(cy, "Chop the wood");
    await expect(field(cy, "Title")).toBeDisabled();
    await expectAccessible(cy);
    await go(ada, "/list");
    await expect(row(ada, "Chop the wood")).toContainText("Cabin");
  });

  await test.step("a removal ends the space for one, and leaves a checklist", async () => {
    await openSpace(ada, "Cabin");
    await button(ada, `Remove ${people.cy.handle}`).click();
    await button(ada, "Remove").click();
    await expect(members(ada)).toHaveCount(3);
    await expect(field(ada, "Progress")).toHaveText("0 of 2 passwords changed");
    await expect(cy.getByText("You are no longer in one of your spaces")).toBeVisible();
    await expect(heading(cy, "This activity is gone")).toBeVisible();
    await go(cy, "/vault");
    await expect(heading(cy, "Your vault is empty")).toBeVisible();

    await expect(bo.getByText(`${people.ada.handle} removed ${people.cy.handle}.`)).toBeVisible();
    await openItem(bo, "Wi-Fi");
    await link(bo, "Edit").click();
    await field(bo, "Password").fill("second wifi password");
    await button(bo, "Save").click();
    await expect(field(ada, "Progress")).toHaveText("1 of 2 passwords changed");
    await expectAccessible(ada);
    await picture(ada, "checklist");
    expect(await dag(["get", "Wi-Fi", "--space", "Cabin"])).toBe("second wifi password\n");
    expect(await people.cy.account.syncAll().then(() => people.cy.account.listAll())).toEqual([]);
  });

  await test.step("those who remain have one fingerprint, and the server saw no secret", async () => {
    await openSpace(bo, "Cabin");
    const fingerprints = () =>
      Promise.all([ada, bo].map((it) => it.locator(".fingerprint").textContent()));
    await expect.poll(async () => new Set(await fingerprints()).size).toBe(1);
    expect(await dag(["space", "members", "Cabin", "--json"])).not.toContain(people.cy.handle);

    // A link ends in its secret.
    const secrets = links.map((it) => it.slice(-40, -8));
    for (const text of [...secrets, "wifi password", "Chop the wood", "Cabin"]) {
      expect(cable.sent()).not.toContain(text);
      expect(server.stored().includes(text)).toBe(false);
    }
  });
});
