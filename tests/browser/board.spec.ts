import { readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import type { BoardPage } from "rimfrost";
import {
  activity,
  type Audience,
  audience,
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  heading,
  link,
  openActivity,
  row,
  rows,
  save,
  signIn,
  startActivity,
  syncStatus,
  test,
} from "./harness/index.ts";

const cards = (page: Page) => page.getByRole("main").getByRole("article");

test("every change of visibility, as the other member and the server see it", async ({
  newServer,
  newCable,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const [ownerCable, friendCable] = [await newCable(server), await newCable(server)];
  const [owner, friend] = [await newScripted(server), await newScripted(server)];
  const [mine, theirs] = [await newDevice(ownerCable.url), await newDevice(friendCable.url)];
  await signIn(mine, owner);
  await signIn(theirs, friend);
  await link(theirs, "Board").click();
  const [title, place, tag] = ["Midnight kayak", "Quietcove", "øyhopping"];

  async function expectSeenAs(shown: Audience): Promise<void> {
    await expectSynced(mine);
    await Promise.all([
      theirs.waitForResponse("**/api/activities*"),
      button(theirs, "Refresh").click(),
    ]);
    const kept = () => [title, place, tag].map((text) => server.stored().includes(text));
    if (shown === "Private") {
      await expect(heading(theirs, "The board is empty")).toBeVisible();
      expect(await friend.account.sharedTags()).toEqual([]);
      return expect.poll(kept).toEqual([false, false, false]);
    }
    await expect(cards(theirs)).toContainText(
      shown === "Public" ? `Shared by ${owner.handle}` : "Shared anonymously",
    );
    expect(kept()).toEqual([true, true, true]);
    const answer = String(friendCable.to("/api/activities").at(-1)?.received);
    const { id, ...listing } = (JSON.parse(answer) as BoardPage).activities[0] ?? {};
    expect(listing).toEqual({
      title,
      tags: [tag],
      loc_label: place,
      loc_lat: 59.91,
      loc_lng: 10.75,
      scheduled_at: Date.UTC(2099, 5, 21, 21, 30) / 1000,
      ...(shown === "Public"
        ? { visibility: "public", owner: owner.handle }
        : { visibility: "semi" }),
    });
    expect(id).not.toBe((await owner.account.list())[0]?.id);
  }

  async function change(to: Audience, { asks }: { asks: boolean }): Promise<void> {
    await openActivity(mine, title);
    await audience(mine, to).check();
    if (!asks) return save(mine);
    await button(mine, "Save").click();
    const dialog = mine.getByRole("dialog");
    await expect(dialog).toContainText(new RegExp(`Every member.*${title}.*${place}.*${tag}`));
    await expect(dialog).toContainText(to === "Public" ? owner.handle : "Shared anonymously");
    await button(dialog, "Share").click();
    await expect(heading(mine, "My list")).toBeVisible();
  }

  await startActivity(mine, title);
  await field(mine, "Tags").pressSequentially(" ØYHOPPING ,");
  await field(mine, "Day").fill("2099-06-21");
  await field(mine, "Time").fill("23:30");
  await field(mine, "Place").fill(place);
  await field(mine, "Coordinates").fill("somewhere north");
  await button(mine, "Save").click();
  await expect(field(mine, "Coordinates")).toHaveAttribute("aria-invalid", "true");
  await field(mine, "Coordinates").fill("59,91 10,75");
  await save(mine);
  await expectSeenAs("Private");
  expect(decodeURIComponent(ownerCable.sent())).not.toMatch(/Midnight|Quietcove|øyh|prefix/i);

  const changes = [
    ["Anonymous", true],
    ["Public", true],
    ["Private", false],
    ["Public", true],
    ["Anonymous", false],
    ["Private", false],
  ] as const;
  for (const [to, asks] of changes) {
    await test.step(`to ${to}`, async () => {
      await change(to, { asks });
      await expectSeenAs(to);
    });
  }

  await test.step("offline, in one commit with the record", async () => {
    ownerCable.unplug();
    await change("Public", { asks: true });
    await expect(syncStatus(mine)).toHaveText("Offline · 1 waiting");
    ownerCable.plugIn();
    await expectSeenAs("Public");
    const push = ownerCable.to("/api/sync").findLast(({ sent }) => sent.startsWith("POST"));
    expect(JSON.parse(push?.sent.split("\n\n")[1] ?? "")).toMatchObject({
      records: [{}],
      publish: [{ title }],
    });
  });

  await test.step("a delete takes it off the board, and undo puts it back", async () => {
    await button(mine, `Delete ${title}`).click();
    await button(mine, "Undo").hover();
    await expectSeenAs("Private");
    await button(mine, "Undo").click();
    await expect(row(mine, title)).toBeVisible();
    await expectSeenAs("Public");
  });

  await test.step("the friend can copy it, map it and put it in a calendar, but not edit it", async () => {
    await expect(link(theirs, "Edit yours")).toBeHidden();
    await expect(link(theirs, "Map: 59.91, 10.75")).toHaveAttribute(
      "href",
      /mlat=59.91&mlon=10.75/,
    );
    const [file] = await Promise.all([
      theirs.waitForEvent("download"),
      button(theirs, "Add to calendar").click(),
    ]);
    expect(readFileSync(await file.path(), "utf8")).toMatch(
      /^(?=.*SUMMARY:Midnight kayak)(?=.*DTSTART:20990621T213000Z)/s,
    );
    await button(theirs, "Copy to my list").click();
    await expect(link(theirs, "In my list")).toBeVisible();
    await expect(button(theirs, "Copy to my list")).toBeHidden();
    await link(theirs, "My list").click();
    await expect(row(theirs, title)).toContainText(/21 Jun 2099.*23:30.*Private/);
  });

  await test.step("text typed under Private is not published by a share from another device", async () => {
    await openActivity(theirs, title);
    await field(theirs, "Place").fill("My secret beach");
    await expect.poll(() => friend.account.list()).toHaveLength(1);
    for (const copy of await friend.account.list())
      await friend.account.update(copy, { ...copy.data, visibility: "public" });
    await expect(theirs.getByText("This was changed elsewhere")).toBeVisible();
    await save(theirs);
    await expectSynced(theirs);
    await expect(row(theirs, title)).toContainText(/My secret beach.*Private/);
    expect(friendCable.sent()).not.toContain("secret beach");
  });
});

test("search, tags and paging, with nothing typed reaching the server", async ({
  newServer,
  newCable,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const cable = await newCable(server);
  const [member, friend] = [await newScripted(server), await newScripted(server)];
  const now = Math.floor(Date.now() / 1000);
  const walks = Array.from({ length: 120 }, (_, n) =>
    activity(`Walk ${n}`, {
      visibility: "semi",
      tags: n % 40 ? ["åsen"] : ["100%_fun"],
      scheduled_at: now + 3600 * (n + 1),
    }),
  );
  await friend.account.putMany([
    ...walks,
    activity("Long ago", { visibility: "semi", scheduled_at: 1e9 }),
  ]);
  await member.account.putMany([
    activity("Café crawl", { tags: ["åsgård", "food"], scheduled_at: now + 86_400 }),
    activity("Picnic", { tags: ["food"], scheduled_at: now - 86_400 }),
    activity("Some day"),
  ]);
  await Promise.all([friend.account.sync(), member.account.sync()]);
  const page = await newDevice(cable.url, { locale: "en-US", timezoneId: "Asia/Tokyo" });
  await signIn(page, member);

  await test.step("my list", async () => {
    await expect(rows(page)).toHaveText([/Café crawl/, /Some day/, /Picnic/]);
    await field(page, "Search my list").pressSequentially("CRAWL cafe");
    await expect(rows(page)).toHaveText([/Café crawl/]);
    await field(page, "Search my list").fill("");
    await button(page, "food").click();
    await expect(rows(page)).toHaveText([/Café crawl/, /Picnic/]);
    await button(page, "Export to a calendar").click();
    await field(page, "Account password").fill(member.password);
    await expectAccessible(page);
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      button(page, "Export").click(),
    ]);
    expect(readFileSync(await file.path(), "utf8").match(/BEGIN:VEVENT/g)).toHaveLength(2);
    await page.getByRole("radio", { name: "Past" }).check();
    await expect(rows(page)).toHaveText([/Picnic/]);
    await page.getByRole("radio", { name: "Upcoming" }).check();
    await expect(rows(page)).toHaveText([/Café crawl/]);
  });

  await test.step("suggestions merge private and shared tags", async () => {
    expect(cable.to("/api/tags")).toHaveLength(1);
    await go(page, "/list/new");
    await field(page, "Tags").pressSequentially("ÅS");
    await expect(page.getByRole("option")).toHaveText(["åsgård private", "åsen shared"]);
    for (const [prefix, matches] of [
      ["%", 0],
      ["1_", 0],
      ["100%_", 1],
    ] as const) {
      await field(page, "Tags").fill(prefix);
      await expect(page.getByRole("option")).toHaveCount(matches);
    }
    const asked = cable.exchanges.filter(
      ({ path }) => path.includes("/api/") && !path.includes("/api/sync"),
    );
    expect(asked.filter(({ path }) => path.includes("?") && !path.endsWith("prefix="))).toEqual([]);
    expect(cable.to("/api/tags"), "asked at unlock, and not by the editor").toHaveLength(1);
    expect(cable.sent()).not.toMatch(/crawl|åsgård/i);
  });

  await test.step("the board pages, filters by tag, and searches past its first page", async () => {
    await link(page, "Board").click();
    await expect(cards(page)).toHaveCount(48);
    await button(page, "Show more").click();
    await expect(cards(page)).toHaveCount(96);
    await button(page, "100%_fun").click();
    await expect(cards(page)).toHaveText([/Walk 0/, /Walk 40/, /Walk 80/]);
    await page.goBack();
    await expect(cards(page)).toHaveCount(48);
    await field(page, "Search the board").fill("long ago");
    await expect(cards(page)).toHaveText([/Long ago.*Sep 9, 2001.*10:46\sAM/]);
    await page.goForward();
    await expect(heading(page, "Nothing matches")).toBeVisible();
  });
});

test("the keyboard alone adds, edits, deletes and restores", async ({ page, newScripted }) => {
  const { email, password } = await newScripted();
  const { keyboard } = page;
  async function tabTo(name: string | RegExp): Promise<void> {
    const target = page.getByRole("link", { name }).or(page.getByRole("button", { name })).first();
    await expect(target).toBeVisible();
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) break;
      await keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
    await keyboard.press("Enter");
  }

  await expect(field(page, "Email")).toBeFocused();
  await keyboard.type(email);
  await keyboard.press("Tab");
  await keyboard.type(`${password}\n`);
  await tabTo("New activity");
  await expect(field(page, "Title")).toBeFocused();
  await keyboard.type("Snow lantern");
  await keyboard.press("Tab");
  await keyboard.type("winter\n\n");
  await expect(row(page, "Snow lantern")).toContainText("#winter");

  await keyboard.press("/");
  await expect(field(page, "Search my list")).toBeFocused();
  await tabTo("Delete Snow lantern");
  await expect(button(page, "Undo")).toBeVisible();
  await keyboard.press("Control+z");
  await tabTo(/^Snow lantern/);
  await tabTo(/^Delete$/);
  await tabTo("Trash");
  await tabTo("Restore Snow lantern");
  await expect(heading(page, "The trash is empty")).toBeVisible();
  await expect(page.getByText("Back in your list.")).toBeVisible();
  await tabTo("Undo");
  await tabTo("Delete Snow lantern for good");
  await tabTo(/^Delete for good$/);
  await expect(heading(page, "The trash is empty")).toBeVisible();
  await tabTo("My list");
  await expect(heading(page, "Nothing planned yet")).toBeVisible();
});

test("ten thousand activities draw only the rows in view", async ({ page, newScripted }) => {
  const member = await newScripted();
  const titles = Array.from({ length: 10_000 }, (_, n) => `Trip ${String(n).padStart(5, "0")}`);
  await member.account.putMany(
    titles.map((title, n) => activity(title, { tags: [`tag${n % 50}`] })),
  );
  await member.account.sync();
  await signIn(page, member);
  await expect(page.getByText("10,000 activities")).toBeVisible();
  await page.keyboard.press("End");
  await expect(row(page, "Trip 09999")).toBeInViewport();
  expect(await rows(page).count()).toBeLessThan(40);

  await row(page, "Trip 09999").getByRole("link").click();
  await expect(heading(page, "Activity")).toBeInViewport();
  await page.goBack();
  await expect(row(page, "Trip 09999")).toBeInViewport();
  await field(page, "Search my list").pressSequentially("04711");
  await expect(rows(page)).toHaveText([/Trip 04711/]);
});
