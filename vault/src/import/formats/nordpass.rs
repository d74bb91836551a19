//! NordPass's CSV, which has JSON in two of its columns, and a row for each folder.

use serde_json::Value;

use crate::import::Remark;
use crate::import::draft::Draft;
use crate::import::json::{Fields, text};
use crate::import::table::Sheet;

pub static CSV: Sheet = Sheet {
    cell,
    ..Sheet::named("NordPass", |named| named.has("name password cardholdername cardnumber folder"))
};

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    match (column, serde_json::from_str(cell).unwrap_or_default()) {
        ("type", _) if cell == "folder" => draft.remarks.push(Remark::NoItem),
        // Older files have no type.
        ("cardnumber", _) => {
            draft.kind = Some(crate::ItemKind::Card);
            return false;
        }
        ("fullname", _) => {
            draft.kind = draft.kind.or(Some(crate::ItemKind::Identity));
            let (first, last) = cell.trim().rsplit_once(' ').unwrap_or((cell, ""));
            draft.part(&["first_name"], "First name", first, false);
            draft.part(&["last_name"], "Last name", last, false);
        }
        ("additionalurls", Value::Array(urls)) => urls.iter().for_each(|url| draft.url(&text(url))),
        ("customfields", Value::Array(fields)) if fields.iter().all(Value::is_object) => {
            for field in fields {
                draft.field(&field.text("label"), &field.text("value"), field["type"] == "hidden");
            }
        }
        _ => return false,
    }
    true
}
