//! Rimfrost's own JSON and CSV.

use serde_json::Value;

use crate::export::remainder::{self, Remainder};
use crate::export::{self, CSV_HEADER, formula};
use crate::import::draft::Draft;
use crate::import::json::{Document, Format};
use crate::import::table::{self, Header, Sheet, name_value_lines};
use crate::import::{Job, Reason, Refusal};
use crate::letters::bare;
use crate::{Item, ItemKind, parts};

pub const JSON: Format =
    Format { source: "Rimfrost", fits: |file| file.get("format").text() == export::FORMAT, read };

pub static CSV: Sheet = Sheet {
    unguard: Some(formula::unguard),
    cell,
    ..Sheet::named("Rimfrost CSV", |named| named.has(&bare(remainder::KEY)))
};

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    match file.get("version").value().as_u64() {
        Some(export::VERSION) if file.get("items").is_list() => {}
        Some(version) if version > export::VERSION => return Err(Refusal::Newer),
        _ => return Err(Refusal::Damaged),
    }
    job.each_unparsed(file.get("items"), |entry| match entry.object()? {
        Value::Object(item) => Ok(Draft::finished(item)),
        _ => Err(Reason::Malformed),
    })
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    match column {
        "rimfrost1" => draft.remainder = Some(Remainder::parse(cell, Some(through_csv))),
        "fields" if draft.kind.map(parts::of_kind).is_some_and(|parts| !parts.is_empty()) => {
            for (name, value) in name_value_lines(cell, ": ") {
                let name = name.unwrap_or(column);
                draft.part(&[name], name, &value, true);
            }
        }
        _ => return false,
    }
    true
}

/// What the plain columns of an item's row read as.
pub fn through_csv(item: &Item) -> Item {
    static HEADER: std::sync::LazyLock<Header> =
        std::sync::LazyLock::new(|| Header::new(&CSV, &CSV_HEADER, ','));
    let draft = table::draft(&HEADER, &export::csv_cells(item));
    draft.unwrap_or_else(|_| Draft::of(ItemKind::of(item))).finish()
}
