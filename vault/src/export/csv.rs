//! Items for a spreadsheet.

use std::borrow::Borrow;

use serde_json::Value;

use super::{formula, is_portable, remainder};
use crate::import::formats::rimfrost::through_csv;
use crate::{Item, item, parts};

/// The last column holds the remainder.
pub const HEADER: [&str; 10] = [
    "type",
    "title",
    "username",
    "password",
    "urls",
    "totp",
    "notes",
    "tags",
    "fields",
    remainder::KEY,
];

/// UTF-8 with a byte-order mark, without which Excel misreads it. No cell can run as a formula.
pub fn csv_of(items: impl IntoIterator<Item = impl Borrow<Item>>) -> String {
    let mut csv = format!("\u{feff}{}\r\n", HEADER.join(","));
    for item in items.into_iter().filter(|item| is_portable(item.borrow())) {
        let item = item.borrow();
        let mut cells = cells(item);
        let remainder = remainder::of(item, &through_csv(item));
        cells.push(if remainder.is_empty() {
            String::new()
        } else {
            formula::guard(&Value::from(remainder).to_string())
        });
        let quoted = |cell: &String| format!("\"{}\"", cell.replace('"', "\"\""));
        csv += &cells.iter().map(quoted).collect::<Vec<_>>().join(",");
        csv += "\r\n";
    }
    csv
}

/// The plain columns, guarded. The parts of a card or the like lead the custom fields.
pub fn cells(item: &Item) -> Vec<String> {
    let text = |key| item::text(item, key).to_owned();
    let parts = parts::of(item).iter().filter(|part| part.key != "username");
    let parts = parts
        .map(|part| (part.label, item::text(item, part.key)))
        .filter(|(_, value)| !value.is_empty());
    let fields = parts.chain(item::fields(item)).map(|(name, value)| format!("{name}: {value}"));
    let cells = [
        text("kind"),
        text("title"),
        text("username"),
        text("password"),
        item::list(item, "urls").join("\n"),
        text("totp"),
        text("notes"),
        item::list(item, "tags").join(", "),
        fields.collect::<Vec<_>>().join("\n"),
    ];
    cells.iter().map(|cell| formula::guard(cell)).collect()
}
