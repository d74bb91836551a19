// Settings of this browser. None of them says anything about an account.

import { useLayoutEffect, useState } from "preact/hooks";

export type Order = "name" | "changed" | "created";

const GENERATOR = {
  style: "password",
  words: 7,
  length: 20,
  lower: true,
  upper: true,
  digits: true,
  symbols: true,
  lookAlikes: true,
};

interface Preferences {
  startPage: "list" | "vault" | "board";
  vaultOrder: Order;
  generator: typeof GENERATOR;
  theme: "system" | "light" | "dark";
  idleMinutes: number;
  /** When any tab last saw the person, and last ran at all, in milliseconds. */
  activeAt: number;
  awakeAt: number;
}

const DEFAULTS: Preferences = {
  startPage: "list",
  vaultOrder: "name",
  generator: GENERATOR,
  theme: "system",
  idleMinutes: 15,
  activeAt: 0,
  awakeAt: 0,
};
const PREFIX = `rimfrost/1${location.pathname}`;

/** Takes the place of storage on a shared computer, and where the browser refuses it. */
const unstored: Partial<Preferences> = {};
const watchers = new Set<() => void>();
let storing = false;

export function allowStoring(allowed: boolean): void {
  storing = allowed;
}

export function preference<Name extends keyof Preferences>(name: Name): Preferences[Name] {
  const value = unstored[name] ?? stored(name);
  return value !== null && typeof value === typeof DEFAULTS[name]
    ? (value as Preferences[Name])
    : DEFAULTS[name];
}

export function setPreference<Name extends keyof Preferences>(
  name: Name,
  value: Preferences[Name],
): void {
  unstored[name] = storing && store(name, value) ? undefined : value;
  for (const watcher of watchers) watcher();
}

export function usePreference<Name extends keyof Preferences>(name: Name) {
  const [value, setValue] = useState(preference(name));
  // An object is read anew each time, and must not count as changed for that.
  const follow = () =>
    setValue((old) =>
      JSON.stringify(old) === JSON.stringify(preference(name)) ? old : preference(name),
    );
  useLayoutEffect(() => watch(follow), [name]);
  return [value, (next: Preferences[Name]) => setPreference(name, next)] as const;
}

export function followTheme(): void {
  const { dataset } = document.documentElement;
  const apply = () => {
    if (dataset.theme !== preference("theme")) dataset.theme = preference("theme");
  };
  apply();
  watch(apply);
}

function watch(watcher: () => void): () => void {
  watchers.add(watcher);
  addEventListener("storage", watcher);
  return () => {
    watchers.delete(watcher);
    removeEventListener("storage", watcher);
  };
}

function stored(name: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + name) ?? "null");
  } catch {
    return null;
  }
}

function store(name: string, value: unknown): boolean {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
