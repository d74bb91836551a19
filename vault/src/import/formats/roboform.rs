//! RoboForm's CSV. Its last column is the first of as many cells as the saved form has fields.

use crate::import::Reason;
use crate::import::draft::Draft;
use crate::import::table::Sheet;

pub static CSV: Sheet = Sheet {
    unguard: Some(unguard),
    cell,
    tail: Some(tail),
    ..Sheet::named("RoboForm", |named| named.has("name url login pwd note folder"))
};

/// An apostrophe precedes what would start a formula.
fn unguard(cell: &str) -> String {
    cell.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(cell)
        .into()
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    match column {
        "folder" => draft.tag(cell.trim().trim_start_matches('/')),
        "matchurl" => draft.detail(column, cell.into()),
        "rffields" | "rffieldsv2" => form_field(draft, cell),
        _ => return false,
    }
    true
}

fn tail(draft: &mut Draft, cells: &[&str]) -> Result<(), Reason> {
    cells.iter().for_each(|cell| form_field(draft, cell));
    Ok(())
}

/// `name,id,caption,type,value`, or in older files `name:type:value`.
fn form_field(draft: &mut Draft, cell: &str) {
    let is_type = |word: &str| word.len() == 3 && word.chars().all(|c| c.is_ascii_lowercase());
    let [new, old] = [cell.splitn(5, ','), cell.splitn(3, ':')].map(Vec::from_iter);
    let (name, kind, value) = match (&new[..], &old[..]) {
        (_, &[name, kind, value]) if is_type(kind) && !name.contains(",,") => (name, kind, value),
        (&[name, _, _, kind, value], _) if is_type(kind) => (name, kind, value),
        _ => ("Form field", "", cell),
    };
    let (name, value) = (name.trim_end_matches('$'), unguard(value));
    if name == "TOTP KEY" {
        draft.totp(&value);
    } else if value != draft.get(if kind == "pwd" { "password" } else { "username" }) {
        draft.field(name, &value, true);
    }
}
