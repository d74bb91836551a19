// A link to a space that was followed before the unlock. Its secret waits here, in memory, while
// the address moves on through signing in or up.

import { navigate } from "../router.ts";

let followed: string | undefined;
/** The link for whose sake an account was just made. */
let accepted: string | undefined;

export function linkOf(token: string): string {
  return `${new URL(".", location.href).href}#/join/${token}`;
}

export function noteInvitation(token: string): void {
  followed = token;
}

export function waitingInvitation(): string | undefined {
  return followed && linkOf(followed);
}

export function acceptInvitation(): void {
  accepted = followed;
}

/** Goes back to the link, if there was one, now that there is an account to join with. */
export function resumeInvitation(): void {
  if (followed) navigate(`/join/${followed}`, { replace: true });
  followed = undefined;
}

/** Whether the person has already said yes to this link. It answers so once. */
export function takeConsent(token: string): boolean {
  const hasConsent = accepted === token;
  accepted = undefined;
  return hasConsent;
}
