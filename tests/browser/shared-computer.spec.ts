import type { Page } from "@playwright/test";
import {
  addActivity,
  browserStorage,
  button,
  expect,
  field,
  go,
  heading,
  link,
  row,
  signIn,
  startActivity,
  syncStatus,
  test,
  unlock,
} from "./harness/index.ts";

const asksBeforeClosing = (page: Page) =>
  page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));

test("a shared computer stores nothing, and guards the edits that wait in each account", async ({
  page,
  context,
  newScripted,
}) => {
  const [member, next] = [await newScripted(), await newScripted()];
  await field(page, "This is a shared computer").check();
  await signIn(page, member);
  await go(page, "/settings");
  await page.getByRole("radio", { name: "Dark" }).check();

  await context.route("**/api/sync", (route) =>
    route.request().method() === "POST" ? route.abort() : route.continue(),
  );
  await addActivity(page, "From the library");
  await expect(syncStatus(page)).toContainText("1 waiting");
  await startActivity(page, "Unfinished");

  await test.step("the next person comes and goes", async () => {
    await button(page, "Lock").click();
    await link(page, "Use another account").click();
    await field(page, "This is a shared computer").check();
    await signIn(page, next);
    await button(page, "Lock").click();
    await expect(field(page, "Account").getByRole("option")).toHaveCount(2);
    await button(page, "Remove from this device").click();
    await expect(page.getByRole("dialog")).toContainText(next.email);
    await button(page, "Remove").click();
    await expect(field(page, "Account")).toBeHidden();
    expect(await asksBeforeClosing(page)).toBe(true);
  });

  await test.step("signing in without the tick finds the same copy", async () => {
    await context.unrouteAll();
    await signIn(page, { ...member, email: member.email.toUpperCase() });
    await expect(row(page, "From the library")).toBeVisible();
    expect(await asksBeforeClosing(page)).toBe(false);
  });

  await test.step("a worker that once fails to load is started anew", async () => {
    await go(page, "/list/new");
    await context.route("**/door*.wasm", (route) => route.abort(), { times: 1 });
    await button(page, "Lock").click();
    await expect(page.getByText("Part of the app did not load.")).toBeVisible();
    await button(page, "Try again").click();
    await unlock(page, member);
    await expect(field(page, "Title")).toHaveValue("Unfinished");
  });

  expect(await browserStorage(page)).toEqual({
    database: [],
    webStorage: [],
    cached: [],
    serviceWorkers: 0,
  });
  expect(await context.cookies()).toEqual([]);
  await page.reload();
  await expect(heading(page, "Sign in")).toBeVisible();
});
