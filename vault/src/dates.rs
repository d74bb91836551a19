//! When an item was made and changed. The first release set no dates, so any may be unknown.

use serde_json::Value;
use time::format_description::well_known::Iso8601;
use time::{Date, OffsetDateTime, PrimitiveDateTime};

use crate::{Item, ItemKind, item};

/// A count of seconds past this is in the year 5138, so it counts milliseconds.
const MILLISECONDS_FROM: i64 = 100_000_000_000;

pub fn created(item: &Item) -> Option<i64> {
    first(item, "created_at", &["creationdate", "timecreated", "created"])
}

pub fn updated(item: &Item) -> Option<i64> {
    first(item, "updated_at", &["revisiondate", "lastmodified"]).or_else(|| created(item))
}

/// When the present password was set.
pub fn password_changed(item: &Item) -> Option<i64> {
    let stated =
        first(item, "password_changed_at", &["passwordrevisiondate", "timepasswordchanged"]);
    let replaced = item::history(item).first().map(|earlier| earlier.replaced_at);
    stated.max(replaced.filter(|&at| at > 0)).or_else(|| created(item))
}

/// Its own field, or else what an import by the first release kept of the other manager's.
fn first(item: &Item, own: &str, imported: &[&str]) -> Option<i64> {
    let kept = |key: &&str| read(item.get("imported")?.get(key)?);
    item.get(own).and_then(Value::as_i64).or_else(|| imported.iter().find_map(kept))
}

pub fn stamp_new(item: &mut Item, now: i64) {
    if ItemKind::of(item).is_some_and(ItemKind::is_listed) {
        item.extend(["created_at", "updated_at"].map(|key| (key.into(), now.into())));
    }
}

/// Dates an edit of `before`. Marking a favourite is none.
pub fn stamp_edit(item: &mut Item, before: &Item, now: i64) {
    let unmarked = |item: &Item| {
        let mut item = item.clone();
        item::set_favorite(&mut item, false);
        item.retain(|key, value| key != "versions" && !item::is_empty(value));
        item
    };
    if ItemKind::of(item).is_some_and(ItemKind::is_listed) && unmarked(item) != unmarked(before) {
        item.insert("updated_at".into(), now.into());
    }
}

/// A time as managers write it: seconds or milliseconds since 1970, or ISO 8601, in UTC unless it
/// says otherwise.
pub(crate) fn read(value: &Value) -> Option<i64> {
    match value {
        Value::String(text) => parse(text),
        other => counted(other.as_f64()? as i64),
    }
}

pub(crate) fn parse(text: &str) -> Option<i64> {
    if let Ok(count) = text.trim().parse() {
        return counted(count);
    }
    let (text, iso) = (text.trim().replacen(' ', "T", 1), &Iso8601::DEFAULT);
    let time = OffsetDateTime::parse(&text, iso)
        .or_else(|_| PrimitiveDateTime::parse(&text, iso).map(PrimitiveDateTime::assume_utc))
        .or_else(|_| Date::parse(&text, iso).map(|day| day.midnight().assume_utc()));
    Some(time.ok()?.unix_timestamp()).filter(|&seconds| seconds > 0)
}

fn counted(count: i64) -> Option<i64> {
    let seconds = if count >= MILLISECONDS_FROM { count / 1000 } else { count };
    (1..MILLISECONDS_FROM).contains(&seconds).then_some(seconds)
}
