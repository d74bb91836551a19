import { readFileSync } from "node:fs";
import { join } from "node:path";
import { endVaultWorkers, previewImport } from "rimfrost/vault";
import {
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  heading,
  link,
  ROOT,
  signIn,
  sitOutTheWait,
  signUp,
  test,
} from "./harness/index.ts";
import {
  chooseFile,
  choosePassphrase,
  downloadBy,
  found,
  items,
  openItem,
  preview,
  reveal,
} from "./vault.ts";

const PASSWORD = ' 007 "x",\\n; ';
const fixture = (name: string) => readFileSync(join(ROOT, "vault/tests/fixtures", name));

test.afterEach(endVaultWorkers);

test("an imported file is found on a second device, and so are 10,000 more logins", async ({
  newCable,
  newDevice,
}) => {
  const cable = await newCable();
  const [laptop, phone] = [await newDevice(cable.url), await newDevice()];
  const member = await signUp(laptop);

  await test.step("a bad row is named, and the rest arrive without the server reading them", async () => {
    await chooseFile(laptop, `${fixture("bitwarden.csv")}never,"closed\n`);
    await expect(preview(laptop)).toHaveText("Read as Bitwarden CSV: 2 new items.");
    await expect(laptop.getByRole("alert")).toContainText("Row 4 has a quote that is not closed");
    await expectAccessible(laptop);
    await button(laptop, "Import 2 items").click();
    await expect(heading(laptop, "2 items imported")).toBeVisible();
    await expectSynced(laptop);
    expect(cable.sent()).not.toMatch(/ferry\.example|GEZDGNBV/);

    await signIn(phone, member);
    await openItem(phone, "Ferry");
    expect(await reveal(phone, "Password")).toBe(PASSWORD);
  });

  await test.step("the same file adds nothing, and an encrypted one says what to do", async () => {
    await chooseFile(phone, fixture("bitwarden.csv"));
    await expect(preview(phone)).toContainText("0 new items, and 2 items that you already have");
    await chooseFile(phone, '{"encrypted": true, "items": []}');
    await expect(phone.getByRole("alert")).toContainText("export again as");
  });

  await test.step("the mapping of an unknown file can be corrected", async () => {
    await chooseFile(phone, "Site name;Login;Magic word\nTram;ola;0042\n");
    await expect(phone.getByRole("alert")).toContainText("No column is read as the password");
    await field(phone, "Magic word").selectOption("Password");
    await expect(phone.getByRole("alert")).toBeHidden();
    await expectAccessible(phone);
    await button(phone, "Import 1 item").click();
    await openItem(laptop, "Tram");
    expect(await reveal(laptop, "Password")).toBe("0042");
  });

  await test.step("10,000 logins import in one go while the page keeps drawing", async () => {
    const rows = Array.from(
      { length: 10_000 },
      (_, n) => `Site ${n},https://s${n}.example,me,pass-${n}`,
    );
    await go(phone, "/list");
    await chooseFile(laptop, `name,url,username,password\n${rows.join("\n")}`);
    await expect(preview(laptop)).toContainText("10,000 new items");
    const drawn = await laptop.evaluateHandle(() => {
      const values = new Set<number | undefined>();
      const frame = () => {
        values.add(document.querySelector("progress")?.value);
        requestAnimationFrame(frame);
      };
      frame();
      return values;
    });
    await button(laptop, "Import 10,000 items").click();
    await expect(heading(laptop, "10,000 items imported")).toBeVisible();
    expect(await drawn.evaluate((values) => values.size)).toBeGreaterThan(3);

    await go(phone, "/vault");
    await field(phone, "Search the vault").fill("");
    await expect(found(phone)).toHaveText("10,003 items");
    expect(await items(phone).count()).toBeLessThan(50);
    await openItem(phone, "Site 9999");
    expect(await reveal(phone, "Password")).toBe("pass-9999");
  });
});

