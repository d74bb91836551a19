//! The export formats. Each imports back with every value unchanged, and takes its items one at a time. For the encrypted one, give
//! [`json`] to [`crate::archive::encrypt`].

mod bitwarden;
mod csv;
mod cxf;
pub(crate) mod formula;
mod keepass;
pub(crate) mod remainder;

use std::borrow::Borrow;

pub use bitwarden::bitwarden_of;
pub use csv::csv_of;
pub(crate) use csv::{HEADER as CSV_HEADER, cells as csv_cells};
pub use cxf::{cxf, stays_out_of_cxf};
pub(crate) use keepass::entry as keepass_entry;
pub use keepass::{KeePassError, keepass};
use serde_json::Value;

use crate::{Item, ItemKind, item};

pub(crate) const FORMAT: &str = "rimfrost";
pub(crate) const VERSION: u64 = 1;

/// Everything, the trash and unknown kinds included, with one item on each line.
pub fn json_of(items: impl IntoIterator<Item = impl Borrow<Item>>, now: i64) -> String {
    let mut json = format!(
        "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"exported_at\":{now},\"items\":[\n"
    );
    let items = items.into_iter().filter(|item| !item.borrow().contains_key("deleted"));
    append_lines(&mut json, items.map(|item| portable(item.borrow()).into()));
    json + "\n]}\n"
}

/// Whether the formats of other programs include this item: one of a kind that they have, and not
/// in the trash.
pub fn is_portable(item: &Item) -> bool {
    use ItemKind::*;
    matches!(ItemKind::of(item), Some(Login | Note | Card | Identity | SshKey))
        && !item::is_trashed(item)
}

/// Whether this is a login or note that is not in the trash.
pub fn is_login_or_note(item: &Item) -> bool {
    matches!(ItemKind::of(item), Some(ItemKind::Login | ItemKind::Note)) && !item::is_trashed(item)
}

/// Takes out the engine's fields that have meaning only in the log where they were written.
pub(crate) fn drop_local_fields(item: &mut Item) {
    item.retain(|key, _| !matches!(key.as_str(), "deleted" | "spilled_from" | "versions"));
    crate::bundle::drop_stored_files(item);
}

fn portable(item: &Item) -> Item {
    let mut portable = item.clone();
    drop_local_fields(&mut portable);
    portable
}

/// Writes a list's entries one at a time, since all of them as values would take far more memory.
fn append_lines(json: &mut String, entries: impl Iterator<Item = Value>) {
    for (at, entry) in entries.enumerate() {
        json.extend([if at > 0 { ",\n" } else { "" }, &entry.to_string()]);
    }
}

/// A text, or null for an empty one.
fn text_or_null(item: &Item, key: &str) -> Value {
    Some(item::text(item, key)).filter(|text| !text.is_empty()).into()
}

/// [`json_of`], for items that are all in memory.
pub fn json<'a>(items: impl IntoIterator<Item = &'a Item>, now: i64) -> String {
    json_of(items, now)
}

/// [`bitwarden_of`], for items that are all in memory.
pub fn bitwarden<'a>(items: impl IntoIterator<Item = &'a Item>) -> String {
    bitwarden_of(items)
}

/// [`csv_of`], for items that are all in memory.
pub fn csv<'a>(items: impl IntoIterator<Item = &'a Item>) -> String {
    csv_of(items)
}
