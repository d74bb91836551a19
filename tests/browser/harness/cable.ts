import { once } from "node:events";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

export interface Exchange {
  path: string;
  /** The request line, the headers and the body. */
  sent: string;
  /** The answer's body, as it came: the app's files are compressed. */
  received: Buffer;
  open: boolean;
}

/**
 * A proxy between one device and a test's server. It sees what workers send too, which the
 * browser's own hooks may miss, and can take that device alone offline.
 */
export class Cable {
  readonly exchanges: Exchange[] = [];
  /** By route, JSON to answer with in the server's place. */
  readonly answers = new Map<string, object>();
  url = "";
  private connected = true;
  private readonly proxy = createServer((incoming, outgoing) => this.relay(incoming, outgoing));

  /** The test server's URL. */
  target = "";

  async listen(): Promise<this> {
    await once(this.proxy.listen(0, "127.0.0.1"), "listening");
    this.url = `http://127.0.0.1:${(this.proxy.address() as AddressInfo).port}/`;
    return this;
  }

  unplug(): void {
    this.connected = false;
    this.proxy.closeAllConnections();
  }

  plugIn(): void {
    this.connected = true;
  }

  close(): void {
    this.proxy.close().closeAllConnections();
  }

  /** All that the device has sent. */
  sent(): string {
    return this.exchanges.map(({ sent }) => sent).join("\n");
  }

  to(route: string): Exchange[] {
    return this.exchanges.filter(({ path }) => path.split("?")[0]?.endsWith(route));
  }

  private relay(incoming: IncomingMessage, outgoing: ServerResponse): void {
    if (!this.connected) return void incoming.socket.destroy();
    const { method, url: path = "/", headers } = incoming;
    const answer = this.answers.get(path.split("?")[0] ?? "");
    if (answer)
      return void outgoing
        .setHeader("content-type", "application/json")
        .end(JSON.stringify(answer));
    const sent = `${method} ${path}\n${JSON.stringify(headers)}\n\n`;
    const exchange = { path, sent, received: Buffer.alloc(0), open: true };
    this.exchanges.push(exchange);

    const onward = request(this.target, { method, path, headers, agent: false }, (answer) => {
      outgoing.writeHead(answer.statusCode ?? 502, answer.headers).flushHeaders();
      answer.on(
        "data",
        (chunk: Buffer) => (exchange.received = Buffer.concat([exchange.received, chunk])),
      );
      answer.on("error", () => outgoing.destroy()).pipe(outgoing);
    });
    onward.on("error", () => outgoing.destroy());
    incoming.on("data", (chunk: Buffer) => (exchange.sent += chunk.toString())).pipe(onward);
    outgoing.on("close", () => {
      exchange.open = false;
      onward.destroy();
    });
  }
}
