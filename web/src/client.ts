import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { About, Client } from "rimfrost";
import { type Loaded, useLoad } from "./ui/load.ts";

/** Whoever mounts the screens says which server they talk to. */
export const ClientContext = createContext<Client | undefined>(undefined);

const answers = new WeakMap<Client, Promise<About>>();

export function useClient(): Client {
  const client = useContext(ClientContext);
  if (!client) throw new Error("This screen needs a client.");
  return client;
}

/** Asked once, unless that fails. */
export function useServerInfo(): Loaded<About> {
  const client = useClient();
  return useLoad(() => {
    const answer = answers.get(client) ?? client.about();
    answers.set(client, answer);
    answer.catch(() => answers.delete(client));
    return answer;
  });
}
