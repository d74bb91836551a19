import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Icon } from "./Icon.tsx";
import { isTyping } from "./keyboard.ts";

interface SearchProps {
  label: string;
  value: string;
  onValue: (value: string) => void;
  autofocus?: boolean;
}

/** The `/` key jumps to it, and selects the old search. */
export function SearchBox({ label, value, onValue, autofocus }: SearchProps) {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    function take(): void {
      input.current?.focus({ preventScroll: autofocus });
      input.current?.select();
    }
    const jump = (event: KeyboardEvent) => {
      if (event.key !== "/" || isTyping(event)) return;
      event.preventDefault();
      take();
    };
    if (autofocus) take();
    addEventListener("keydown", jump);
    return () => removeEventListener("keydown", jump);
  }, []);
  return (
    <div class="control search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        dir="auto"
        autocomplete="off"
        spellcheck={false}
        aria-label={label}
        placeholder={label}
        value={value}
        onInput={(event) => onValue(event.currentTarget.value)}
      />
    </div>
  );
}

interface SegmentsProps<T> {
  label: string;
  value: T;
  onValue: (value: T) => void;
  options: readonly (readonly [value: T, label: string])[];
}

/** A few choices in a row, one of which is on. */
export function Segments<T extends string>({ label, value, onValue, options }: SegmentsProps<T>) {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {options.map(([option, text]) => (
        <label key={option}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onValue(option)}
          />
          {text}
        </label>
      ))}
    </div>
  );
}

/** A choice among many, in a toolbar. */
export function Picker<T extends string>({ label, value, onValue, options }: SegmentsProps<T>) {
  return (
    <div class="control picker">
      <select
        aria-label={label}
        value={value}
        onChange={(event) => onValue(event.currentTarget.value as T)}
      >
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
