import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { Account, Status } from "rimfrost";
import type { Shelves } from "./items.ts";
import type { SharedTags } from "./shared-tags.ts";

/** All that exists only while an account is unlocked. */
export interface Session {
  account: Account;
  /** Holds the sign-in screen back until this device's copy has been erased. It then says `done`. */
  leave: (erasing: Promise<void>, done?: string) => Promise<void>;
  shelves: Shelves;
  sharedTags: SharedTags;
  /** What `useRemembered` holds. */
  memory: Map<string, unknown>;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error("This screen needs an unlocked account.");
  return session;
}

export function useAccount(): Account {
  return useSession().account;
}

export function useStatus(): Status {
  const account = useAccount();
  const [status, setStatus] = useState(account.status);
  useEffect(() => {
    setStatus(account.status);
    return account.onStatus(setStatus);
  }, [account]);
  return status;
}

/** State that outlives its screen until the lock, such as a search, which no URL may hold. */
export function useRemembered<T>(name: string, initial: T): [T, (value: T) => void] {
  const { memory } = useSession();
  const [value, setValue] = useState(() => (memory.has(name) ? (memory.get(name) as T) : initial));
  function remember(next: T): void {
    memory.set(name, next);
    setValue(() => next);
  }
  return [value, remember];
}
