//! Activities as an iCalendar file (RFC 5545).

use serde_json::Value;
use time::UtcDateTime;

use crate::{Item, item};

const LINE_BYTES: usize = 75;
/// A `scheduled_at` at this second of a UTC day, 11:00:01, stands for all of that date.
const WHOLE_DAY: i64 = 11 * 3600 + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a calendar needs an activity with a time; give one a time first")]
pub struct NothingScheduled;

/// One event for each activity that has a time. Its id lets a calendar update it on a later import.
pub fn to_ics<'a>(
    activities: impl IntoIterator<Item = (&'a str, &'a Item)>,
    now: i64,
) -> Result<String, NothingScheduled> {
    let events: Vec<_> = activities.into_iter().filter_map(|(id, a)| event(id, a, now)).collect();
    if events.is_empty() {
        return Err(NothingScheduled);
    }
    let head = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Rimfrost//Activities//EN"];
    let lines = events.iter().flatten().map(String::as_str);
    Ok(head.into_iter().chain(lines).chain(["END:VCALENDAR"]).map(fold).collect())
}

fn event(id: &str, activity: &Item, now: i64) -> Option<Vec<String>> {
    let number = |key| activity.get(key).and_then(Value::as_f64);
    let scheduled = number("scheduled_at")? as i64;
    let start = match (timestamp(scheduled)?, scheduled.rem_euclid(86_400)) {
        (start, WHOLE_DAY) => format!("DTSTART;VALUE=DATE:{}", &start[..8]),
        (start, _) => format!("DTSTART:{start}"),
    };
    let mut lines = vec![
        "BEGIN:VEVENT".into(),
        format!("UID:{}@rimfrost", escape(id)),
        format!("DTSTAMP:{}", timestamp(now)?),
        start,
        format!("SUMMARY:{}", escape(item::name(activity))),
    ];
    for (name, field) in [("LOCATION", "loc_label"), ("DESCRIPTION", "notes")] {
        let text = item::text(activity, field);
        if !text.is_empty() {
            lines.push(format!("{name}:{}", escape(text)));
        }
    }
    if let (Some(lat), Some(lng)) = (number("loc_lat"), number("loc_lng")) {
        lines.push(format!("GEO:{lat:.6};{lng:.6}"));
    }
    let tags: Vec<_> = item::list(activity, "tags").into_iter().map(escape).collect();
    if !tags.is_empty() {
        lines.push(format!("CATEGORIES:{}", tags.join(",")));
    }
    if !matches!(item::text(activity, "visibility"), "semi" | "public") {
        lines.push("CLASS:PRIVATE".into());
    }
    lines.push("END:VEVENT".into());
    Some(lines)
}

fn timestamp(seconds: i64) -> Option<String> {
    Some(rfc3339(seconds)?.replace(['-', ':'], ""))
}

/// A time such as `2025-06-21T18:00:00Z`, for the years that have four digits.
pub(crate) fn rfc3339(seconds: i64) -> Option<String> {
    let time = UtcDateTime::from_unix_timestamp(seconds).ok()?;
    let ((year, month, day), (hour, minute, second)) = (time.to_calendar_date(), time.as_hms());
    let month = u8::from(month);
    (0..=9999)
        .contains(&year)
        .then(|| format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z"))
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.replace("\r\n", "\n").chars() {
        match c {
            '\\' | ';' | ',' => escaped.extend(['\\', c]),
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => escaped.push_str("\\n"),
            c if c.is_control() => escaped.push(' '),
            c => escaped.push(c),
        }
    }
    escaped
}

/// Breaks a line between characters, never inside one, and ends it.
fn fold(line: &str) -> String {
    let mut folded = String::new();
    let mut width = 0;
    for c in line.chars() {
        if width + c.len_utf8() > LINE_BYTES {
            folded.push_str("\r\n ");
            width = 1;
        }
        folded.push(c);
        width += c.len_utf8();
    }
    folded + "\r\n"
}
