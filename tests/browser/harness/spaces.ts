// Spaces, as a person uses them, and as a scripted device does.

import { expect, type Page } from "@playwright/test";
import type { Account, Role, Space } from "rimfrost";
import { button, field, go, heading } from "./members.ts";

export const members = (page: Page) =>
  page.getByRole("list", { name: "Members" }).getByRole("listitem");

export async function openSpace(page: Page, name: string): Promise<void> {
  await go(page, "/spaces");
  await page.getByRole("list", { name: "Spaces" }).getByRole("link", { name }).click();
  await expect(heading(page, name)).toBeVisible();
}

export async function createSpace(page: Page, name: string): Promise<void> {
  await go(page, "/spaces");
  await button(page, "New space").click();
  await field(page, "Name").fill(name);
  await button(page, "Create").click();
  await expect(heading(page, name)).toBeVisible();
}

/** From the space's page. */
export async function makeLink(page: Page, role: "Reader" | "Writer" | "Admin"): Promise<string> {
  await button(page, "Invite someone").click();
  await page.getByRole("radio", { name: new RegExp(`^${role}`) }).check();
  await button(page, "Make a link").click();
  await expect(page.getByRole("img", { name: "QR code with the link" })).toBeVisible();
  const link = await page.locator(".invitation").textContent();
  await button(page, "Done").click();
  return link ?? "";
}

/** Lets a scripted account in, and returns the space as that account has it. */
export async function admit(space: Space, guest: Account, role: Role): Promise<Space> {
  const joined = await guest.join(await space.invite(role));
  await space.sync();
  await joined.sync();
  await guest.sync();
  return joined;
}
