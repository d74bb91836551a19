// The engine's WASM module and libsodium.js, each verifying and opening the same recorded pull.

import { expect, test } from "../browser/harness/index.ts";
import { fill, inTurn, referencePage, report } from "./measure.ts";

declare const sodium: typeof import("libsodium-wrappers-sumo");
type Jobs = Record<"derive" | "engine" | "libsodium", () => Promise<[time: number, items: number]>>;

const COUNT = 100_000;

/** Runs in the page. */
async function setUp({ email, password }: { email: string; password: string }): Promise<Jobs> {
  const load = (name: string) => import(`/generated/${name}.js`);
  const [door, engine, kdf] = [await load("door"), await load("engine"), await load("kdf")];
  await door.default({ module_or_path: "/generated/door_bg.wasm" });
  await engine.default({ module_or_path: "/generated/engine_bg.wasm" });
  await kdf.default({ module_or_path: "/generated/kdf_bg.wasm" });

  // Each answer is fetched once and then comes from memory, so that no network is timed.
  const answers = new Map<string, Uint8Array>();
  const stretched = new Map<string, Uint8Array>();
  const argon2 = new kdf.Kdf();
  argon2.prepare(262_144, 3);
  function host() {
    let stored: object | undefined, session: Uint8Array | undefined;
    return {
      fetch(method: string, path: string, headers: string, body?: BodyInit) {
        let unread: Uint8Array | undefined;
        const ask = async () =>
          (await fetch(`/${path}`, { method, headers: JSON.parse(headers), body })).bytes();
        return {
          status: async () => (
            answers.set(path, (unread = answers.get(path) ?? (await ask()))),
            200
          ),
          next: async () => ([unread, (unread = undefined)] as const)[0],
          abort() {},
        };
      },
      async stretch(secret: Uint8Array, salt: Uint8Array, memory: number, passes: number) {
        const name = sodium.to_base64(salt);
        if (!stretched.has(name)) stretched.set(name, argon2.run(secret, salt, memory, passes));
        return stretched.get(name);
      },
      // It keeps the profile and drops the journal, which the engine has sealed all the same.
      store: {
        profiles: async () => [],
        read: async () => stored,
        async write(_account: string, _expected: number, revision: number, profile?: Uint8Array) {
          return (stored = { ...stored, revision, entries: [], ...(profile && { profile }) });
        },
        session: async () => session,
        setSession: async (_: string, tokens: Uint8Array) => (session = tokens),
      },
    };
  }

  const utf8 = { encoder: new TextEncoder(), decoder: new TextDecoder() };
  const answer = (path: string) => JSON.parse(utf8.decoder.decode(answers.get(path)));
  const label = (name: string) => utf8.encoder.encode(`rimfrost/1/${name}`);
  const open = (key: Uint8Array, aad: Uint8Array, nonce: Uint8Array, sealed: Uint8Array) =>
    sodium.crypto_aead_xchacha20poly1305_ietf_decrypt(null, sealed, aad, nonce, key);
  const bytes = (text: string) => sodium.from_base64(text);
  const concat = (...parts: Uint8Array[]) => {
    const all = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
    parts.reduce((offset, part) => (all.set(part, offset), offset + part.length), 0);
    return all;
  };
  const number = (value: number, width: number) => {
    const view = new DataView(new ArrayBuffer(width));
    view.setUint32(width - 4, value);
    return new Uint8Array(view.buffer);
  };
  const subkey = (dek: Uint8Array, name: string) =>
    sodium.crypto_auth_hmacsha256(
      concat(label(name), Uint8Array.of(1)),
      sodium.crypto_auth_hmacsha256(dek, new Uint8Array(32)),
    );

  return {
    async derive() {
      const start = performance.now();
      argon2.run(new Uint8Array(8), new Uint8Array(16), 262_144, 3);
      return [performance.now() - start, 0];
    },

    async engine() {
      const [device, request] = [host(), JSON.stringify({ email, password })];
      const ticket = await new door.Door(device, false).knock(request);
      const account = await new engine.Client(device, false).comeIn(request, ticket);
      const start = performance.now();
      await account.sync();
      const time = performance.now() - start;
      const items = JSON.parse(await account.list()).length;
      account.free();
      return [time, items];
    },

    async libsodium() {
      const login = answer("api/auth/login");
      const [account, epoch] = [bytes(login.account_id), number(login.epoch, 4)];
      const kek = stretched.get(answer("api/auth/challenge").kek_salt)!;
      const dek = open(
        kek,
        concat(label("wrap/password"), account, epoch),
        bytes(login.dek_pw_nonce),
        bytes(login.wrapped_dek_pw),
      );
      const [recordKey, digestKey, prefix] = [
        subkey(dek, "record"),
        subkey(dek, "digest"),
        concat(label("record"), account),
      ];

      const start = performance.now();
      const [digest, items] = [new Uint8Array(32), new Map<string, unknown>()];
      const pages = [...answers.keys()].filter((path) => path.startsWith("api/sync")).map(answer);
      for (const record of pages.flatMap((page) => page.records)) {
        const [nonce, sealed] = [bytes(record.nonce), bytes(record.ciphertext)];
        const place = concat(bytes(record.id), number(record.rev, 8), number(record.epoch, 4));
        const tag = sodium.crypto_auth_hmacsha256(concat(place, nonce, sealed), digestKey);
        for (let index = 0; index < 32; index++) digest[index]! ^= tag[index]!;
        items.set(
          record.id,
          JSON.parse(utf8.decoder.decode(open(recordKey, concat(prefix, place), nonce, sealed))),
        );
      }
      const { head } = pages.at(-1);
      const aad = concat(label("head"), account, number(head.seq, 8), epoch);
      const vouched = open(subkey(dek, "head"), aad, bytes(head.nonce), bytes(head.ciphertext));
      return [
        performance.now() - start,
        sodium.memcmp(vouched.subarray(32, 64), digest) ? items.size : 0,
      ];
    },
  };
}

test("verifying and opening 100,000 records", async ({ browser, server, newScripted }) => {
  const { account, email, password } = await newScripted();
  await fill(account, COUNT);
  const page = await referencePage(browser, server.url);
  const jobs = await page.evaluateHandle(setUp, { email, password });
  const job = (name: keyof Jobs, expected: number) => async () => {
    const [time, items] = await jobs.evaluate((jobs, name) => jobs[name](), name);
    expect(items).toBe(expected);
    return time;
  };
  await job("engine", COUNT)();
  const times = await inTurn({
    engine: job("engine", COUNT),
    libsodium: job("libsodium", COUNT),
    derive: job("derive", 0),
  });
  report("Verifying and opening 100,000 records; libsodium.js", times.engine, times.libsodium);
  report("One key derivation in Chromium, its memory ready", times.derive);
  await page.close();
});
