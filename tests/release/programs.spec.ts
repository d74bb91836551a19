// Each version's clients against the other's server, on one account with the other's clients.

import { execFile } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { activity, expect, newMember, type Server, test } from "../browser/harness/index.ts";
import { released, today, type Version } from "./versions.ts";

const NEW_PASSWORD = "velvet otter counts 73 lamps";

/** A machine with the `rimfrost` command. A run takes words and stdin, and gives the output. */
function machine(
  { command }: Version,
  server: Server,
  member: { email: string; password: string },
) {
  const home = mkdtempSync(join(server.folder, "home-"));
  return async (words: string, input = ""): Promise<string> => {
    const env = {
      HOME: home,
      XDG_RUNTIME_DIR: mkdtempSync(join(server.folder, "run-")),
      RIMFROST_SERVER: server.url,
      RIMFROST_EMAIL: member.email,
      RIMFROST_PASSWORD_COMMAND: 'echo "$PASSWORD"',
      PASSWORD: member.password,
    };
    const args = words.split(" ").map((word) => (word === "NEW" ? `echo ${NEW_PASSWORD}` : word));
    const run = promisify(execFile)(command, args, { env });
    run.child.stdin?.end(input);
    return (await run).stdout.trimEnd();
  };
}

for (const [ours, theirs] of [
  [released, today],
  [today, released],
] as const) {
  test(`${ours.name} command works with ${theirs.name} server and command`, async ({
    newServer,
  }) => {
    const [server, member] = [await newServer(theirs.server), newMember()];
    const [laptop, desktop] = [machine(ours, server, member), machine(theirs, server, member)];

    await laptop("signup --keep-copy");
    await laptop("add Mail", "first");
    await laptop("edit Mail --offline", "from the laptop");
    await desktop("edit Mail", "from the desktop");
    const code = await laptop("rotate");
    expect(JSON.parse(await desktop("get Mail --json"))).toMatchObject({
      password: "from the desktop",
      conflicts: { password: ["from the laptop"] },
    });

    await laptop("passwd --new-password-command NEW");
    member.password = NEW_PASSWORD;
    await desktop("edit Mail", "settled");
    await laptop("recover --new-password-command NEW", code);
    expect(await laptop("get Mail --offline")).toBe("settled");
    await laptop("logout");
  });

  test(`${ours.name} npm package works with ${theirs.name} server and package`, async ({
    newServer,
  }) => {
    const [server, member] = [await newServer(theirs.server), newMember()];
    const connect = async ({ library }: Version) => {
      const module: typeof import("rimfrost") = await import(join(library, "dist/index.js"));
      return module.connect({ server: server.url });
    };
    const [one, other] = [await connect(ours), await connect(theirs)];
    try {
      expect(await one.serverInfo()).toMatchObject({ signups: "open" });
      const first = await one.signUp({ ...member, recoveryCode: await one.newRecoveryCode() });
      const second = await other.signIn(member);
      const { id } = await second.put({ kind: "recipe", servings: 4 });
      await expect.poll(async () => (await first.get(id))?.data.servings).toBe(4);

      await first.put(activity("Ski", { visibility: "public", tags: ["snow"] }));
      await first.sync();
      expect((await first.board()).activities).toMatchObject([{ owner: member.handle }]);
      expect(await first.sharedTags()).toEqual([{ name: "snow", count: 1 }]);
      expect(await first.sessions()).toHaveLength(2);
      expect(await first.events()).not.toEqual([]);

      const [recoveryCode, email] = [await one.newRecoveryCode(), `new-${member.email}`];
      await first.rotate({ ...member, recoveryCode });
      await first.changeEmail({ ...member, email });
      await first.sync();
      const recovered = await other.recover({ email, recoveryCode, newPassword: NEW_PASSWORD });
      await recovered.sync();
      expect(await recovered.list()).toHaveLength(2);
      await expect(first.sync()).rejects.toMatchObject({ code: "signed_out" });
    } finally {
      one.close();
      other.close();
    }
  });
}
