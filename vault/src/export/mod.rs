//! The export formats. Each imports back with every value unchanged. For the encrypted one, give
//! [`json`] to [`crate::archive::encrypt`].

mod bitwarden;
mod csv;
pub(crate) mod formula;
pub(crate) mod remainder;

pub use bitwarden::bitwarden;
pub(crate) use csv::HEADER as CSV_HEADER;
pub use csv::csv;

use crate::{Item, ItemKind, item};

pub(crate) const FORMAT: &str = "rimfrost";
pub(crate) const VERSION: u64 = 1;

/// Everything, the trash and unknown kinds included, with one item on each line.
pub fn json<'a>(items: impl IntoIterator<Item = &'a Item>, now: i64) -> String {
    let items = items.into_iter().filter(|item| !item.contains_key("deleted"));
    let lines: Vec<_> =
        items.map(|item| serde_json::Value::from(portable(item)).to_string()).collect();
    format!(
        "{{\"format\":\"{FORMAT}\",\"version\":{VERSION},\"exported_at\":{now},\"items\":[\n{}\n]}}\n",
        lines.join(",\n")
    )
}

/// Whether [`bitwarden`] and [`csv`] include this item: a login or note that is not in the trash.
pub fn is_login_or_note(item: &Item) -> bool {
    matches!(ItemKind::of(item), Some(ItemKind::Login | ItemKind::Note)) && !item::is_trashed(item)
}

/// The engine's fields that have meaning only in the account where they were written.
pub(crate) const LOCAL_FIELDS: [&str; 3] = ["deleted", "spilled_from", "versions"];

fn portable(item: &Item) -> Item {
    let fields = item.iter().filter(|(key, _)| !LOCAL_FIELDS.contains(&key.as_str()));
    let mut portable = fields.map(|(key, value)| (key.clone(), value.clone())).collect();
    crate::bundle::drop_stored_files(&mut portable);
    portable
}
