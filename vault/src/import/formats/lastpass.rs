//! LastPass's CSV. Its cards, addresses and SSH keys are notes, which the draft converts.

use crate::import::Remark;
use crate::import::draft::Draft;
use crate::import::table::Sheet;

pub static CSV: Sheet =
    Sheet { cell, ..Sheet::named("LastPass", |named| named.has("url password extra grouping")) };

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    draft.remarks.extend(cell.contains("&amp;").then_some(Remark::Ampersand));
    match (column, cell.trim()) {
        ("url", "http://sn" | "http://") | ("grouping", "(none)") => {}
        ("url", "http://group") => draft.remarks.push(Remark::NoItem),
        ("grouping", path) => draft.tag(&path.replace('\\', "/")),
        _ => return false,
    }
    true
}
