// Calls between a worker and whoever started it, in both directions.

import { type Failure, RimfrostError, toFailure } from "./error.js";

/** One end of a worker's channel, in a browser or in Node. */
export interface Port {
  post(message: unknown, handOver?: MessagePort[]): void;
  listen(onMessage: (message: unknown) => void, onCrash: () => void): void;
}

/** The other side's methods, as this side calls them. */
export type Remote<Methods> = {
  [Name in keyof Methods]: Methods[Name] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface Link<Methods> {
  remote: Remote<Methods>;
  /** Rejects every call, open or later, with `reason`. */
  close(reason: RimfrostError): void;
}

type Message =
  | { id: number; method: string; args: unknown[] }
  | { id: number; value: unknown }
  | { id: number; failure: Failure };

interface OpenCall {
  resolve(value: unknown): void;
  reject(error: RimfrostError): void;
}

/** One end of a `MessageChannel`. It cannot tell that the other end has crashed. */
export function portOf(end: MessagePort): Port {
  return {
    post: (message) => end.postMessage(message),
    listen: (onMessage) => void (end.onmessage = (event) => onMessage(event.data)),
  };
}

/** Serves `local` on a port, and returns the other side's methods. */
export function link<Methods>(port: Port, local: object = {}): Link<Methods> {
  const open = new Map<number, OpenCall>();
  let lastId = 0;
  let closed: RimfrostError | undefined;

  function call(method: string, args: unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (closed) throw closed;
      port.post(
        { id: ++lastId, method, args },
        args.flat().filter((arg) => arg instanceof MessagePort),
      );
      open.set(lastId, { resolve, reject });
    });
  }

  async function serve(id: number, method: string, args: unknown[]): Promise<void> {
    try {
      const handler = Reflect.get(local, method) as (...args: unknown[]) => unknown;
      port.post({ id, value: await handler.apply(local, args) });
    } catch (thrown) {
      port.post({ id, failure: toFailure(thrown) });
    }
  }

  function receive(message: Message): void {
    if ("method" in message) return void serve(message.id, message.method, message.args);
    const caller = open.get(message.id);
    open.delete(message.id);
    if ("value" in message) return caller?.resolve(message.value);
    const { code, message: text, retryAfter } = message.failure;
    caller?.reject(new RimfrostError(code, text, retryAfter));
  }

  function close(reason: RimfrostError): void {
    closed ??= reason;
    for (const caller of open.values()) caller.reject(closed);
    open.clear();
  }

  port.listen(
    (message) => receive(message as Message),
    () => close(new RimfrostError("internal", "A worker stopped or did not load. Try again.")),
  );
  const remote = new Proxy({} as Remote<Methods>, {
    // Without the exception, `await remote` would take it for a promise.
    get: (_, method: string) =>
      method === "then" ? undefined : (...args: unknown[]) => call(method, args),
  });
  return { remote, close };
}
