import type { Data } from "rimfrost";
import { normalizeTag } from "../ui/TagInput.tsx";

/** From the least visible to the most. */
export const VISIBILITIES = ["private", "semi", "public"] as const;
export type Visibility = (typeof VISIBILITIES)[number];

export type Activity = {
  visibility: Visibility;
  title: string;
  tags: string[];
  loc_label?: string;
  loc_lat?: number;
  loc_lng?: number;
  scheduled_at?: number;
  /** These two never go on the board. */
  notes?: string;
  done?: true;
};

/** Just within the range of a `Date`, in seconds. */
const LATEST_TIME = 8.6e12;

/** An item's or a listing's fields. Any client may have written them, so none is taken on trust. */
export function readActivity(fields: object): Activity {
  const { visibility, title, tags, loc_label, loc_lat, loc_lng, scheduled_at } = fields as Data;
  const { notes, done } = fields as Data;
  const names = Array.isArray(tags) ? tags.filter((tag) => typeof tag === "string") : [];
  return {
    visibility: VISIBILITIES.find((known) => known === visibility) ?? "private",
    title: typeof title === "string" ? title : "",
    tags: [...new Set(names.map(normalizeTag))].filter(Boolean),
    loc_label: typeof loc_label === "string" && loc_label ? loc_label : undefined,
    loc_lat: within(loc_lat, 90),
    loc_lng: within(loc_lng, 180),
    scheduled_at: within(scheduled_at, LATEST_TIME),
    notes: typeof notes === "string" && notes ? notes : undefined,
    done: done === true || undefined,
  };
}

export function titleOf({ title }: Activity): string {
  return title.trim() || "Untitled";
}

export function coordinatesOf({ loc_lat, loc_lng }: Activity): string | undefined {
  if (loc_lat === undefined || loc_lng === undefined) return undefined;
  return [loc_lat, loc_lng].map((degrees) => degrees.toFixed(7).replace(/\.?0+$/, "")).join(", ");
}

export function isMoreVisible(one: Visibility, other: Visibility): boolean {
  return VISIBILITIES.indexOf(one) > VISIBILITIES.indexOf(other);
}

function within(value: unknown, bound: number): number | undefined {
  return typeof value === "number" && Math.abs(value) <= bound ? value : undefined;
}

/** A tag that was typed with its sign does not get a second. */
export function hashtag(tag: string): string {
  return tag.startsWith("#") ? tag : `#${tag}`;
}
