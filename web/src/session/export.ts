import type { Account } from "rimfrost";

/**
 * An open tab must not be enough to take everything, and a file that lacks items must not pass for
 * a backup.
 */
export async function permitExport(account: Account, password: string): Promise<void> {
  await account.checkPassword(password);
  if (!account.status.complete) {
    throw new Error(
      "This device does not have all of your items yet, so the file would lack some. Sync first, or export from another device.",
    );
  }
}
