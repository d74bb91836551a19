import { randomBytes } from "node:crypto";
import type { Page } from "@playwright/test";
import { TOTP } from "otpauth";
import {
  activity,
  browserStorage,
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  fillSignUp,
  go,
  heading,
  link,
  newMember,
  row,
  saveRecoveryCode,
  signIn,
  signUp,
  startActivity,
  syncStatus,
  test,
  trySignIn,
  unlock,
} from "./harness/index.ts";

const MINUTE = 60_000;

async function choose(page: Page, password: string): Promise<void> {
  await fillSignUp(page, { ...newMember(), password });
  await button(page, "Continue").click();
}

test("the meter rates a password, and the policy refuses, pauses and asks", async ({ page }) => {
  await go(page, "/signup");
  const password = field(page, "Password");
  const meter = page.getByRole("meter", { name: "Strength" });

  await password.fill("aaaaaaaaaaaaaa");
  await expect(meter).toHaveAttribute("aria-valuetext", "weak");
  await expect(page.locator(".meter")).toContainText(/\d+ of 100 · about \d+ bits.*repeat/i);
  await button(page, "Suggest a passphrase").click();
  await expect(meter).toHaveAttribute("aria-valuetext", /strong/);
  await expect(password).toHaveAttribute("type", "text");

  await page.clock.install();
  await page.clock.pauseAt(Date.now() + MINUTE);
  for (const refused of ["password123", "short", "1qaz2wsx3edc"]) {
    await expect(page.getByRole("timer")).toBeHidden();
    await choose(page, refused);
    await expect(password).toHaveAttribute("aria-invalid", "true");
  }
  await expect(page.getByRole("timer")).toHaveText("Try again in 5 seconds.");
  await page.clock.resume();
  await page.clock.fastForward(5_000);

  await choose(page, "snowsnowwinter");
  await expect(page.getByText("This one is weak.")).toBeVisible();
  await field(page, "It is weak, but use it anyway").check();
  await button(page, "Continue").click();
  await expect(heading(page, "Save your recovery code")).toBeVisible();

  await page.goBack();
  await password.fill("my-secure-journal-2025!");
  await button(page, "Continue").click();
  await expect(field(page, "Type it again")).toHaveAccessibleDescription(/differ/);
  await choose(page, "my-secure-journal-2025!");
  await expect(heading(page, "Save your recovery code")).toBeVisible();
});

test("an invitation link signs one person up, under the operator's password rule", async ({
  newServer,
  newDevice,
}) => {
  const server = await newServer({ flags: ["--signups", "invite", "--require-password-classes"] });
  const page = await newDevice(`${server.url}#/signup`);
  await expect(field(page, "Invitation")).toBeVisible();

  await page.goto(await server.run("invite"));
  await expect(field(page, "Invitation")).toBeHidden();
  await choose(page, "only lower case letters here");
  await expect(page.getByRole("alert")).toHaveText(/upper.*digit/i);
  await expect(field(page, "Password")).toBeFocused();
  await signUp(page, { ...newMember(), password: "Sju sjösjuka, 7 Skøyter!" });
  await expect(page).toHaveURL(`${server.url}#/list`);
});

test("a closed server offers no sign-up, and says whom to ask", async ({
  newServer,
  newDevice,
}) => {
  const page = await newDevice(
    `${(await newServer({ flags: ["--signups", "closed"] })).url}#/signup`,
  );
  await expect(page.getByText("This server takes no new accounts.")).toBeVisible();
  await link(page, "Sign in").click();
  await expect(link(page, "Forgot your password?")).toBeVisible();
  await expect(link(page, "Create an account")).toBeHidden();
});

test("wrong guesses are counted down, point to the recovery code, and are reported", async ({
  page,
  server,
  newScripted,
}) => {
  const member = await newScripted();
  // Five wrong guesses close the window. Sent bare, they need no key derivation.
  const data = { email: member.email, auth_verifier: randomBytes(32).toString("base64url") };
  const guess = async () => (await page.request.post("api/auth/login", { data })).status();
  for (let judged = 0; judged < 5; judged++)
    await expect.poll(guess, { intervals: [250] }).toBe(401);

  await page.clock.install();
  await trySignIn(page, member);
  await expect(page.getByRole("timer")).toHaveText(/^Try again in 1[345] min \d+ s\.$/);
  await expect(button(page, "Sign in")).toBeDisabled();
  await expect(link(page, "recovery code")).toBeVisible();
  await expectAccessible(page);
  await page.clock.fastForward(10 * MINUTE);
  await expect(page.getByRole("timer")).toHaveText(/^Try again in [1-5] min/);

  await server.run("unlock", member.email);
  await page.clock.fastForward(5 * MINUTE);
  await button(page, "Sign in").click();
  await expect(page.getByRole("alert")).toContainText("5 wrong tries");
  await button(page, "Dismiss").click();
  await expect(page.getByRole("alert")).toBeHidden();
});

