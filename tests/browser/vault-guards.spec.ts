import { newSeed } from "rimfrost/vault";
import { button, expect, field, go, heading, link, login, signIn, test } from "./harness/index.ts";
import { openItem } from "./vault.ts";

test("no other way leads to a guarded secret, and no typed value is dropped unasked", async ({
  page,
  newScripted,
}) => {
  const member = await newScripted();
  const { account } = member;
  const seedOf = (byte: number) => newSeed("Seed", { file: new Uint8Array(256).fill(byte) }, []);
  const [first, second] = [await seedOf(1), await seedOf(2)];
  const recipeOn = ({ fingerprint }: typeof first) => ({
    seed: fingerprint,
    realm: "bank",
    version: 1,
    length: 20,
  });
  const site = (seed: typeof first, title: string) => ({
    kind: "derived",
    title,
    recipe: recipeOn(seed),
    reprompt: true,
  });
  const guarded = await account.put(login("Guarded", { reprompt: true }));
  await account.putMany([
    { ...first, rank: 2 },
    second,
    site(first, "Bank"),
    site(second, "Old bank"),
    login("Planted", { recipe: recipeOn(first) }),
  ]);
  await account.sync();
  await signIn(page, member);
  async function expectQuestion(): Promise<void> {
    await expect(heading(page, "Your password first")).toBeVisible();
    await button(page, "Close").click();
  }

  await openItem(page, "Planted");
  await expect(button(page, "Show Password")).toHaveCount(1);

  await go(page, "/vault/seeds");
  await button(page, "Move Old bank").click();
  await expectQuestion();

  await go(page, "/vault/new/derived");
  await field(page, "Realm").fill("bank");
  await button(page, "Save").click();
  await expectQuestion();

  await link(page, "Card").click();
  await field(page, "Title").fill("Half a card");
  await field(page, "PIN").fill("1234");
  await go(page, "/vault");
  await expect(heading(page, "Find an item")).toBeVisible();
  await link(page, "New item").click();
  await expect(field(page, "PIN")).toHaveValue("1234");
  await link(page, "Note").click();
  await expect(heading(page, "New note")).toBeVisible();
  await button(page, "Save").click();
  await expect(page.getByRole("dialog")).toContainText("is not saved with this one");
  await button(page, "Close").click();

  const form = `/vault/item/${guarded.id}/edit`;
  await go(page, form);
  await field(page, "Account password").fill(member.password);
  await button(page, "Show the item").click();
  await field(page, "Username").fill("left behind");
  await go(page, "/vault");
  await field(page, "Search the vault").fill("guarded");
  await account.delete(guarded.id);
  await expect(heading(page, "Nothing matches")).toBeVisible();
  await go(page, form);
  await expectQuestion();
});
