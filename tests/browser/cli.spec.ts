import {
  addActivity,
  button,
  expect,
  expectSynced,
  field,
  go,
  heading,
  link,
  row,
  signUp,
  terminal,
  test,
} from "./harness/index.ts";
import { openItem, reveal } from "./vault.ts";

test("an item made in the browser is read in the terminal, and the reverse", async ({
  page,
  server,
}) => {
  const rimfrost = terminal(server, await signUp(page));

  await test.step("from the browser to the terminal", async () => {
    await addActivity(page, "Ski to Finse");
    await go(page, "/vault");
    await link(page, "New item").click();
    await field(page, "Title").fill("Færge ⛴️");
    await field(page, "Password").fill(" from the browser ");
    await button(page, "Save").click();
    await expect(heading(page, "Færge ⛴️")).toBeVisible();

    await expect.poll(() => rimfrost(["list"])).toContain("Færge ⛴️");
    expect(await rimfrost(["get", "Færge ⛴️"])).toBe(" from the browser \n");
  });

  await test.step("from the terminal to the open page", async () => {
    await rimfrost(["add", "Cabin", "--username", "ada"], "from the <terminal>\n");
    await openItem(page, "Cabin");
    expect(await reveal(page, "Password")).toBe("from the <terminal>");

    await rimfrost(["edit", "Ski to Finse", "--title", "Ski to Geilo"]);
    await go(page, "/list");
    await expect(row(page, "Ski to Geilo")).toBeVisible();
  });

  await test.step("both show the same fingerprint", async () => {
    await expectSynced(page);
    const status = JSON.parse(await rimfrost(["status", "--json"])) as { fingerprint: string };
    await go(page, "/settings");
    await expect(page.getByText(status.fingerprint)).toBeVisible();
  });
});
