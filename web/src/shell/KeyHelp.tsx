import { useLayoutEffect, useState } from "preact/hooks";
import { Dialog } from "../ui/Dialog.tsx";
import { isShortcut } from "../ui/keyboard.ts";

const KEYS = {
  Everywhere: [
    ["/", "Search"],
    ["Ctrl Z", "Undo, while a message offers that"],
    ["?", "This list"],
  ],
  "In the vault": [
    ["↓ ↑", "From the search through the list"],
    ["Enter", "Open the item, or the best match"],
    ["Esc", "Leave the item"],
    ["U", "Copy its username"],
    ["P", "Copy its password"],
    ["C", "Copy its one-time code"],
    ["O", "Open its site"],
    ["E", "Edit it"],
    ["N", "New item"],
  ],
} as const;

/** Opens on `?`, which an empty search box lets through too. */
export function KeyHelp() {
  const [isOpen, setOpen] = useState(false);
  useLayoutEffect(() => {
    const listen = (event: KeyboardEvent) => {
      const inEmptySearch =
        event.target instanceof HTMLInputElement &&
        event.target.type === "search" &&
        !event.target.value;
      if (event.key !== "?" || !(isShortcut(event) || inEmptySearch)) return;
      event.preventDefault();
      setOpen(true);
    };
    addEventListener("keydown", listen);
    return () => removeEventListener("keydown", listen);
  }, []);

  if (!isOpen) return null;
  return (
    <Dialog title="Keys" onClose={() => setOpen(false)}>
      {Object.entries(KEYS).map(([where, keys]) => (
        <div key={where} class="stack tight">
          <h3>{where}</h3>
          <dl class="keys">
            {keys.map(([names, does]) => (
              <div key={names}>
                <dt>
                  {names.split(" ").map((name) => (
                    <kbd key={name}>{name}</kbd>
                  ))}
                </dt>
                <dd>{does}</dd>
              </div>
            ))}
          </dl>
        </div>
      ))}
    </Dialog>
  );
}
