// The vault's keys. They act on the row that has the focus, or else on the item that is open.

import { useLayoutEffect, useRef } from "preact/hooks";
import { navigate } from "../../router.ts";
import { useSession } from "../../session/context.ts";
import { canEdit } from "../../spaces/logs.ts";
import { isShortcut } from "../../ui/keyboard.ts";
import { toastError } from "../../ui/toast.tsx";
import type { Row } from "../catalog.ts";
import { isProven } from "../items/Reprompt.tsx";
import { copy, type Copyable } from "./copying.ts";

const COPIES = new Map<string, Copyable>([
  ["u", "username"],
  ["p", "password"],
  ["c", "code"],
]);

interface State {
  rows: Row[];
  found: Row[];
  /** The key of the item that is shown. */
  open?: string;
  /** A form is up, and a stray letter must not lead away from it. */
  isEditing: boolean;
  onUse: (key: string) => void;
}

export function useKeys(state: State): void {
  const session = useSession();
  const latest = useRef(state);
  latest.current = state;

  function act(key: string, row: Row | undefined): boolean {
    const what = COPIES.get(key);
    if (key === "n") navigate("/vault/new/login");
    else if (!row) return false;
    else if (key === "e" && canEdit(session.account, row.item))
      navigate(`/vault/item/${row.id}/edit`);
    else if (key === "o" && row.link) open(row.link, "_blank", "noopener,noreferrer");
    else if (!what) return false;
    else if (what !== "username" && row.reprompt && !isProven(session, row.id))
      navigate(`/vault/item/${row.id}`);
    else copy(session.account, row, what).then(() => latest.current.onUse(row.id), toastError);
    return true;
  }

  /** Returns whether the key was one of these. */
  function press(event: KeyboardEvent): boolean {
    const { rows, found, open, isEditing } = latest.current;
    const { key, target } = event;
    if (!(target instanceof Element) || target.closest("dialog") || event.isComposing) return false;
    if (event.ctrlKey || event.metaKey || event.altKey) return false;
    const inSearch = target === searchBox();
    const row = target.closest(".finder .row");

    if (inSearch && found[0] && (key === "ArrowDown" || key === "Enter")) {
      if (key === "Enter") navigate(`/vault/item/${found[0].id}`);
      focusFirstRow();
    } else if (row && (key === "ArrowDown" || key === "ArrowUp")) {
      const next =
        key === "ArrowDown" ? (row.nextElementSibling ?? row) : row.previousElementSibling;
      (next ? controlOf(next) : searchBox())?.focus();
    } else if (key === "Escape" && !isEditing && (open || row)) {
      navigate("/vault");
      // On a phone's width the list has to come back first.
      soon(searchBox, (box) => (box.focus({ preventScroll: true }), box.select()));
    } else {
      const chosen = row?.querySelector("a")?.dataset.key ?? open;
      return (
        !isEditing &&
        isShortcut(event) &&
        act(
          key,
          rows.find(({ id }) => id === chosen),
        )
      );
    }
    return true;
  }

  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent) => press(event) && event.preventDefault();
    addEventListener("keydown", listen);
    return () => removeEventListener("keydown", listen);
  }, []);
}

function searchBox(): HTMLInputElement | null {
  return document.querySelector(".finder input[type=search]");
}

function controlOf(row: Element | null): HTMLElement | null {
  return row?.querySelector("a, input") ?? null;
}

function focusFirstRow(): void {
  scrollTo(0, 0);
  soon(
    () => controlOf(document.querySelector('.finder .row[aria-posinset="1"]')),
    (it) => it.focus(),
  );
}

/** Uses an element now, or as soon as the next few frames have drawn it. */
function soon<E>(find: () => E | null, use: (element: E) => void, frames = 10): void {
  const element = find();
  if (element) use(element);
  else if (frames > 0) requestAnimationFrame(() => soon(find, use, frames - 1));
}
