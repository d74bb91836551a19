// The rule of the vault's `Query::rank`, for a page that searches at every keystroke.

import { fold } from "./fold.js";

const RANKS = 7;
const ENDS_IN_WORD = /[\p{Alphabetic}\p{N}]$/u;

/** The rows that match, titles first. Those of one rank keep their order. It needs no worker. */
export function rank<Row extends { searched: string }>(rows: readonly Row[], query: string): Row[] {
  const terms = fold(query).split(/\s+/).filter(Boolean);
  if (terms.length === 0) return [...rows];
  const phrase = terms.join(" ");
  const ranked = Array.from({ length: RANKS }, (): Row[] => []);
  for (const row of rows) ranked[rankOf(row.searched, terms, phrase)]?.push(row);
  return ([] as Row[]).concat(...ranked);
}

/** `RANKS` for a text that does not match. */
function rankOf(text: string, terms: string[], phrase: string): number {
  let [first, last] = [Infinity, 0];
  for (const term of terms) {
    const at = text.indexOf(term);
    if (at < 0) return RANKS;
    first = Math.min(first, at);
    last = Math.max(last, at);
  }
  const nameEnd = text.indexOf("\n");
  if (first > nameEnd) return last < text.indexOf("\n\n") ? 5 : 6;
  if (last > nameEnd) return 4;
  if (text.startsWith(phrase)) return phrase.length === nameEnd ? 0 : 1;
  return terms.every((term) => startsAWord(text, nameEnd, term)) ? 2 : 3;
}

function startsAWord(text: string, end: number, term: string): boolean {
  for (let at = text.indexOf(term); at >= 0 && at < end; at = text.indexOf(term, at + 1)) {
    if (!ENDS_IN_WORD.test(text.slice(Math.max(0, at - 2), at))) return true;
  }
  return false;
}
