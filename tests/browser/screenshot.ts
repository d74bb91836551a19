// Makes the README's picture: `npm run screenshot -w tests`.

import { join } from "node:path";
import {
  admit,
  expect,
  field,
  login,
  newMember,
  ROOT,
  rows,
  sampleLogins,
  SAMPLES,
  signIn,
  test,
  TOTP_SECRET,
} from "./harness/index.ts";
import { openItem } from "./vault.ts";

test.use({ viewport: { width: 1360, height: 820 }, deviceScaleFactor: 1.5 });

test("docs/screenshot.png", async ({ page, context, server, newScripted }) => {
  const member = await newScripted(server, { ...newMember(), handle: "snowfox" });
  const friend = await newScripted(server, { ...newMember(), handle: "ptarmigan" });
  const { account } = member;
  const cabin = await account.createSpace("Cabin");
  await admit(cabin, friend.account, "writer");
  await cabin.markShown();
  await cabin.putMany([
    login("Cabin power", {
      username: "cabin@example.org",
      urls: ["https://power.example"],
      totp: TOTP_SECRET,
      tags: ["home"],
      favorite: true,
    }),
    { kind: "note", title: "Key box", notes: "4711", tags: ["home"] },
  ]);
  await account.putMany([
    ...SAMPLES,
    ...sampleLogins(20),
    { kind: "card", title: "Everyday card", number: "4111111111111111", tags: ["finance"] },
  ]);
  await account.syncAll();
  await signIn(page, member);

  await page.setViewportSize({ width: 390, height: 740 });
  await expect(rows(page)).toHaveCount(SAMPLES.length);
  await page.mouse.move(0, 0);
  const phone = await page.screenshot();
  await page.setViewportSize({ width: 1360, height: 820 });
  await openItem(page, "Cabin power");
  await field(page, "Search the vault").clear();
  await expect(page.locator(".one-time")).toBeVisible();
  await page.mouse.move(0, 0);
  const desk = await page.screenshot();

  const sheet = await context.newPage();
  const image = (png: Buffer) => `<img src="data:image/png;base64,${png.toString("base64")}">`;
  await sheet.setContent(`<style>
    body { margin: 0 } div { display: flex; gap: 16px; width: max-content; padding: 2px }
    img { height: 620px; border-radius: 12px; outline: 1px solid #9db4c7 }
  </style><div>${image(desk)}${image(phone)}</div>`);
  await sheet
    .locator("div")
    .screenshot({ path: join(ROOT, "docs/screenshot.png"), omitBackground: true });
});
