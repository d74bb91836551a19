// How an activity looks, in my list and on the board alike.

import type { ComponentChildren } from "preact";
import type { Placed } from "../spaces/logs.ts";
import { SpaceBadge } from "../spaces/Place.tsx";
import { Icon, type IconName } from "../ui/Icon.tsx";
import { type Activity, coordinatesOf, hashtag, titleOf, type Visibility } from "./activity.ts";
import { isPast, isWholeDay, startOf } from "./when.ts";

export const AUDIENCES: Record<Visibility, { label: string; icon: IconName; tone: string }> = {
  private: { label: "Private", icon: "lock", tone: "" },
  semi: { label: "Anonymous", icon: "mask", tone: "info" },
  public: { label: "Public", icon: "person", tone: "warning" },
};

const format = (options: Intl.DateTimeFormatOptions) => new Intl.DateTimeFormat(undefined, options);
const DAY = { weekday: "short", day: "numeric", month: "short" } as const;
const months = format({ month: "short" });
const formats = [DAY, { ...DAY, hour: "numeric", minute: "2-digit" } as const].map((parts) => ({
  thisYear: format(parts),
  otherYears: format({ ...parts, year: "numeric" }),
}));

export function whenOf({ scheduled_at }: Activity): string | undefined {
  if (scheduled_at === undefined) return undefined;
  const date = startOf(scheduled_at);
  const year = date.getFullYear() === new Date().getFullYear() ? "thisYear" : "otherYears";
  return formats[isWholeDay(scheduled_at) ? 0 : 1]?.[year].format(date);
}

export function DateTile({ activity: { scheduled_at } }: { activity: Activity }) {
  if (scheduled_at === undefined) {
    return (
      <span class="date-tile undated">
        <Icon name="flake" />
      </span>
    );
  }
  const date = startOf(scheduled_at);
  return (
    <span class={isPast(scheduled_at) ? "date-tile past" : "date-tile"} aria-hidden="true">
      <small>{months.format(date)}</small>
      {date.getDate()}
    </span>
  );
}

/** The inside of a row. */
export function Summary({ activity, item }: { activity: Activity; item: Placed }) {
  const { label, icon, tone } = AUDIENCES[activity.visibility];
  const tags = activity.tags.slice(0, 8).map(hashtag);
  const details = [
    whenOf(activity),
    activity.loc_label ?? coordinatesOf(activity),
    tags.join(" "),
    activity.notes,
  ];
  return (
    <>
      <DateTile activity={activity} />
      <span class="row-text">
        <bdi class={activity.done ? "row-title done" : "row-title"}>
          {titleOf(activity).slice(0, 300)}
        </bdi>
        <span class="row-detail details">
          {details.map(
            (detail) =>
              detail && (
                <span key={detail}>
                  <bdi>{detail.slice(0, 200)}</bdi>
                </span>
              ),
          )}
        </span>
      </span>
      {item.space ? (
        <SpaceBadge item={item} />
      ) : (
        <span class={`badge audience ${tone}`} title={label}>
          <Icon name={icon} />
          <span>{label}</span>
        </span>
      )}
    </>
  );
}

/** Nothing is asked of the map's host until the link is followed. */
export function MapLink({ activity }: { activity: Activity }) {
  const { loc_lat: lat, loc_lng: lng } = activity;
  if (lat === undefined || lng === undefined) return null;
  return (
    <a
      href={`https://www.openstreetmap.org/?mlat=${lat}&mlon=${lng}#map=15/${lat}/${lng}`}
      target="_blank"
      rel="noreferrer"
      title="Opens OpenStreetMap"
    >
      Map: {coordinatesOf(activity)}
    </a>
  );
}

interface ListingProps {
  activity: Activity;
  owner?: string;
  /** Makes each tag a link. */
  tagLink?: (tag: string) => string;
  children?: ComponentChildren;
}

/** An activity as other members see it. */
export function Listing({ activity, owner, tagLink, children }: ListingProps) {
  const { loc_label, tags } = activity;
  const when = whenOf(activity);
  return (
    <article class="card listing">
      <div class="listing-head">
        <DateTile activity={activity} />
        <div class="grow">
          <h2 dir="auto" class={activity.title.length > 80 ? "long" : undefined}>
            {titleOf(activity)}
          </h2>
          <p class="hint">
            {owner === undefined ? (
              "Shared anonymously"
            ) : (
              <>
                Shared by <bdi class="owner">{owner}</bdi>
              </>
            )}
          </p>
        </div>
      </div>
      {when && (
        <p class="fact">
          <Icon name="clock" />
          {when}
        </p>
      )}
      {(loc_label ?? coordinatesOf(activity)) && (
        <p class="fact">
          <Icon name="pin" />
          <span>
            <bdi>{loc_label}</bdi> <MapLink activity={activity} />
          </span>
        </p>
      )}
      {tags.length > 0 && (
        <div class="chips">
          {tags.map((tag) => (
            <a key={tag} class="chip" href={tagLink?.(tag)}>
              <bdi>{tag}</bdi>
            </a>
          ))}
        </div>
      )}
      {children && <div class="actions flush">{children}</div>}
    </article>
  );
}