test("wrong passwords are counted down offline too, and a late refusal leaves the focus alone", async ({
  page,
  context,
  newScripted,
}) => {
  const member = await newScripted();
  await signIn(page, member);
  await button(page, "Lock").click();
  const password = field(page, "Password");

  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await context.route("**/api/**", (route) => released.then(() => route.abort()));
  await password.fill("not the password");
  await button(page, "Unlock").click();
  await password.press("!");
  await link(page, "Use another account").focus();
  release();
  await expect(password).toHaveAttribute("aria-invalid", "true");
  await expect(link(page, "Use another account")).toBeFocused();

  // The first waits are short enough to pass between two clicks.
  await expect(async () => {
    await password.press("Enter");
    await expect(page.getByRole("timer")).toHaveText(/^Try again in \d+ seconds?\.$/, {
      timeout: 1000,
    });
  }).toPass();
  await expect(page.getByRole("timer")).toBeHidden();
  await unlock(page, member);
});

test("a second factor guards sign-in, and a revoked device keeps its edits", async ({
  page,
  newDevice,
}) => {
  const member = await signUp(page);
  await link(page, "Security").click();
  await button(page, "Set up").click();
  await expect(page.getByText("Your recovery code still recovers")).toBeVisible();
  await field(page, "Password").fill(member.password);
  await button(page, "Continue").click();
  await expect(page.getByRole("img", { name: "QR code" })).toBeVisible();
  await expectAccessible(page);
  const key = await page.locator(".totp-key").innerText();
  const authenticator = new TOTP({ secret: key.replaceAll(" ", "") });
  const code = authenticator.generate();
  await field(page, "Authenticator code").fill(code);
  await button(page, "Switch on").click();
  await expect(heading(page, "Two-step sign-in is on")).toBeVisible();
  await expectAccessible(page);
  const backups = await page
    .getByRole("list", { name: "Backup codes" })
    .getByRole("listitem")
    .allInnerTexts();
  await button(page, "I have saved them").click();

  const phone = await newDevice();
  const factor = field(phone, "Authenticator code");
  await test.step("the password alone fails, and so does a used code", async () => {
    await trySignIn(phone, member);
    await expect(factor).toBeFocused();
    await expect(phone.getByRole("alert")).toBeHidden();
    await factor.fill(code);
    await button(phone, "Sign in").click();
    await expect(factor).toHaveAttribute("aria-invalid", "true");
    await factor.fill(backups[0] ?? "");
    await expect(async () => {
      await button(phone, "Sign in").click();
      await expect(syncStatus(phone).or(phone.getByText("Too many tries."))).toBeVisible();
      expect(await syncStatus(phone).isVisible()).toBe(true);
    }).toPass();
  });

  await test.step("revoking ends the session at once", async () => {
    await link(page, "Settings").click();
    await link(page, "Security").click();
    await expect(page.getByText(`On, with ${backups.length - 1} backup codes left.`)).toBeVisible();
    await expect(page.getByRole("region", { name: "Recent events" })).toContainText(
      /Signed in.*Wrong password or code.*switched on/,
    );
    await page.getByRole("button", { name: /^Revoke/ }).click();
    await expect(syncStatus(phone)).toHaveText("Signed out");
    await startActivity(phone, "Written while revoked");
    await button(phone, "Save").click();
    await expect(syncStatus(phone)).toHaveText("Signed out · 1 waiting");
  });

  await test.step("signing in again takes both factors, and sends what waited", async () => {
    await button(phone, "Sign in again").click();
    await field(phone, "Password").fill(member.password);
    await button(phone, "Sign in").click();
    await expect(factor).toBeFocused();
    // The next code, since the present one may be the one that was used.
    await factor.fill(authenticator.generate({ timestamp: Date.now() + 30_000 }));
    await button(phone, "Sign in").click();
    await link(page, "My list").click();
    await expect(row(page, "Written while revoked")).toBeVisible();
  });

  await link(page, "Security").click();
  await button(page, "Switch off").click();
  await field(page, "Password").fill(member.password);
  await field(page, "Authenticator code").fill(backups[1] ?? "");
  await button(page.getByRole("dialog"), "Switch off").click();
  await expect(button(page, "Set up")).toBeVisible();
});

