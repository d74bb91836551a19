/** Whether a key went to a field or a dialog, where the page's shortcuts must stay out. */
export function isTyping({ target }: KeyboardEvent): boolean {
  return target instanceof Element && target.closest("input, textarea, select, dialog") !== null;
}

/** Whether a plain key was pressed outside any field. */
export function isShortcut(event: KeyboardEvent): boolean {
  return !isTyping(event) && !event.ctrlKey && !event.metaKey && !event.altKey;
}
