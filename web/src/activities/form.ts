// An activity as the editor's fields hold it, and the way back.

import type { Data } from "rimfrost";
import { parseCoordinates } from "rimfrost/vault";
import { messageOf } from "../format.ts";
import { FieldError } from "../ui/Form.tsx";
import { type Activity, coordinatesOf, readActivity, type Visibility } from "./activity.ts";
import { isWholeDay, startOf, wholeDay } from "./when.ts";

/** The protocol's limits on what is published. */
const LISTED_TEXT = 500;
const LISTED_TAGS = 32;
const LISTED_TAG = 64;

export interface Fields {
  title: string;
  tags: string[];
  place: string;
  coordinates: string;
  date: string;
  time: string;
  /** A draft of the first release lacks these two. */
  notes?: string;
  done?: boolean;
  visibility: Visibility;
}

export function fieldsOf(data: Data): Fields {
  const activity = readActivity(data);
  const { title, tags, visibility, loc_label, scheduled_at } = activity;
  const [date, time] = scheduled_at === undefined ? ["", ""] : localTime(scheduled_at);
  return {
    title,
    tags,
    visibility,
    date,
    time,
    notes: activity.notes ?? "",
    done: activity.done ?? false,
    place: loc_label ?? "",
    coordinates: coordinatesOf(activity) ?? "",
  };
}

/** `data` with what the person changed. The rest stays byte for byte, so that it merges cleanly. */
export async function applyFields(data: Data, fields: Fields): Promise<Data> {
  const before = fieldsOf(data);
  const changed = (...names: (keyof Fields)[]) =>
    names.some(
      (name) => name in fields && JSON.stringify(fields[name]) !== JSON.stringify(before[name]),
    );
  if (!fields.title.trim()) throw new FieldError("title", "Give the activity a title.");

  const edited: Data = { ...data };
  if (changed("title")) edited.title = fields.title.trim();
  if (changed("tags")) edited.tags = fields.tags;
  if (changed("visibility")) edited.visibility = fields.visibility;
  if (changed("place")) edited.loc_label = fields.place.trim() || undefined;
  if (changed("notes")) edited.notes = fields.notes || undefined;
  if (changed("done")) edited.done = fields.done || undefined;
  if (changed("date", "time")) edited.scheduled_at = readTime(fields);
  if (changed("coordinates")) Object.assign(edited, await readCoordinates(fields.coordinates));
  checkListable(readActivity(edited));
  return Object.fromEntries(Object.entries(edited).filter(([, value]) => value !== undefined));
}

export async function readCoordinates(
  text: string,
): Promise<Pick<Activity, "loc_lat" | "loc_lng">> {
  if (!text.trim()) return { loc_lat: undefined, loc_lng: undefined };
  try {
    const { lat, lng } = await parseCoordinates(text);
    return { loc_lat: lat, loc_lng: lng };
  } catch (thrown) {
    throw new FieldError("coordinates", messageOf(thrown));
  }
}

function localTime(seconds: number): [date: string, time: string] {
  const at = startOf(seconds);
  const pad = (part: number, digits = 2) => String(part).padStart(digits, "0");
  return [
    `${pad(at.getFullYear(), 4)}-${pad(at.getMonth() + 1)}-${pad(at.getDate())}`,
    isWholeDay(seconds) ? "" : `${pad(at.getHours())}:${pad(at.getMinutes())}`,
  ];
}

function readTime({ date, time }: Fields): number | undefined {
  if (!date && !time) return undefined;
  if (!date) throw new FieldError("date", "Pick a day, or clear the time.");
  const seconds = time ? new Date(`${date}T${time}`).getTime() / 1000 : wholeDay(date);
  if (Number.isNaN(seconds)) throw new FieldError("date", "Write the year with four digits.");
  return seconds;
}

function checkListable({ visibility, title, loc_label = "", tags }: Activity): void {
  if (visibility === "private") return;
  const exceeds = (text: string, limit: number) => [...text].length > limit;
  const refuse = (field: string, limit: string) =>
    new FieldError(
      field,
      `The board takes at most ${limit}. Shorten this, or keep the activity private.`,
    );
  if (exceeds(title, LISTED_TEXT)) throw refuse("title", `${LISTED_TEXT} characters`);
  if (exceeds(loc_label, LISTED_TEXT)) throw refuse("place", `${LISTED_TEXT} characters`);
  if (tags.length > LISTED_TAGS || tags.some((tag) => exceeds(tag, LISTED_TAG))) {
    throw refuse("tags", `${LISTED_TAGS} tags of ${LISTED_TAG} characters`);
  }
}
