//! Dashlane: today's CSV files, one for each kind and often in a zip; its older CSV; and its JSON.

use serde_json::Value;

use super::mostly;
use crate::ItemKind;
use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Format, text};
use crate::import::table::{Cells, Evidence, Sheet};
use crate::import::{Job, Refusal};
use crate::url::Address;

const SOURCE: &str = "Dashlane";
const LISTS: [&str; 6] =
    ["AUTHENTIFIANT", "PAYMENTMEANS_CREDITCARD", "IDENTITY", "ADDRESS", "BANKSTATEMENT", "IDCARD"];
const TITLES: [&str; 7] =
    ["title", "name", "addressName", "BankAccountName", "bank", "fullName", "Fullname"];

pub const JSON: Format = Format {
    source: "Dashlane JSON",
    fits: |file| LISTS.iter().any(|list| file.get(list).is_list()),
    read,
};

pub static CSV: Sheet = Sheet::named(SOURCE, |named| {
    named.has("username username2 title password")
        || named.has("accountholder ccnumber routingnumber")
        || named.has("type number placeofissue")
});

pub static PERSONAL_CSV: Sheet = Sheet {
    cell: personal,
    ..Sheet::named(SOURCE, |named| named.has("itemname firstname addressdoorcode"))
};

pub static OLD_CSV: Sheet = Sheet::new(
    SOURCE,
    Evidence::Layout { names: &["Title", "Website", "Username", "Password", "Notes"], fits },
);

/// Five quoted cells, of which the second is a site.
fn fits(rows: &[Cells], text: &str) -> bool {
    let has_site = |cells: &Cells| Address::parse(&cells[1]).is_some();
    let is_five = |cells: &Cells| cells.len() >= 5 && cells[5..].iter().all(|cell| cell.is_empty());
    text.contains("\",\"")
        && mostly(rows, |cells| cells.len() == 5)
        && rows.iter().all(|cells| is_five(cells) && (cells[1].is_empty() || has_site(cells)))
        && rows.iter().any(has_site)
}

fn personal(draft: &mut Draft, column: &str, cell: &str) -> bool {
    draft.kind = Some(ItemKind::Identity);
    match column {
        "type" => draft.detail(column, cell.into()),
        "title" => draft.part(&["honorific"], "Title", cell, false),
        "itemname" => draft.title(cell),
        _ => return false,
    }
    true
}

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    file.whole
        .members()
        .try_for_each(|(list, entries)| job.each(entries, |entry| Some(draft(&list, entry))))
}

fn draft(list: &str, entry: &Value) -> Draft {
    let mut draft = Draft::of(match list {
        "AUTHENTIFIANT" => Some(ItemKind::Login),
        "PAYMENTMEANS_CREDITCARD" => Some(ItemKind::Card),
        "IDENTITY" | "ADDRESS" | "EMAIL" => Some(ItemKind::Identity),
        _ => None,
    });
    let title = TITLES.into_iter().find(|key| !entry.text(key).is_empty());
    for (key, value) in entry.members() {
        match key {
            _ if Some(key) == title => draft.title(&text(value)),
            "note" | "content" => draft.notes(&text(value)),
            "owner" => draft.part(&["cardholder"], key, &text(value), false),
            "addressFull" => draft.part(&["address1"], key, &text(value), false),
            "pseudo" => draft.username(&text(value)),
            _ => draft.labelled(key, &text(value), true),
        }
    }
    draft
}
