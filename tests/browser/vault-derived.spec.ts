import { execFileSync } from "node:child_process";
import { type Account, connect } from "rimfrost";
import { contents, derive, endVaultWorkers, newSeed, revise, surveySeeds } from "rimfrost/vault";
import {
  button,
  expect,
  expectAccessible,
  field,
  findProgram,
  go,
  heading,
  link,
  signUp,
  test,
} from "./harness/index.ts";
import { choosePassphrase, downloadBy, openItem, reveal } from "./vault.ts";

const PASSPHRASE = " rim på ruta, sju grader kaldt ";

function gokey(seedFile: string, realm: string): string {
  const flags = ["-p", PASSPHRASE, "-s", seedFile, "-r", realm, "-l", "20"];
  return execFileSync(findProgram("gokey"), flags, { encoding: "utf8" }).trimEnd();
}

test.afterEach(endVaultWorkers);

test("derived passwords equal gokey's, from the exported file, and move to a new seed", async ({
  page,
}) => {
  const member = await signUp(page);
  const seeds = page.getByRole("list", { name: "Seeds" }).getByRole("listitem");
  const dialog = page.getByRole("dialog");
  const reminder = page.getByText("1 seed has no backup");

  await go(page, "/vault/new/derived");
  await link(page, "Create a seed").click();
  await expect(page.getByRole("radio", { name: /^gokey 0.2/ })).toBeChecked();
  // The reference program is Debian 12's.
  await page.getByRole("radio", { name: /^gokey 0.1/ }).check();
  await choosePassphrase(page, "Passphrase", PASSPHRASE);
  await expectAccessible(page);
  await button(page, "Create").click();
  await expect(seeds).toContainText(["Default"]);

  await go(page, "/vault/new/derived");
  await field(page, "Realm").fill("https://Example.com/login?next=1");
  await button(page, "Use example.com").click();
  await expect(field(page, "Length")).toHaveValue("20");
  await button(page, "Save").click();
  await expect(heading(page, "example.com")).toBeVisible();
  await expect(reminder).toBeVisible();
  const first = await reveal(page, "Password");
  await expectAccessible(page);

  await link(page, "Back up").click();
  await button(page, "Export").click();
  await field(page, "Account password").fill(member.password);
  await button(page, "Continue").click();
  expect(await reveal(dialog, "Passphrase")).toBe(PASSPHRASE);
  await expectAccessible(page);
  const file = await downloadBy(button(page, "Download the gokey file"));
  expect(first).toBe(gokey(file.path, "example.com"));
  await page.keyboard.press("Escape");
  await expect(seeds).not.toContainText(["No backup"]);

  await openItem(page, "example.com");
  await button(page, "Regenerate").click();
  await expect(dialog).toContainText("change the password on the site too");
  await button(dialog, "Regenerate").click();
  await page.getByText("Earlier passwords (1)").click();
  await expect(page.getByText("-r example.com:2 -l 20")).toBeVisible();
  const second = await reveal(page, "Password");
  expect([second, await reveal(page, "Earlier password")]).toEqual([
    gokey(file.path, "example.com:2"),
    first,
  ]);
  await expect(reminder).toBeHidden();

  await go(page, "/vault/seeds/import");
  await expect(page.getByRole("radio", { name: /^gokey 0.1/ })).toBeChecked();
  await page.getByRole("radio", { name: "raw bytes" }).check();
  await expect(page.getByRole("alert")).toContainText("not encrypted");
  await field(page, "Seed file").setInputFiles({
    name: "raw",
    mimeType: "",
    buffer: Buffer.alloc(256, 7),
  });
  await button(page, "Import").click();
  await expect(seeds).toHaveCount(2);
  await expectAccessible(page);
  await link(page, "Move to a new seed").click();
  await choosePassphrase(page, "Passphrase", PASSPHRASE);
  await expectAccessible(page);
  await button(page, "Create").click();
  await expect(seeds.first()).toContainText(/Default.*for gokey 0\.2/);
  await expect(link(page, "Move to a new seed")).toBeHidden();
  await button(page, "Move example.com").click();
  expect(await reveal(dialog, "Present password")).toBe(second);
  const moved = await reveal(dialog, "New password");
  expect(moved).not.toBe(second);
  await button(page, "I have changed it").click();
  await expect(button(page, "Move example.com")).toBeHidden();
  await expectAccessible(page);
  await openItem(page, "example.com");
  expect(await reveal(page, "Password")).toBe(moved);
  await go(page, "/vault/seeds");
  await button(seeds.filter({ hasText: "raw" }), "Make default").click();
  await expect(button(page, "Move example.com")).toBeVisible();
});

test("seeds made on two offline devices both survive, through every change of keys", async ({
  newScripted,
  newCable,
  server,
}) => {
  const { account: laptop, ...member } = await newScripted();
  const cable = await newCable();
  const clients = [connect({ server: cable.url }), connect({ server: server.url })] as const;
  try {
    const phone = await clients[0].signIn(member);
    cable.unplug();
    for (const [account, realm] of [
      [laptop, "a.example"],
      [phone, "b.example"],
    ] as const) {
      const seed = await account.put(
        await newSeed("", { passphrase: PASSPHRASE, gokey: "0.1" }, []),
      );
      const recipe = { seed: String(seed.data.fingerprint), realm, version: 1, length: 20 };
      await account.put(await revise({ kind: "derived" }, { recipe }));
    }
    const before = { ...(await passwords(laptop)), ...(await passwords(phone)) };
    expect(Object.keys(before)).toHaveLength(2);

    cable.plugIn();
    for (const account of [laptop, phone, laptop]) await account.sync();
    expect([await passwords(laptop), await passwords(phone)]).toEqual([before, before]);
    expect(await defaultSeed(laptop)).toBe(await defaultSeed(phone));

    const [newPassword, recoveryCode] = [
      `${member.password} anew`,
      await clients[1].newRecoveryCode(),
    ];
    await laptop.changePassword({ password: member.password, newPassword });
    await laptop.rotate({ password: newPassword, recoveryCode });
    await laptop.sync();
    const recovered = await clients[1].recover({
      email: member.email,
      recoveryCode,
      newPassword: member.password,
    });
    await recovered.sync();
    expect(await passwords(recovered)).toEqual(before);
  } finally {
    for (const client of clients) client.close();
  }
});

/** By realm. */
async function passwords(account: Account): Promise<Record<string, string>> {
  const all: Record<string, string> = {};
  for (const { data } of await account.list("derived")) {
    const { recipe } = await contents(data);
    if (recipe) all[recipe.realm] = (await derive(recipe, await account.list("seed"))).password;
  }
  return all;
}

async function defaultSeed(account: Account): Promise<string> {
  const { seeds } = await surveySeeds(await account.list("seed"));
  const defaults = seeds.filter(({ isDefault }) => isDefault);
  expect([seeds.length, defaults.length]).toEqual([2, 1]);
  return defaults.map(({ fingerprint }) => fingerprint).join();
}
