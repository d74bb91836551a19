// One entry of the journal can hold a whole account, and Firefox refuses a value or an answer of
// more than about 255 MiB. So an entry is stored in pieces, and read a batch of them at a time.

import type { Entry } from "./store.js";

const PIECE_BYTES = 1 << 20;
export const PIECES_PER_READ = 128;

/** Version 1 of the database has each entry whole, under a key without `index`. */
export type PieceKey =
  [account: string, revision: number] | [account: string, revision: number, index: number];

export function* split(account: string, { revision, sealed }: Entry): Iterable<[PieceKey, Entry]> {
  for (let index = 0; index * PIECE_BYTES < sealed.length; index++) {
    // A view would be stored with all of its buffer.
    const piece = sealed.slice(index * PIECE_BYTES, (index + 1) * PIECE_BYTES);
    yield [[account, revision, index], { revision, sealed: piece }];
  }
}

/** The entries that these pieces, in the order of their keys, make up. */
export function join(pieces: Entry[]): Entry[] {
  const byRevision = new Map<number, Uint8Array[]>();
  for (const { revision, sealed } of pieces) {
    if (!byRevision.get(revision)?.push(sealed)) byRevision.set(revision, [sealed]);
  }
  return [...byRevision].map(([revision, parts]) => ({ revision, sealed: concat(parts) }));
}

/** The keys of all pieces of the entries after `revision`. */
export function piecesAfter(account: string, revision: number): IDBKeyRange {
  return IDBKeyRange.bound([account, revision, Infinity], [account, Infinity, Infinity]);
}

function concat(parts: Uint8Array[]): Uint8Array {
  if (parts.length === 1 && parts[0]) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let filled = 0;
  for (const part of parts) {
    whole.set(part, filled);
    filled += part.length;
  }
  return whole;
}
