import { ACCENTS, SPELLINGS } from "../from-rust/letters.js";

let table: Map<string, string> | undefined;

/** Text as `searchTerms` and `summarize` spell it: with no case or accents. It needs no worker. */
export function fold(text: string): string {
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\P{ASCII}/gu, (letter) => (table ??= byLetter()).get(letter) ?? letter);
}

function byLetter(): Map<string, string> {
  const all = new Map<string, string>();
  for (const [spelling, letters] of Object.entries(SPELLINGS)) {
    for (const letter of letters) all.set(letter, spelling);
  }
  for (const [first, last] of ACCENTS) {
    for (let code = first; code <= last; code++) all.set(String.fromCodePoint(code), "");
  }
  return all;
}
