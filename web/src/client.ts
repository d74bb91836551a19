import { type About, type Client, connect } from "rimfrost";

let connection: Client | undefined;
let info: Promise<About> | undefined;

/** The engine, for the server that served this page. */
export function client(): Client {
  return (connection ??= connect({ server: new URL(".", location.href) }));
}

/** Asked once, unless that fails. */
export function serverInfo(): Promise<About> {
  info ??= client().about();
  info.catch(() => (info = undefined));
  return info;
}
