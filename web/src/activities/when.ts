// An activity's `scheduled_at` is a moment, or a whole day. The protocol spells a day as 11:00:01
// UTC on it, which the board and earlier clients carry as they would any time.

const DAY = 86_400;
const WHOLE_DAY = 11 * 3600 + 1;

export function isWholeDay(seconds: number): boolean {
  return ((seconds % DAY) + DAY) % DAY === WHOLE_DAY;
}

/** From a date such as `2027-06-21`. */
export function wholeDay(date: string): number {
  return Date.parse(`${date}T00:00Z`) / 1000 + WHOLE_DAY;
}

/** A whole day starts at the viewer's own midnight, so it is the same date in every zone. */
export function startOf(seconds: number): Date {
  const moment = new Date(seconds * 1000);
  if (!isWholeDay(seconds)) return moment;
  const midnight = new Date(2000, 0);
  midnight.setFullYear(moment.getUTCFullYear(), moment.getUTCMonth(), moment.getUTCDate());
  return midnight;
}

export function isPast(seconds: number, now = Date.now()): boolean {
  if (!isWholeDay(seconds)) return seconds * 1000 < now;
  const start = startOf(seconds);
  return start.setDate(start.getDate() + 1) <= now;
}