test("an encrypted export restores everything, and the other formats read back unchanged", async ({
  page,
}) => {
  const member = await signUp(page);
  const { items: original } = JSON.parse(String(fixture("rimfrost-1.json"))) as { items: object[] };
  const readBack = async (bytes: Buffer) => new Set((await previewImport(bytes, [])).items);

  await chooseFile(page, fixture("rimfrost-1.json.age"));
  await field(page, "Passphrase").fill("rim");
  await button(page, "Open").click();
  await expect(field(page, "Passphrase")).toHaveAccessibleDescription(/does not open this file/);
  await field(page, "Passphrase").fill("rim på ruta");
  await button(page, "Open").click();
  await button(page, "Import 8 items").click();
  await expect(heading(page, "8 items imported")).toBeVisible();

  await link(page, "Export").click();
  await expect(page.getByRole("radio", { name: /^Encrypted/ })).toBeChecked();
  await choosePassphrase(page, "Passphrase for the file", "seven herons on a frozen jetty");
  await expectAccessible(page);
  await field(page, "Account password").fill("not the password");
  await button(page, "Export").click();
  await expect(field(page, "Account password")).toHaveAttribute("aria-invalid", "true");
  await field(page, "Account password").fill(member.password);
  await sitOutTheWait(page);
  const sealed = await downloadBy(button(page, "Export"));
  expect(String(sealed.bytes)).toMatch(/^age-encryption\.org\/v1\n-> scrypt \S+ 18\n/);

  for (const [name, count] of [
    [/^Plain JSON/, 8],
    [/^Bitwarden/, 2],
    [/^CSV/, 2],
    [/^Credential Exchange/, 2],
  ] as const) {
    await page.getByRole("radio", { name }).check();
    await field(page, "Account password").fill(member.password);
    const { bytes } = await downloadBy(button(page, "Export"));
    await expect(field(page, "Account password")).toBeEmpty();
    expect(await readBack(bytes)).toEqual(new Set(original.slice(0, count)));
  }
  await expect(page.getByRole("alert")).toContainText("not encrypted");

  await chooseFile(page, sealed.bytes);
  await field(page, "Passphrase").fill("seven herons on a frozen jetty");
  await button(page, "Open").click();
  await expect(preview(page)).toContainText("0 new items, and 8 items that you already have");
});

test("a KeePass database comes in with its files, goes out again, and is undone", async ({
  page,
}) => {
  const member = await signUp(page);
  await chooseFile(page, fixture("sealed/4-argon2id.kdbx"));
  await field(page, "Passphrase").fill("rim");
  await expect(field(page, "Key file")).toBeVisible();
  await expectAccessible(page);
  await button(page, "Open").click();
  await expect(field(page, "Passphrase")).toHaveAccessibleDescription(
    /does not open this database/,
  );
  await field(page, "Passphrase").fill("rim på ruta");
  await button(page, "Open").click();
  await expect(preview(page)).toHaveText("Read as KeePass database: 2 new items with 1 file.");
  await button(page, "Import 2 items").click();
  await expect(heading(page, "2 items imported")).toBeVisible();

  await link(page, "Export").click();
  await page.getByRole("radio", { name: /^KeePass/ }).check();
  await choosePassphrase(page, "Passphrase for the file", "seven herons on a frozen jetty");
  await field(page, "Account password").fill(member.password);
  const { bytes } = await downloadBy(button(page, "Export"));
  const again = await previewImport(bytes, [], { password: "seven herons on a frozen jetty" });
  expect(again.items).toMatchObject([{ title: "Ferry", username: "åse", tags: ["sea"] }]);

  // A duplicate only if its file was stored too.
  await chooseFile(page, fixture("managers/keepass.xml"));
  await expect(preview(page)).toContainText("0 new items, and 2 items that you already have");

  await chooseFile(page, "name,username,password\nTram,ola,0042\n");
  await button(page, "Import 1 item").click();
  await button(page, "Undo the import").click();
  await expect(heading(page, "The import is undone")).toBeVisible();
  await go(page, "/vault");
  await expect(items(page)).toHaveCount(1);
});
