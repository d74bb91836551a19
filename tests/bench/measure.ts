import { join } from "node:path";
import type { Browser, Page } from "@playwright/test";
import type { Log } from "rimfrost";
import { activity, ROOT } from "../browser/harness/index.ts";

/** One derivation can take twice as long as the next on a shared host. */
const ROUNDS = Number(process.env.RIMFROST_BENCH_ROUNDS ?? 15);

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)]!;
}

/** Runs each job once a round, in turn, so that a slow spell hits all alike. Returns the medians. */
export async function inTurn<Name extends string>(
  jobs: Record<Name, () => Promise<number>>,
  rounds = ROUNDS,
): Promise<Record<Name, number>> {
  const names = Object.keys(jobs) as Name[];
  const times = names.map(() => [] as number[]);
  for (let round = 0; round < rounds; round++) {
    for (const [index, name] of names.entries()) times[index]!.push(await jobs[name]());
  }
  const medians = names.map((name, index) => [name, quantile(times[index]!, 0.5)]);
  return Object.fromEntries(medians) as Record<Name, number>;
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const ms = (time: number) => `${time < 20 ? time.toFixed(1) : Math.round(time)} ms`;

/** Prints one row of a Markdown table. */
export function report(work: string, own: number, reference?: number): void {
  const compared = reference ? `${ms(reference)} | ${(own / reference).toFixed(2)}×` : " | ";
  console.log(`| ${work} | ${ms(own)} | ${compared} |`);
}

/** Fills a log up to `count` activities, each a record of 512 bytes. */
export async function fill(log: Log, count: number): Promise<void> {
  const loc_label = "Along the river, past the old mill and up to the cabin. ".repeat(5);
  for (let next = (await log.list()).length; next < count; next += 10_000) {
    const one = (_: unknown, n: number) =>
      activity(`Trip ${String(next + n).padStart(6, "0")}`, { tags: [`tag${n % 50}`], loc_label });
    await log.putMany(Array.from({ length: Math.min(10_000, count - next) }, one));
    await log.sync();
  }
}

/** A blank page at the server's origin, with libsodium.js and the engine's modules at hand. */
export async function referencePage(browser: Browser, url: string): Promise<Page> {
  const page = await browser.newPage();
  await page.route(`${url}blank`, (route) => route.fulfill({ contentType: "text/html", body: "" }));
  await page.route(`${url}generated/*`, (route) =>
    route.fulfill({ path: join(ROOT, "client-wasm", new URL(route.request().url()).pathname) }),
  );
  await page.goto(`${url}blank`);
  for (const script of [
    "libsodium-sumo/dist/modules-sumo/libsodium-sumo.js",
    "libsodium-wrappers-sumo/dist/modules-sumo/libsodium-wrappers.js",
  ]) {
    await page.addScriptTag({ path: join(ROOT, "node_modules", script) });
  }
  await page.evaluate("sodium.ready");
  return page;
}
