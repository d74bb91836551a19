import {
  activity,
  audience,
  button,
  expect,
  expectAccessible,
  expectSynced,
  field,
  go,
  link,
  newMember,
  openActivity,
  picture,
  row,
  rows,
  save,
  signIn,
  startActivity,
  test,
  trySignIn,
} from "./harness/index.ts";
import { downloadBy } from "./vault.ts";

test("a whole day is the same in every zone, and notes and done stay off the board", async ({
  newServer,
  newDevice,
  newScripted,
}) => {
  const server = await newServer();
  const [me, friend] = [await newScripted(server), await newScripted(server)];
  const [page, far] = [
    await newDevice(server.url),
    await newDevice(server.url, { timezoneId: "Pacific/Kiritimati" }),
  ];
  await signIn(page, me);
  await signIn(far, friend);
  await link(far, "Board").click();
  await expect(far.getByText("The board is empty")).toBeVisible();

  await startActivity(page, "Midsummer");
  await field(page, "Day").fill("2099-06-21");
  await field(page, "Tags").fill("#aurora,");
  await field(page, "Notes").fill("Bring the surprise");
  await audience(page, "Public").check();
  await save(page, { share: true });
  await expect(row(page, "Midsummer")).toContainText(/21 Jun 2099#aurora/);
  await expect(row(page, "Midsummer")).not.toContainText("##");
  // Nobody has pressed Refresh.
  await expect(far.getByRole("article")).toContainText(/21 Jun 2099#aurora/);

  await openActivity(page, "Midsummer");
  await expect(field(page, "Time")).toBeEmpty();
  const calendar = String((await downloadBy(button(page, "Add to calendar"))).bytes);
  expect(calendar).toMatch(/DTSTART;VALUE=DATE:20990621\r\n.*DESCRIPTION:Bring the surprise/s);

  await startActivity(page, "Today");
  await field(page, "Day").fill(await page.evaluate(() => new Date().toLocaleDateString("sv")));
  await save(page);
  await button(page, "Done: Midsummer").click();
  await expect(button(page, "Done: Midsummer")).toHaveAttribute("aria-pressed", "true");
  await expectAccessible(page);
  await picture(page, "done");
  for (const [name, title] of [
    ["Upcoming", /Today/],
    ["Done", /Midsummer/],
  ] as const) {
    await page.getByRole("radio", { name }).check();
    await expect(rows(page)).toHaveText([title]);
  }
  await expectSynced(page);
  expect(server.stored().includes("surprise")).toBe(false);
  expect(JSON.stringify(await friend.account.board())).not.toMatch(/done|notes/);
});

test("a new activity opened right after a save is blank and private", async ({
  page,
  newScripted,
}) => {
  const member = await newScripted();
  await member.account.putMany(Array.from({ length: 500 }, (_, n) => activity(`Plan ${n}`)));
  await member.account.sync();
  await signIn(page, member);
  await go(page, "/list/new");
  for (let round = 0; round < 5; round++) {
    await field(page, "Title").fill(`Saved ${round}`);
    await audience(page, "Anonymous").check();
    await button(page, "Save").click();
    await page.evaluate(() =>
      addEventListener("hashchange", () => setTimeout(() => (location.hash = "/list/new")), {
        once: true,
      }),
    );
    await button(page, "Share").click();
    await expect(field(page, "Title")).toBeEmpty();
    await expect(audience(page, "Private")).toBeChecked();
  }
});

test("misses with one email hold up no other, and the email goes along to the recovery", async ({
  page,
}) => {
  const stranger = newMember();
  const verifier = "A".repeat(43);
  const miss = async () =>
    (
      await page.request.post("api/auth/login", {
        data: { email: stranger.email, auth_verifier: verifier },
      })
    ).status();
  for (let judged = 0; judged < 5; judged++)
    await expect.poll(miss, { intervals: [250] }).toBe(401);
  await trySignIn(page, stranger);
  await expect(page.getByRole("timer")).toBeVisible();

  await field(page, "Email").fill("meant@example.org");
  await expect(button(page, "Sign in")).toHaveAttribute("aria-disabled", "false", {
    timeout: 5_000,
  });
  await link(page, "Forgot your password?").click();
  await expect(field(page, "Recovery code")).toBeVisible();
  await expect(field(page, "Email")).toHaveValue("meant@example.org");
});
