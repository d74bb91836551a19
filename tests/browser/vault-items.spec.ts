import { TOTP } from "otpauth";
import {
  button,
  expect,
  expectAccessible,
  field,
  go,
  heading,
  link,
  signUp,
  test,
  unlock,
} from "./harness/index.ts";
import { found, items, openItem, reveal } from "./vault.ts";

const TITLE = "<b>Ferry</b> ⛴️";
const SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP";

test.use({
  viewport: { width: 360, height: 740 },
});

test("logins and notes are kept, masked, copied, checked and deleted", async ({ page }) => {
  const member = await signUp(page);

  await test.step("a half-typed login survives a lock, and a bad secret is refused", async () => {
    await go(page, "/vault");
    await link(page, "New item").click();
    await expect(field(page, "Title")).toBeFocused();
    await page.keyboard.type(TITLE);
    await link(page, "Note").click();
    await expect(heading(page, "New note")).toBeVisible();
    await expect(field(page, "Title")).toHaveValue(TITLE);
    await link(page, "Login").click();
    await field(page, "Password").fill("summer2024");
    await field(page, "Websites").fill("https://ferry.example/\njavascript:alert(1)");
    await field(page, "Authenticator secret").fill("not base32: 1890");
    await button(page, "Add a field").click();
    await field(page, "Field 1 name").fill("PIN");
    await field(page, "Field 1 value").fill("hush-0012");
    await page.keyboard.press("Enter");
    await expect(field(page, "Authenticator secret")).toHaveAccessibleDescription(/A to Z/);
    await expectAccessible(page);

    await button(page, "Lock").click();
    await unlock(page, member);
    await expect(field(page, "Field 1 value")).toHaveValue("hush-0012");
    await field(page, "Authenticator secret").fill(`otpauth://totp/Ferry?secret=${SECRET}`);
    await button(page, "Save").click();
    await expect(heading(page, TITLE)).toBeVisible();
  });

  await test.step("secrets are not in the page until asked for, and only http(s) links", async () => {
    await expect(button(page, "Copy Code")).toBeVisible();
    expect(await page.content()).not.toMatch(new RegExp(`summer|hush|${SECRET}`));
    expect((await page.title()) + page.url()).not.toContain("Ferry");
    expect([await reveal(page, "Password"), await reveal(page, "PIN")]).toEqual([
      "summer2024",
      "hush-0012",
    ]);
    await expect(page.getByText("javascript:alert(1)")).toBeVisible();
    await expect(page.locator(".values a")).toHaveText(["https://ferry.example/"]);
    await expectAccessible(page);
  });

  await test.step("the one-time code is right, and counts down", async () => {
    const totp = new TOTP({ secret: SECRET });
    await expect(async () =>
      expect(await page.locator(".one-time").textContent()).toBe(totp.generate()),
    ).toPass();
    const timer = page.getByRole("timer");
    await expect(timer).not.toHaveText((await timer.textContent()) ?? "");
  });

  await test.step("the report lists it as weak and reused", async () => {
    await go(page, "/vault/new/login");
    await field(page, "Title").fill("Tram");
    await field(page, "Password").fill("summer2024");
    await button(page, "Save").click();
    await expect(heading(page, "Tram")).toBeVisible();
    await go(page, "/vault/report");
    await page.getByRole("radio", { name: "Reused (2)" }).check();
    await expect(page.getByRole("list", { name: "reused" }).getByRole("link")).toHaveCount(2);
    await expect(page.getByRole("radio", { name: "Weak (2)" })).toBeVisible();
    await expectAccessible(page);
  });

  await test.step("a generated password replaces it, and the earlier one is kept", async () => {
    await openItem(page, "Tram");
    await link(page, "Edit").click();
    await button(page, "Generate a password").click();
    await page.getByRole("radio", { name: "Passphrase" }).check();
    await expect(page.getByRole("status", { name: "Result" })).toHaveText(/^([a-z]+-){6}[a-z]+$/);
    await expectAccessible(page);
    await button(page, "Use it").click();
    await button(page, "Save").click();
    await page.getByText("Earlier passwords (1)").click();
    expect(await reveal(page, "Earlier password")).toBe("summer2024");
    expect((await reveal(page, "Password")).split("-")).toHaveLength(7);
  });

  await test.step("a note is masked, found, deleted, restored and deleted for good", async () => {
    await go(page, "/vault/new/login");
    await link(page, "Note").click();
    await expect(heading(page, "New note")).toBeVisible();
    await expect(field(page, "Title")).toBeEmpty();
    await field(page, "Title").fill("Cabin");
    await field(page, "Notes").fill("The key is under\nthe blå mat");
    await button(page, "Save").click();
    await expect(heading(page, "Cabin")).toBeVisible();
    expect(await reveal(page, "Notes")).toBe("The key is under\nthe blå mat");
    await button(page, "Delete").click();
    await field(page, "Search the vault").fill("MAT bla");
    await expect(found(page)).toHaveText("0 items");
    await button(page, "Undo").click();
    await expect(items(page)).toHaveText(["Cabin"]);
    await expectAccessible(page);

    await openItem(page, "Cabin");
    await button(page, "Delete").click();
    await link(page, "Trash").click();
    await button(page, "Delete Cabin for good").click();
    await button(page, "Delete for good").click();
    await expect(heading(page, "The trash is empty")).toBeVisible();
  });
});
