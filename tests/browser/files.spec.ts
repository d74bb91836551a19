import { execFileSync } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { type Attachment, filesOf, type Log } from "rimfrost";
import { listedIn, openImport, previewImport, writeExport } from "rimfrost/vault";
import { button, expect, expectAccessible, field, go, signIn, test } from "./harness/index.ts";
import { findProgram } from "./harness/programs.ts";
import { choosePassphrase, chooseFile, downloadBy, openItem } from "./vault.ts";

const CHUNK = 1_024_000;
const PASSPHRASE = "velvet otter counts 73 lamps";
const PIXEL = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);
const SCRIPT = Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>`);

const read = async (log: Log, file: Attachment, start = 0) =>
  Buffer.from(await new Response(log.readFile(file, { start })).arrayBuffer());

async function pick(page: Page, name: string, buffer: Buffer, mimeType = "x/y"): Promise<void> {
  const chooser = page.waitForEvent("filechooser");
  await button(page, "Add files").click();
  await (await chooser).setFiles({ name, mimeType, buffer });
}

test("the package streams, cancels, and takes files through an export", async ({ newScripted }) => {
  const { account } = await newScripted();
  const [{ id }, bytes] = [await account.put({ kind: "note", title: "A" }), randomBytes(9 * CHUNK)];
  const used = async () => (await account.info()).usage.bytes;

  const stop = new AbortController();
  const options = { signal: stop.signal, onProgress: (done: number) => done > 0 && stop.abort() };
  await expect(account.addFile(id, new File([bytes], "big"), options)).rejects.toThrow(/abort/);
  await expect.poll(used).toBeLessThan(CHUNK);

  const file = await account.addFile(id, new File([bytes], "big", { type: "video/mp4" }));
  await account.addFile(id, new File([], "empty"));
  expect(filesOf((await account.get(id))!)[0]).toEqual(file);
  expect((await read(account, file, CHUNK + 5)).equals(bytes.subarray(CHUNK + 5))).toBe(true);
  await account.readFile(file).cancel();

  const pieces: Uint8Array<ArrayBuffer>[] = [];
  const sink = new WritableStream({
    write: (piece: (typeof pieces)[0]) => void pieces.push(piece),
  });
  await writeExport(account, await account.list(), PASSPHRASE, sink);
  expect(Math.max(...pieces.map(({ length }) => length))).toBeLessThan(2 * CHUNK);

  const other = (await newScripted()).account;
  const opened = await openImport(new Blob(pieces), PASSPHRASE);
  const preview = await previewImport(opened.bytes, []);
  expect(preview.items.flatMap(listedIn)).toHaveLength(2);
  const { items, missing } = await opened.storeFiles(other, preview.items);
  const [big, empty] = filesOf(await other.put(items[0]!));
  expect([missing, big?.type, empty?.size]).toEqual([0, "video/mp4", 0]);
  expect((await read(other, big!)).equals(bytes)).toBe(true);

  const cut = await openImport(new Blob(pieces.slice(0, -3)), PASSPHRASE);
  await expect(cut.storeFiles(other, preview.items)).rejects.toThrow(/damaged or cut short/);
});

test("files are dropped, previewed, saved, kept offline and removed, and never run", async ({
  newServer,
  newCable,
  newScripted,
  newDevice,
}) => {
  const server = await newServer();
  const [member, cable] = [await newScripted(server), await newCable(server)];
  await member.account.put({ kind: "note", title: "Papers" });
  await member.account.sync();
  const page = await newDevice(cable.url, { viewport: { width: 360, height: 740 } });
  await signIn(page, member);
  await openItem(page, "Papers");
  const bytes = randomBytes(8 * CHUNK);

  await test.step("only a picture's own bytes get it shown", async () => {
    await pick(page, "pixel.png", PIXEL, "text/html");
    const dataTransfer = await page.evaluateHandle((text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "<b>trap.png", { type: "image/png" }));
      return transfer;
    }, SCRIPT.toString());
    await page.dispatchEvent("main", "drop", { dataTransfer });
    await button(page, "Preview pixel.png").click();
    await expect(page.getByRole("img", { name: "pixel.png" })).toHaveJSProperty("naturalWidth", 1);
    await page.keyboard.press("Escape");
    await button(page, "Preview <b>trap.png").click();
    await expect(page.getByRole("alert")).toContainText("no picture");
    await expectAccessible(page);
    await button(page, "Dismiss <b>trap.png").click();

    const saving = page.waitForEvent("download");
    await button(page, "Download <b>trap.png").click();
    const tab = await page.context().newPage();
    const opened = tab.waitForEvent("download");
    await tab.goto((await saving).url()).catch(() => {});
    expect(readFileSync(await (await opened).path())).toEqual(SCRIPT);
    await tab.close();
  });

  await test.step("offline it needs the server, and then goes on", async () => {
    cable.unplug();
    await pick(page, "big.bin", bytes);
    await expect(page.getByRole("alert").filter({ hasText: "needs the server" })).toBeVisible();
    cable.plugIn();
    await button(page, "Try again").click();
    await button(page, "Keep big.bin offline").click();
    await expect(page.getByText("kept offline")).toBeVisible();
    cable.unplug();
    expect((await downloadBy(button(page, "Download big.bin"))).bytes.equals(bytes)).toBe(true);
    cable.plugIn();
    await button(page, "Stop keeping big.bin offline").click();
  });

  await test.step("the export holds them, and age opens it", async () => {
    await go(page, "/vault/export");
    await choosePassphrase(page, "Passphrase for the file", PASSPHRASE);
    await field(page, "Account password").fill(member.password);
    const exported = await downloadBy(button(page, "Export"));
    // age takes a passphrase only from a terminal.
    const plain = join(server.folder, "plain.json");
    const age = `${findProgram("age")} --decrypt --output ${plain} ${exported.path}`;
    execFileSync("script", ["-qec", age, "/dev/null"], { input: `${PASSPHRASE}\n` });
    const json = readFileSync(plain);
    const { files } = JSON.parse(json.toString()) as { files: { base64: string }[] };
    const contents = Buffer.concat(files.map(({ base64 }) => Buffer.from(base64, "base64")));
    expect(contents.equals(Buffer.concat([PIXEL, SCRIPT, bytes]))).toBe(true);

    const [other, theirs] = [await newScripted(server), await newDevice(server.url)];
    await signIn(theirs, other);
    await chooseFile(theirs, json);
    await button(theirs, "Import 1 item").click();
    await openItem(theirs, "Papers");
    expect((await downloadBy(button(theirs, "Download pixel.png"))).bytes).toEqual(PIXEL);
  });

  await test.step("an altered file is an alarm, and is not saved", async () => {
    const folder = join(server.dataDir, "files");
    const chunks = readdirSync(folder, { recursive: true, encoding: "utf8" });
    for (const last of chunks.filter((path) => path.endsWith("/7"))) {
      writeFileSync(join(folder, last), randomBytes(CHUNK + 44));
    }
    await openItem(page, "Papers");
    const saved: unknown[] = [];
    page.on("download", (download) => saved.push(download));
    await button(page, "Download big.bin").click();
    await expect(page.getByRole("alert").filter({ hasText: "altered, cut" })).toBeVisible();
    await button(page, "Remove big.bin").click();
    await button(page, "Remove").click();
    await expect(button(page, "Download big.bin")).toBeHidden();
    expect(saved).toEqual([]);
  });
});

test("a large file goes straight to the disk, and signing out erases a kept one", async ({
  page,
  newScripted,
}) => {
  const [member, bytes] = [await newScripted(), randomBytes(34 * CHUNK)];
  const { id } = await member.account.put({ kind: "note", title: "Video" });
  await member.account.addFile(id, new File([bytes], "../big.mp4"));
  await member.account.addFile(id, new File([PIXEL], "small"));
  await member.account.sync();
  await signIn(page, member);
  await openItem(page, "Video");

  // No test can answer the browser's own dialog, so this one picks a private file.
  await page.evaluate(async () => {
    const folder = await navigator.storage.getDirectory();
    const showSaveFilePicker = ({ suggestedName }: { suggestedName: string }) =>
      folder.getFileHandle(suggestedName, { create: true });
    Object.assign(window, { showSaveFilePicker });
  });
  await button(page, "Download ../big.mp4").click();
  await expect(page.getByRole("progressbar")).toBeVisible();
  await expect(page.getByRole("progressbar")).toBeHidden();
  const hash = await page.evaluate(async () => {
    const saved = await (await navigator.storage.getDirectory()).getFileHandle(".._big.mp4");
    const content = await (await saved.getFile()).arrayBuffer();
    return [...new Uint8Array(await crypto.subtle.digest("SHA-256", content))];
  });
  expect(Buffer.from(hash)).toEqual(createHash("sha256").update(bytes).digest());

  const kept = () => page.evaluate(async () => (await caches.keys()).join());
  await button(page, "Keep small offline").click();
  await expect(page.getByText("kept offline")).toBeVisible();
  expect(await kept()).toContain(" files");
  await button(page, "Sign out").click();
  await button(page.getByRole("dialog"), "Sign out").click();
  await expect.poll(kept).not.toContain(" files");
});
