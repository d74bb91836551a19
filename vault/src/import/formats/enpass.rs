//! Enpass's JSON, and its CSV: a title, then labels and values in turn, then perhaps a note.

use std::sync::Arc;

use serde_json::Value;

use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Folders, Format, Json, text};
use crate::import::table::{Cells, Evidence, Role, Sheet, kind_named, meaning};
use crate::import::{Job, Reason, Refusal, Remark, unseal};
use crate::letters::bare;
use crate::{ItemKind, dates};

pub const JSON: Format = Format {
    source: "Enpass JSON",
    fits: |file| file.get("items").has_entry_with(&["uuid", "title", "category"]),
    read,
};

pub static CSV: Sheet = Sheet {
    tail: Some(pairs),
    ..Sheet::new("Enpass", Evidence::Layout { names: &["Title"], fits })
};

/// What Enpass 5 writes above its rows.
const HEADING: [&str; 4] = ["Field", "Value", "Field", "Value"];

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    let mut folders = Folders::default();
    folders.add_all(file.get("folders"), ["uuid", "title", "parent_uuid"])?;
    job.each_unparsed(file.get("items"), |entry| {
        let mut draft =
            draft(&entry.object_without("attachments")?, &folders).ok_or(Reason::Malformed)?;
        entry.get("attachments").elements().for_each(|file| attach(&mut draft, file));
        Ok(draft)
    })
}

fn draft(entry: &Value, folders: &Folders) -> Option<Draft> {
    let mut draft = Draft::of(kind_named(entry["category"].as_str()?));
    draft.title(&entry.text("title"));
    draft.notes(&entry.text("note"));
    draft.flag("favorite", entry.is_on("favorite"));
    draft.flag("trashed", entry.is_on("trashed"));
    draft.tag(if entry.is_on("archived") { "archived" } else { "" });
    draft.dates(&entry["createdAt"], &entry["updated_at"]);
    entry.list("folders").iter().for_each(|id| draft.tag(&folders.path(&text(id))));
    entry
        .list("fields")
        .iter()
        .filter(|field| !field.is_on("deleted"))
        .for_each(|field| take(&mut draft, field));
    Some(draft)
}

/// By its type, since the label is in the person's language.
fn take(draft: &mut Draft, field: &Value) {
    let (label, value, kind) = (field.text("label"), field.text("value"), field.text("type"));
    let part = match &*kind {
        "password" if draft.get("password").is_empty() && !value.is_empty() => {
            let old = field.list("history").iter().filter(|old| old["value"] != *value);
            old.for_each(|old| draft.earlier(&old.text("value"), dates::read(&old["updated_at"])));
            return draft.password(&value);
        }
        "username" | "totp" => return draft.text(&kind, &label, &value),
        "url" => return draft.url(&value),
        "ccName" => "cardholder",
        "ccType" => "brand",
        other => other.strip_prefix("cc").unwrap_or(other),
    };
    let hidden = field.is_on("sensitive") || matches!(&*kind, "password" | "pin");
    draft.part(&[&label, part], &label, &value, hidden);
}

fn attach(draft: &mut Draft, file: Json) {
    let data = file.get("data");
    match unseal::base64(&data.text()) {
        Ok(content) if data.raw().starts_with('"') => {
            draft.attach(&file.get("name").text(), Arc::new(content))
        }
        _ => draft.remarks.push(Remark::MissingFile),
    }
}

/// Labels stand in every second cell: of several rows, or with the star that marks a secret.
fn fits(rows: &[Cells], _: &str) -> bool {
    let is_label = |cell: &str| {
        matches!(meaning(cell), Some((Role::Username | Role::Password | Role::Url, _)))
            || matches!(&*bare(cell), "cardholder" | "cvc" | "firstname" | "lastname")
    };
    let labels =
        |cells: &Cells| cells.iter().skip(1).step_by(2).filter(|cell| is_label(cell)).count();
    let is_starred = |cells: &Cells| {
        cells.iter().skip(1).step_by(2).any(|cell| cell.starts_with('*') && is_label(cell))
    };
    let labelled = rows.iter().filter(|cells| labels(cells) >= 2).count();
    rows[0].get(1..5).is_some_and(|cells| cells == HEADING)
        || rows.iter().filter(|cells| is_starred(cells)).count() * 4 >= rows.len()
        || (labelled >= 2
            && labelled * 2 > rows.len()
            && rows.iter().any(|cells| labels(cells) >= 2 && cells != &rows[0])
            && rows[0].iter().skip(2).step_by(2).all(|cell| meaning(cell).is_none()))
}

fn pairs(draft: &mut Draft, cells: &[&str]) -> Result<(), Reason> {
    if cells.starts_with(&HEADING) {
        *draft = Draft::no_item();
        return Ok(());
    }
    // A spreadsheet pads short rows, which would pair the note with nothing.
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let is_padded = filled % 2 == 1 && cells.len() - filled > 2;
    let (pairs, note) = cells[..if is_padded { filled } else { cells.len() }].as_chunks::<2>();
    let has = |names: [&str; 2]| {
        names.iter().all(|name| pairs.iter().any(|[label, _]| bare(label) == *name))
    };
    draft.kind =
        [(["cardholder", "cvc"], ItemKind::Card), (["firstname", "lastname"], ItemKind::Identity)]
            .into_iter()
            .find_map(|(names, kind)| has(names).then_some(kind));
    for &[label, value] in pairs {
        match label.trim_start_matches('*') {
            "Type" => draft.part(&["brand"], label, value, true),
            "Initial" => draft.field(label, value, true),
            label => draft.labelled(label, value, true),
        }
    }
    note.iter().for_each(|note| draft.notes(note));
    Ok(())
}
