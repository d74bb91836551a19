import { join } from "node:path";
import { connect } from "rimfrost";
import { expect, test } from "./harness/index.ts";

test("a process that stores nothing knows a rollback by its checkpoint, and repairs no more than was agreed", async ({
  newServer,
  newScripted,
}) => {
  const server = await newServer();
  const { account, email, password } = await newScripted(server);
  const backups = ["older", "newer"].map((name) => join(server.folder, name));
  for (const backup of backups) {
    await server.run("backup", backup);
    await account.put({ kind: "todo" });
    await account.sync();
  }
  const checkpoint = await account.checkpoint();
  await account.lock();
  async function restore(backup: string): Promise<void> {
    await server.stop();
    await server.run("restore", backup, "--force");
    await server.start();
  }

  await restore(backups[1]!);
  const client = connect({ server: server.url });
  try {
    await expect(client.signIn({ email, password, checkpoint: "{}" })).rejects.toMatchObject({
      code: "invalid_input",
    });
    const again = await client.signIn({ email, password, checkpoint });
    expect(again.status.alarm?.kind).toBe("rolled_back");
    const agreed = await again.doubts();
    expect(agreed.commitsLost).toBe(1);

    await restore(backups[0]!);
    await again.signInAgain({ password });
    await expect(again.repair(undefined, agreed)).rejects.toMatchObject({
      code: "server_misbehaved",
    });
    await again.repair(undefined, await again.doubts());
    expect(again.status.alarm).toBeUndefined();
  } finally {
    client.close();
  }
});
