// The vault, as a person uses it.

import { readFileSync } from "node:fs";
import type { Locator, Page } from "@playwright/test";
import { button, expect, field, go, heading } from "./harness/index.ts";

export const items = (page: Page) =>
  page.getByRole("list", { name: "Items", exact: true }).getByRole("listitem");
export const found = (page: Page) => page.getByRole("status", { name: "Found" });
export const preview = (page: Page) => page.getByRole("status", { name: "Preview" });

export async function openItem(page: Page, name: string): Promise<void> {
  await go(page, "/vault");
  await field(page, "Search the vault").fill(name);
  await items(page)
    .filter({ has: page.getByText(name, { exact: true }) })
    .getByRole("link")
    .first()
    .click();
  await expect(heading(page, name)).toBeVisible();
}

/** Shows a masked value, reads it and masks it again. */
export async function reveal(within: Page | Locator, label: string): Promise<string> {
  await button(within, `Show ${label}`).click();
  const hide = button(within, `Hide ${label}`);
  const text = await hide.locator("..").locator(".verbatim").textContent();
  await hide.click();
  return text ?? "";
}

export async function chooseFile(page: Page, content: string | Buffer): Promise<void> {
  await go(page, "/vault/import");
  const file = { name: "export", mimeType: "text/plain", buffer: Buffer.from(content) };
  await field(page, "File").setInputFiles(file);
}

/** The path and the bytes of the file that a click downloads. */
export async function downloadBy(control: Locator): Promise<{ path: string; bytes: Buffer }> {
  const [download] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  const path = await download.path();
  return { path, bytes: readFileSync(path) };
}

export async function choosePassphrase(
  page: Page,
  label: string,
  passphrase: string,
): Promise<void> {
  await field(page, label).fill(passphrase);
  await field(page, "Type it again").fill(passphrase);
}

export async function addLogin(page: Page, title: string, password: string): Promise<void> {
  await go(page, "/vault/new/login");
  await field(page, "Title").fill(title);
  await field(page, "Password").fill(password);
  await button(page, "Save").click();
  await expect(heading(page, title)).toBeVisible();
}
