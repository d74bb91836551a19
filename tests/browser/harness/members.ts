// Getting into an account, as a person does it.

import { randomBytes } from "node:crypto";
import { expect, type Locator, type Page } from "@playwright/test";

export interface Member {
  email: string;
  handle: string;
  password: string;
  /** Known once the account exists. */
  recoveryCode: string;
}

export function newMember(name = "member"): Member {
  const handle = `${name}-${randomBytes(3).toString("hex")}`;
  const password = `birch kettle ${randomBytes(6).toString("hex")} lantern`;
  return { email: `${handle}@example.org`, handle, password, recoveryCode: "" };
}

export const field = (within: Page | Locator, label: string) =>
  within.getByLabel(label, { exact: true });
export const button = (within: Page | Locator, name: string) =>
  within.getByRole("button", { name, exact: true });
export const link = (within: Page | Locator, name: string) =>
  within.getByRole("link", { name, exact: true });
export const heading = (page: Page, name: string) =>
  page.getByRole("heading", { name, exact: true });
export const syncStatus = (page: Page) => page.getByRole("status", { name: "Sync" });

/** Changes the route without a reload, which would lock. */
export async function go(page: Page, route: string): Promise<void> {
  await page.evaluate((hash) => (location.hash = hash), route);
}

export async function expectSynced(page: Page): Promise<void> {
  await expect(syncStatus(page)).toHaveText("Synced");
}

export async function fillSignUp(page: Page, member: Member): Promise<void> {
  await field(page, "Email").fill(member.email);
  await field(page, "Handle").fill(member.handle);
  await field(page, "Password").fill(member.password);
  await field(page, "Type it again").fill(member.password);
}

/** Reads the recovery code that is shown, goes on, and types it back. */
export async function saveRecoveryCode(page: Page): Promise<string> {
  const code = (await page.locator(".recovery-code").textContent()) ?? "";
  await button(page, "I have saved it").click();
  await field(page, "Recovery code").fill(code);
  return code;
}

/** The page must be at the app, or at an invitation link. */
export async function signUp(page: Page, member = newMember()): Promise<Member> {
  if (!page.url().includes("#/signup")) await go(page, "/signup");
  await fillSignUp(page, member);
  await button(page, "Continue").click();
  const recoveryCode = await saveRecoveryCode(page);
  await button(page, "Create account").click();
  await expectSynced(page);
  return { ...member, recoveryCode };
}

/** Sends the sign-in form, and does not wait for the outcome. */
export async function trySignIn(
  page: Page,
  { email, password }: Pick<Member, "email" | "password">,
): Promise<void> {
  await go(page, "/signin");
  await field(page, "Email").fill(email);
  await field(page, "Password").fill(password);
  await button(page, "Sign in").click();
}

export async function signIn(
  page: Page,
  member: Pick<Member, "email" | "password">,
): Promise<void> {
  await trySignIn(page, member);
  await expectSynced(page);
}

export async function unlock(page: Page, { password }: Pick<Member, "password">): Promise<void> {
  await expect(heading(page, "Unlock")).toBeVisible();
  await field(page, "Password").fill(password);
  await button(page, "Unlock").click();
  await expect(syncStatus(page)).toBeVisible();
}

/** A first wrong password earns a wait of one second, which only a test types fast enough to meet. */
export async function sitOutTheWait(page: Page): Promise<void> {
  await page.waitForTimeout(1_000);
}
