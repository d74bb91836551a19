// A copied secret must not linger, and what the person copies after it must not be erased. A page
// knows which of the two the clipboard holds only if it may read it, or has had the focus all along.

import { offer, toast } from "./toast.tsx";

const CLEAR_AFTER_MS = 30_000;

/** The last secret that was copied, until it is cleared or replaced. */
let copied: CopiedSecret | undefined;

/** Copies what is no secret, such as a username. */
export async function copyText(label: string, text: string): Promise<void> {
  await write(text);
  toast(`${label} copied.`);
}

/** Copies a secret for 30 seconds, or until the lock. */
export async function copySecret(label: string, text: string): Promise<void> {
  await copyUntilLock(text);
  copied?.expireIn(CLEAR_AFTER_MS);
  toast(`${label} copied. It is cleared in 30 seconds, if the browser allows.`);
}

/** Copies a secret that the person needs time to put away. */
export async function copyUntilLock(text: string): Promise<void> {
  await write(text);
  copied = new CopiedSecret(text);
}

export function clearClipboardOnLock(): void {
  void copied?.clear({ ifUnsure: document.hasFocus() });
}

/** Whether this browser can let the page see what the clipboard holds. */
export function clipboardPermission(): Promise<PermissionStatus | undefined> {
  const name = "clipboard-read" as PermissionName;
  return navigator.permissions.query({ name }).catch(() => undefined);
}

/** Must follow a click. */
export async function askForClipboard(): Promise<void> {
  await navigator.clipboard.readText().catch(() => undefined);
}

async function write(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    throw new Error("This browser did not allow copying. Show the value, and select it instead.");
  }
  copied?.forget();
}

class CopiedSecret {
  private readonly over = new AbortController();
  private hasBeenAway = false;
  private timer?: number;

  constructor(private readonly text: string) {
    const { signal } = this.over;
    addEventListener("blur", () => (this.hasBeenAway = true), { signal });
    for (const own of ["copy", "cut"]) addEventListener(own, () => this.forget(), { signal });
  }

  expireIn(ms: number): void {
    this.timer = window.setTimeout(() => void this.clear({ ifUnsure: false }), ms);
  }

  async clear({ ifUnsure }: { ifUnsure: boolean }): Promise<void> {
    // Browsers let a page at the clipboard only while it has the focus, and some only on a click.
    if (!document.hasFocus()) return this.clearAfter("focus");
    const isThere = await this.isStillThere();
    if (this.over.signal.aborted) return;
    if (isThere === false) this.forget();
    else if (isThere || ifUnsure) await write("").catch(() => this.clearAfter("click"));
    else offer("What you copied may still be in the clipboard.", "Clear it", () => write(""));
  }

  forget(): void {
    this.over.abort();
    clearTimeout(this.timer);
    copied = undefined;
  }

  private clearAfter(event: "focus" | "click"): void {
    const again = () => void this.clear({ ifUnsure: false });
    addEventListener(event, again, { signal: this.over.signal, once: true });
  }

  /** `undefined` when there is no telling. It never brings up the browser's question. */
  private async isStillThere(): Promise<boolean | undefined> {
    const mayRead = (await clipboardPermission())?.state === "granted";
    const held = mayRead ? await navigator.clipboard.readText().catch(() => undefined) : undefined;
    // Windows changes the line ends.
    if (held !== undefined) return held.replaceAll("\r", "") === this.text.replaceAll("\r", "");
    return this.hasBeenAway ? undefined : true;
  }
}
