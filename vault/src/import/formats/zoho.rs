//! Zoho Vault's two CSV files: its own, with the secret as lines in one cell, and the "general" one,
//! whose header names only the first columns.

use crate::import::Reason;
use crate::import::draft::Draft;
use crate::import::table::{Named, Sheet, name_value_lines};

const SOURCE: &str = "Zoho Vault";

pub static CSV: Sheet =
    Sheet { cell, ..Sheet::named(SOURCE, |named| is_zohos(named) && named.has("secretdata")) };

pub static GENERAL_CSV: Sheet = Sheet {
    tail: Some(tail),
    ..Sheet::named(SOURCE, |named| {
        is_zohos(named) && named.has_only("secretname secreturl passwordname passwordurl notes")
    })
};

fn is_zohos(named: &Named) -> bool {
    named.has("secretname secreturl") || named.has("passwordname passwordurl")
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    match column {
        "secretdata" | "customdata" => {
            for (name, value) in name_value_lines(cell, ":") {
                match name.unwrap_or(column) {
                    "SecretType" => draft.detail("SecretType", value.into()),
                    name => draft.labelled(name, &value, true),
                }
            }
        }
        "classification" => draft.detail(column, cell.into()),
        _ => return false,
    }
    true
}

fn tail(draft: &mut Draft, cells: &[&str]) -> Result<(), Reason> {
    for (at, cell) in cells.iter().enumerate() {
        match at {
            0 => draft.username(cell),
            1 => draft.password(cell),
            _ => draft.field(&format!("Field {}", at - 1), cell, true),
        }
    }
    Ok(())
}
