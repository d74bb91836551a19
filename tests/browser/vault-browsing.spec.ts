import type { Page } from "@playwright/test";
import {
  button,
  expect,
  expectAccessible,
  field,
  go,
  heading,
  link,
  login,
  picture,
  sampleLogins,
  signIn,
  test,
  TOTP_SECRET,
  unlock,
} from "./harness/index.ts";
import { found, items, openItem } from "./vault.ts";

test.use({
  viewport: { width: 1280, height: 800 },
  permissions: ["clipboard-read", "clipboard-write"],
});

const clipboard = (page: Page) => page.evaluate(() => navigator.clipboard.readText());
const titles = (page: Page) => items(page).locator(".row-title");

test("a thousand items are found, copied and put in order", async ({ page, newScripted }) => {
  const member = await newScripted();
  const { account } = member;
  await account.putMany([
    ...sampleLogins(997),
    login("A note on zebras", { notes: "the zoo" }),
    login("Petting zoo", { tags: ["animals/small"] }),
    login("Zoo", {
      username: "keeper",
      totp: TOTP_SECRET,
      urls: ["zoo.example"],
      tags: ["animals"],
    }),
  ]);
  await account.sync();
  await signIn(page, member);
  const search = field(page, "Search the vault");
  const press = (key: string) => page.keyboard.press(key);

  await test.step("the vault can be the start page", async () => {
    await go(page, "/settings");
    await page.getByRole("radio", { name: "Vault" }).check();
    await link(page, "Rimfrost").click();
    await expect(found(page)).toHaveText("1,000 items");
    await expect(search).toBeFocused();
    await expectAccessible(page);
    await picture(page, "vault");
  });

  await test.step("keys alone reach an item and copy from it", async () => {
    await search.focus();
    await page.keyboard.type("zoo");
    await expect(titles(page)).toHaveText(["Zoo", "Petting zoo", "A note on zebras"]);
    await press("Enter");
    await expect(heading(page, "Zoo")).toBeVisible();
    for (const [key, copied] of [
      ["u", /^keeper$/],
      ["p", /^the password of Zoo$/],
      ["c", /^\d{6}$/],
    ] as const) {
      await press(key);
      await expect.poll(() => clipboard(page)).toMatch(copied);
    }
    await press("ArrowDown");
    await press("Enter");
    await expect(heading(page, "Petting zoo")).toBeVisible();
    await press("Escape");
    await expect(heading(page, "Petting zoo")).toBeHidden();
    await expect(search).toBeFocused();

    await press("ArrowDown");
    await press("?");
    await expect(page.getByRole("dialog")).toContainText("Copy its password");
    await expectAccessible(page);
    await press("Escape");
    await expect(items(page).getByRole("link").first()).toBeFocused();
    await press("/");
    await page.keyboard.type("ferry");
    await expect(search).toHaveValue("ferry");
  });

  await test.step("a row copies and links, and the search stays in view", async () => {
    await button(page, "Copy the password of Ferry Tickets 2").click();
    await expect.poll(() => clipboard(page)).toBe("the password of Ferry Tickets 2");
    await expect(link(page, "Open the site of Ferry Tickets")).toHaveAttribute(
      "href",
      "https://ferry-tickets.example",
    );
    await search.clear();
    await page.mouse.wheel(0, 20_000);
    await expect(titles(page).first()).not.toHaveText("A note on zebras");
    await expect(search).toBeInViewport();
    await button(page, "Recent").click();
    await expect(titles(page)).toHaveText(["Ferry Tickets 2", "Petting zoo", "Zoo"]);
    await button(page, "All items").click();
  });

  await test.step("favourites come first, and a clone is the newest", async () => {
    await openItem(page, "Zoo");
    await button(page, "Favourite").click();
    await search.clear();
    await expect(titles(page).first()).toHaveText("Zoo");
    await expectAccessible(page);
    await picture(page, "item");
    await openItem(page, "Petting zoo");
    await button(page, "Clone").click();
    await field(page, "Title").fill("Pony farm");
    await picture(page, "item-form");
    await button(page, "Save").click();
    await search.clear();
    await field(page, "Order").selectOption("Newest");
    await expect(titles(page).first()).toHaveText("Pony farm");
    await field(page, "Order").selectOption("By name");
  });

  await test.step("a tag holds those under it, and takes them along when renamed", async () => {
    await button(page, "animals").click();
    await expect(found(page)).toHaveText("3 items");
    await button(page, "Rename the tag").click();
    await field(page, "Name").fill("home/Pets");
    await button(page, "Rename").click();
    await button(page, "Tags under emails").click();
    await expect(button(page, "work")).toBeVisible();
    await button(page, "small").click();
    await expect(titles(page)).toHaveText(["Petting zoo", "Pony farm"]);
  });

  await test.step("many are tagged and trashed at once", async () => {
    await go(page, "/vault");
    await button(page, "Select").click();
    await button(page, "All").click();
    await expectAccessible(page);
    await picture(page, "selection");
    await button(page, "Tag").click();
    await page.getByRole("combobox", { name: "Tags" }).fill("outings,");
    await button(page, "Save tags").click();
    await expect(button(page, "outings")).toBeVisible();
    await button(page, "Move to the trash").click();
    await expect(found(page)).toHaveText("0 items");
    await button(page, "Undo").click();
    await expect(found(page)).toHaveText("2 items");
    const tags = async () =>
      (await account.list()).find(({ data }) => data.title === "Pony farm")?.data.tags;
    await expect.poll(tags).toEqual(["home/pets/small", "outings"]);
  });

  await test.step("on a phone the list starts near the top, and the filters are a tap away", async () => {
    await page.setViewportSize({ width: 360, height: 740 });
    await go(page, "/vault");
    await button(page, "Filters, 1 on").click();
    await expectAccessible(page);
    await picture(page, "filters");
    await button(page, "Clear").click();
    await button(page, "Show 1,001").click();
    await expect(items(page).nth(6)).toBeInViewport({ ratio: 1 });
    await expectAccessible(page);
  });

  await test.step("the generator's settings and the recent items outlive a reload", async () => {
    await go(page, "/vault/generator");
    await field(page, "Length").fill("200");
    await field(page, "Look-alikes, such as O and 0").uncheck();
    await page.reload();
    await unlock(page, member);
    await expect(field(page, "Result")).toHaveText(/^[^O0l1I]{200}$/);
    await go(page, "/vault");
    await button(page, "Filters").click();
    await button(page, "Recent").click();
    await expect(button(page, "Show 4")).toBeVisible();
  });
});
