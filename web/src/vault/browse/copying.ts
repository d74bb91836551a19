// What a row's buttons and the keys copy, without the item being opened.

import type { Account } from "rimfrost";
import { derive, totpCode } from "rimfrost/vault";
import { copySecret, copyText } from "../../ui/clipboard.ts";
import { contentsOf, type Row } from "../catalog.ts";

export type Copyable = "username" | "password" | "code";

export function has(row: Row, what: Copyable): boolean {
  return { username: row.hasUsername, password: row.hasPassword, code: row.hasTotp }[what];
}

export async function copy(account: Account, row: Row, what: Copyable): Promise<void> {
  const { username, password, recipe, totp } = await contentsOf(row.item);
  if (what === "username" && username) return copyText("Username", username);
  if (what === "code" && totp) return copySecret("Code", (await totpCode(totp)).digits);
  if (what === "password" && recipe) {
    return copySecret("Password", (await derive(recipe, await account.list("seed"))).password);
  }
  if (what === "password" && password) return copySecret("Password", password);
  throw new Error(`This item has no ${what}. Edit it to add one.`);
}