test("auto-lock clears every tab, ends the workers and keeps a half-typed edit sealed", async ({
  page,
  context,
  newScripted,
}) => {
  const member = await newScripted();
  await member.account.put(activity("Sauna on the pier"));
  await context.clock.install();
  await page.reload();
  await signIn(page, member);
  const tab = await context.newPage();
  await tab.goto(page.url());
  await unlock(tab, member);
  await expect(row(tab, "Sauna on the pier")).toBeVisible();
  /** Lets time pass as it does when awake: with the timers running. */
  const idle = async (minutes: number) => {
    for (let minute = 0; minute < minutes; minute++) await context.clock.fastForward(MINUTE);
  };

  await test.step("work in one tab keeps the other open", async () => {
    await idle(10);
    await startActivity(page, "Half a thou");
    await idle(14);
    await expect(field(page, "Title")).toBeVisible();
    await expect(row(tab, "Sauna on the pier")).toBeVisible();
  });

  await test.step("fifteen idle minutes lock both", async () => {
    await idle(2);
    for (const locked of [page, tab]) {
      await expect(heading(locked, "Unlock")).toBeVisible();
      await expect(locked.locator("body")).not.toContainText("Sauna");
    }
    expect(JSON.stringify(await browserStorage(page))).not.toContain("Half a thou");
    await tab.close();
    await unlock(page, member);
    await expect(field(page, "Title")).toHaveValue("Half a thou");
  });

  await test.step("sleep locks, with the last keystroke kept", async () => {
    const workers = page.workers();
    await field(page, "Title").fill("Half a thought");
    await context.clock.fastForward(3 * MINUTE);
    await expect(heading(page, "Unlock")).toBeVisible();
    expect(workers.length).toBeGreaterThan(0);
    await expect
      .poll(() => page.workers().filter((worker) => workers.includes(worker)))
      .toEqual([]);
    await unlock(page, member);
    await expect(field(page, "Title")).toHaveValue("Half a thought");
  });

  await test.step("the time can be changed", async () => {
    await link(page, "Settings").click();
    await field(page, "Lock when idle for").selectOption({ label: "1 minute" });
    await idle(2);
    await expect(heading(page, "Unlock")).toBeVisible();
  });

  await test.step("the screen's lock locks too", async () => {
    const devtools = await context.newCDPSession(page);
    const { browserContextId } = (await devtools.send("Target.getTargetInfo")).targetInfo;
    await devtools.send("Browser.grantPermissions", {
      permissions: ["idleDetection"],
      browserContextId,
    });
    await unlock(page, member);
    await expect(page.getByText("On. Rimfrost locks when the screen does.")).toBeVisible();
    await devtools.send("Emulation.setIdleOverride", {
      isUserActive: false,
      isScreenUnlocked: false,
    });
    await expect(heading(page, "Unlock")).toBeVisible();
  });
});

test("a taken handle is mended in place; the cost, the email and the account's end need proof", async ({
  page,
  server,
  newScripted,
}) => {
  const member = { ...newMember(), handle: (await newScripted()).handle };
  await go(page, "/signup");
  await fillSignUp(page, member);
  await field(page, "I use an old phone").check();
  await button(page, "Continue").click();
  await saveRecoveryCode(page);
  await button(page, "Create account").click();
  await expect(field(page, "Handle")).toHaveAttribute("aria-invalid", "true");
  await field(page, "Handle").fill(newMember().handle);
  await button(page, "Create account").click();
  await expectSynced(page);

  const dialog = page.getByRole("dialog");
  await link(page, "Security").click();
  await expect(page.getByText("Each guess at it costs 64 MiB and 12 passes.")).toBeVisible();
  await button(page, "Change password").click();
  for (const label of ["Current password", "New password", "Type it again"])
    await field(dialog, label).fill(member.password);
  await field(dialog, "Cost of each guess").selectOption("default");
  await button(dialog, "Change password").click();
  await expect(page.getByText("Each guess at it costs 256 MiB and 3 passes.")).toBeVisible();

  const { email } = newMember("moved");
  await button(page, "Change email").click();
  await field(dialog, "New email").fill(email);
  await field(dialog, "Password").fill(member.password);
  await button(dialog, "Change email").click();
  await expect(page.getByRole("region", { name: "Signing in" })).toContainText(email);
  expect(await server.run("users", "list")).toContain(email);

  await button(page, "Delete account").click();
  await field(dialog, "Password").fill(member.password);
  await field(dialog, "I understand that this cannot be undone").check();
  await button(dialog, "Delete for good").click();
  await expect(heading(page, "Sign in")).toBeVisible();
  await expect(page.getByText("Your account has been deleted.")).toBeVisible();
  expect(await server.run("users", "list")).not.toContain(email);
  expect((await browserStorage(page)).database.join()).not.toContain(email);
});
