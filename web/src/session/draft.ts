import { useEffect, useRef, useState } from "preact/hooks";
import type { Account, Json } from "rimfrost";
import { useAccount } from "./context.ts";

const PAUSE_MS = 400;
const FORMAT = 1;

/** The engine may let one call overtake another, and a read would bring a discarded draft back. */
const lastCall = new WeakMap<Account, Promise<unknown>>();

export interface Draft<T> {
  /** False until the stored draft, if there is one, has been read. */
  ready: boolean;
  /** `undefined` while nothing has been typed. */
  value: T | undefined;
  /** Whether the value was left over from an earlier visit. */
  restored: boolean;
  set: (value: T) => void;
  /** Call it after saving, and on "Cancel". */
  discard: () => void;
}

/**
 * A half-typed edit, kept sealed on this device through a lock, a reload or a change of screen.
 * `T` must be JSON. Give the component `key={name}` if the name can change. A draft under one of
 * the `earlierNames` is taken over, when there is none under `name`.
 */
export function useDraft<T>(name: string, earlierNames: string[] = []): Draft<T> {
  const account = useAccount();
  const [state, setState] = useState<{ value?: T; restored: boolean }>();
  const typed = useRef<T | undefined>(undefined);
  const pause = useRef<number | undefined>(undefined);

  async function store(): Promise<void> {
    clearTimeout(pause.current);
    const value = typed.current;
    const stored = value === undefined ? undefined : { format: FORMAT, value: value as Json };
    // The text is still on screen, and saving it for real reports the same trouble.
    await inTurn(account, () => account.saveDraft(name, stored)).catch(() => undefined);
  }

  /** Even if nothing was typed since: another tab may have discarded the draft of this name. */
  async function keep(): Promise<void> {
    if (typed.current !== undefined) await store();
  }

  function change(value: T | undefined): void {
    typed.current = value;
    setState((old) => ({ value, restored: value !== undefined && (old?.restored ?? false) }));
    clearTimeout(pause.current);
    if (value === undefined) void store();
    else pause.current = window.setTimeout(() => void store(), PAUSE_MS);
  }

  useEffect(() => {
    const show = (stored?: unknown) => {
      const { format, value } = Object(stored) as { format?: number; value?: T };
      setState(format === FORMAT ? { value, restored: true } : { restored: false });
    };
    inTurn(account, () => read(account, name, earlierNames)).then(show, () => show());
    const stop = account.onLock(keep);
    document.addEventListener("visibilitychange", keep);
    return () => {
      stop();
      document.removeEventListener("visibilitychange", keep);
      void keep();
    };
  }, [account, name]);

  return {
    ready: state !== undefined,
    value: state?.value,
    restored: state?.restored ?? false,
    set: change,
    discard: () => change(undefined),
  };
}

function inTurn<T>(account: Account, call: () => Promise<T>): Promise<T> {
  const result = lastCall.get(account)?.then(call, call) ?? call();
  lastCall.set(account, result);
  return result;
}

async function read(account: Account, name: string, earlierNames: string[]): Promise<unknown> {
  for (const candidate of [name, ...earlierNames]) {
    const draft = await account.draft(candidate);
    if (draft === undefined) continue;
    if (candidate !== name) {
      await account.saveDraft(name, draft);
      await account.saveDraft(candidate, undefined);
    }
    return draft;
  }
  return undefined;
}
