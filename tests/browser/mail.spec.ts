import { randomBytes } from "node:crypto";
import {
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  link,
  signIn,
  signUp,
  test,
} from "./harness/index.ts";
import { startSmtp } from "./harness/smtp.ts";

test("a confirmed address guards the recovery", async ({ newServer, newDevice }) => {
  const smtp = await startSmtp();
  const server = await newServer({ flags: [...smtp.flags, "--confirm-recovery"] });
  const [laptop, spare] = [await newDevice(server.url), await newDevice(server.url)];
  const member = await signUp(laptop);

  await go(laptop, "/security");
  await button(laptop, "Confirm email").click();
  await button(laptop, "Send the code").click();
  await field(laptop, "Code from the mail").fill("aaaa-aaaa-aaaa");
  await button(laptop, "Confirm").click();
  await expect(field(laptop, "Code from the mail")).toHaveAttribute("aria-invalid", "true");
  await expectAccessible(laptop);
  await field(laptop, "Code from the mail").fill(await smtp.nextCode());
  await button(laptop, "Confirm").click();
  await expect(laptop.getByText("A recovery needs a code sent there too.")).toBeVisible();

  await link(spare, "Forgot your password?").click();
  await field(spare, "Email").fill(member.email);
  await field(spare, "Recovery code").fill(member.recoveryCode);
  await field(spare, "New password").fill("nine lanterns along the ridge");
  await field(spare, "Type it again").fill("nine lanterns along the ridge");
  await button(spare, "Recover account").click();
  await expect(field(spare, "Code from the mail")).toBeFocused();
  await field(spare, "Code from the mail").fill((await smtp.nextCode()).toUpperCase());
  await button(spare, "Recover account").click();
  await expectSynced(spare);
  smtp.stop();
});

test("without mail, a new device and a lockout show in the open app", async ({
  page,
  newDevice,
}) => {
  const [member, phone] = [await signUp(page), await newDevice()];
  await go(page, "/security");
  await signIn(phone, member);
  await expect(page.getByText("A new device has signed in")).toBeVisible();
  await expect(page.getByRole("button", { name: /^Revoke/ })).toBeVisible();
  await expect(phone.getByText("A new device has signed in")).toBeHidden();
  await expect(button(page, "Confirm email")).toBeHidden();
  await button(page, "Dismiss").click();
  await expect(page.getByText("A new device has signed in")).toBeHidden();

  const data = { email: member.email, rec_verifier: randomBytes(32).toString("base64url") };
  const guess = async () =>
    (await page.request.post("api/auth/recovery-unlock", { data })).status();
  for (let judged = 0; judged < 5; judged++)
    await expect.poll(guess, { intervals: [250] }).toBe(401);
  for (const device of [page, phone])
    await expect(device.getByRole("alert")).toContainText("locked out");
});
