import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { encode, renderSVG } from "uqr";
import {
  button,
  CHROMIUM_FLAGS,
  expect,
  expectAccessible,
  field,
  findProgram,
  go,
  heading,
  link,
  login,
  picture,
  signIn,
  sitOutTheWait,
  test,
  TOTP_SECRET,
} from "./harness/index.ts";
import { items, openItem, reveal } from "./vault.ts";

const OTPAUTH = `otpauth://totp/Ferry?secret=${TOTP_SECRET}`;

async function start(page: Page, kind: string, title: string): Promise<void> {
  await go(page, `/vault/new/${kind}`);
  await field(page, "Title").fill(title);
}

async function save(page: Page, title: string): Promise<void> {
  await button(page, "Save").click();
  await expect(heading(page, title)).toBeVisible();
}

async function pngOf(page: Page, text: string) {
  const sheet = await page.context().newPage();
  await sheet.setContent(`<div style="width: 300px">${renderSVG(text)}</div>`);
  const buffer = await sheet.screenshot();
  await sheet.close();
  return { name: "screenshot.png", mimeType: "image/png", buffer };
}

/** One grey frame in the format that Chromium's fake camera plays. */
function filmOf(text: string): Buffer {
  const { data, size } = encode(text, { border: 4 });
  const side = size * 8;
  const light = Buffer.alloc(side * side).map((_, at) =>
    data[Math.floor(at / side / 8)]![(at % side) >> 3] ? 16 : 235,
  );
  const head = `YUV4MPEG2 W${side} H${side} F10:1 Ip A1:1 C420jpeg\nFRAME\n`;
  return Buffer.concat([Buffer.from(head), light, Buffer.alloc((side * side) / 2, 128)]);
}

test("cards, identities and SSH keys have their own forms and views", async ({
  page,
  server,
  newScripted,
}) => {
  const member = await newScripted();
  const fields = [
    { name: "card number", value: "4111111111111111" },
    { name: "card code", value: "123" },
  ];
  await member.account.putMany([
    { kind: "note", title: "Imported card", tags: ["card"], fields },
    login("Old and open", { urls: ["http://plain.example"], created_at: 1_000_000_000 }),
  ]);
  await member.account.sync();
  await signIn(page, member);

  await test.step("a note that an earlier import made becomes a card", async () => {
    await go(page, "/vault");
    await button(page, "Convert").click();
    await button(page, "Cards").click();
    await expect(items(page)).toHaveText([/Imported card/]);
    await button(page, "All items").click();
  });

  await test.step("a mistyped card number is pointed out, and takes nothing typed for a login", async () => {
    await start(page, "login", "Travel card");
    await field(page, "Password").fill("summer2024");
    await expect(page.getByRole("meter")).toHaveAttribute("aria-valuetext", "weak");
    await link(page, "Card").click();
    await field(page, "Number").fill("4111 1111 1111 1112");
    await field(page, "Cardholder").fill("Ada Lovelace");
    await button(page, "Add a field").click();
    await field(page, "Field 1 name").fill("Phone");
    await field(page, "Field 1 value").fill("22 00 00 00");
    await field(page, "Hide field 1").uncheck();
    await expectAccessible(page);
    await picture(page, "card-form");
    await button(page, "Save").click();
    await button(page, "Save anyway").click();
    await expect(page.getByText("22 00 00 00")).toBeVisible();
    await expect(page.getByText(/^Created /)).toBeVisible();
    expect(await page.content()).not.toContain("4111");
    expect(await reveal(page, "Number")).toBe("4111 1111 1111 1112");
    await expect
      .poll(async () => JSON.stringify(await member.account.list("card")))
      .toContain("Ada Lovelace");
    expect(JSON.stringify(await member.account.list())).not.toContain("summer2024");
  });

  await test.step("OpenSSH reads a generated key as the view shows it", async () => {
    await start(page, "ssh_key", "Laptop");
    await button(page, "Generate a key").click();
    await expect(field(page, "Key")).toContainText("SHA256:");
    await save(page, "Laptop");
    const file = join(server.folder, "key");
    writeFileSync(file, await reveal(page, "Private key"), { mode: 0o600 });
    const publicKey = execFileSync(findProgram("ssh-keygen"), ["-yf", file], { encoding: "utf8" });
    await expect(page.getByText(publicKey.trim())).toBeVisible();
    await expectAccessible(page);
  });

  await test.step("an item that asks for the password does so each time", async () => {
    await start(page, "identity", "Me");
    await field(page, "First name").fill("Ada");
    await field(page, "Ask for my password before showing it").check();
    await save(page, "Me");
    await field(page, "Account password").fill("not the password");
    await button(page, "Show the item").click();
    await expect(page.getByRole("alert")).toHaveText(/^The password is wrong/);
    await expect(button(page, "Copy First name")).toBeHidden();
    await field(page, "Account password").fill(member.password);
    await sitOutTheWait(page);
    await button(page, "Show the item").click();
    await expect(button(page, "Copy First name")).toBeVisible();
    const form = await link(page, "Edit").getAttribute("href");
    await openItem(page, "Laptop");
    await go(page, form ?? "");
    await expect(field(page, "Account password")).toBeVisible();
    await expect(field(page, "First name")).toBeHidden();
  });

  await test.step("a secret is read from a picture, and Steam's gives letters", async () => {
    await start(page, "login", "Games");
    await button(page, "Read a QR code").click();
    await field(page, "Picture").setInputFiles({
      name: "a.png",
      mimeType: "image/png",
      buffer: Buffer.from("text"),
    });
    await expect(page.getByRole("alert")).toContainText("not a picture");
    await field(page, "Picture").setInputFiles(await pngOf(page, "https://menu.example"));
    await expect(page.getByRole("alert")).toContainText("no authenticator secret");
    await expectAccessible(page);
    await field(page, "Picture").setInputFiles(await pngOf(page, `steam://${TOTP_SECRET}`));
    await expect(page.getByRole("dialog")).toBeHidden();
    await save(page, "Games");
    await expect(page.locator(".one-time")).toHaveText(/^[2-9B-Y]{5}$/);
  });

  await go(page, "/vault/report");
  for (const name of ["Old (1)", "http (1)"]) {
    await page.getByRole("radio", { name }).check();
    await expect(page.getByRole("main").getByRole("listitem")).toHaveText([/Old and open/]);
  }
});

test("the camera reads a secret, and is switched off again", async ({
  playwright,
  launchOptions,
  server,
  newScripted,
}) => {
  const folder = mkdtempSync(join(tmpdir(), "rimfrost-camera-"));
  const film = join(folder, "code.y4m");
  writeFileSync(film, filmOf(OTPAUTH));
  const camera = [
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    `--use-file-for-fake-video-capture=${film}`,
  ];
  const browser = await playwright.chromium.launch({
    ...launchOptions,
    args: [...CHROMIUM_FLAGS, ...camera],
  });
  try {
    const page = await browser.newPage();
    await page.goto(server.url);
    await signIn(page, await newScripted());
    await start(page, "login", "Ferry");
    await button(page, "Read a QR code").click();
    const streams = await page.evaluateHandle(() => {
      const all: MediaStream[] = [];
      document.addEventListener(
        "loadstart",
        ({ target }) => all.push((target as HTMLVideoElement).srcObject as MediaStream),
        true,
      );
      return all;
    });
    await button(page, "Use the camera").click();
    await expect(field(page, "Authenticator secret")).toHaveValue(OTPAUTH);
    expect(await streams.evaluate((all) => all.map(({ active }) => active))).toEqual([false]);
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
});
