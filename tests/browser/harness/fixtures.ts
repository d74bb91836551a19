import {
  type BrowserContext,
  type BrowserContextOptions,
  test as base,
  expect,
  type Page,
} from "@playwright/test";
import { type Account, type Client, connect } from "rimfrost";
import { Cable } from "./cable.ts";
import { type Member, newMember } from "./members.ts";
import { Server, type ServerOptions } from "./server.ts";

/** A member whose first device is the npm package in Node: quick to seed, and to ask. */
export interface Scripted extends Member {
  account: Account;
}

interface Fixtures {
  /** Another browser, with nothing stored, showing the app. By default at the worker's server. */
  newDevice: (url?: string, options?: BrowserContextOptions) => Promise<Page>;
  /** A server for this test alone: to stop, to restore, or to run with other flags. */
  newServer: (options?: ServerOptions) => Promise<Server>;
  newCable: (to?: Server) => Promise<Cable>;
  newScripted: (at?: { url: string }, member?: Member) => Promise<Scripted>;
  /** Fails the test on an uncaught error, a CSP violation or a request to another host. */
  watch: (context: BrowserContext, url: string) => void;
}

/** `page` starts at the app, on the worker's `server`, or at `RIMFROST_TEST_URL` if that is set. */
export const test = base.extend<Fixtures, { server: Server }>({
  server: [
    // Playwright reads a fixture's needs from this pattern.
    // eslint-disable-next-line no-empty-pattern
    async ({}, use) => {
      const server = new Server();
      if (process.env.RIMFROST_TEST_URL) server.url = process.env.RIMFROST_TEST_URL;
      else await server.start();
      await use(server);
      await server.dispose();
    },
    { scope: "worker" },
  ],

  baseURL: ({ server }, use) => use(server.url),

  // eslint-disable-next-line no-empty-pattern
  watch: async ({}, use) => {
    const faults: string[] = [];
    await use((context, url) => {
      context.on("weberror", (thrown) => faults.push(String(thrown.error().stack)));
      context.on("console", (line) => {
        if (/Content Security Policy|Trusted(HTML|Script)/.test(line.text()))
          faults.push(line.text());
      });
      context.on("request", (request) => {
        if (new URL(request.url()).origin !== new URL(url).origin)
          faults.push(`asked for ${request.url()}`);
      });
    });
    expect(faults).toEqual([]);
  },

  page: async ({ page, server, watch }, use) => {
    watch(page.context(), server.url);
    await page.goto(server.url);
    await use(page);
  },

  newDevice: async ({ browser, server, watch }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async (url = server.url, options = {}) => {
      const context = await browser.newContext(options);
      contexts.push(context);
      watch(context, url);
      const page = await context.newPage();
      await page.goto(url);
      return page;
    });
    for (const context of contexts) await context.close();
  },

  // eslint-disable-next-line no-empty-pattern
  newServer: async ({}, use) => {
    const servers: Server[] = [];
    await use((options) => {
      const server = new Server(options);
      servers.push(server);
      return server.start();
    });
    for (const server of servers) await server.dispose();
  },

  newCable: async ({ server }, use) => {
    const cables: Cable[] = [];
    await use((to = server) => {
      const cable = Object.assign(new Cable(), { target: to.url });
      cables.push(cable);
      return cable.listen();
    });
    for (const cable of cables) cable.close();
  },

  newScripted: async ({ server }, use) => {
    const clients: Client[] = [];
    await use(async (at = server, member = newMember()) => {
      const client = connect({ server: at.url });
      clients.push(client);
      const recoveryCode = await client.newRecoveryCode();
      return { ...member, recoveryCode, account: await client.signUp({ ...member, recoveryCode }) };
    });
    for (const client of clients) client.close();
  },
});
