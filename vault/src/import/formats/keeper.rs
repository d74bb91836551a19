//! Keeper's JSON, alone or in Commander's zip, and its CSV, which has no header.

use serde_json::Value;

use super::mostly;
use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Format, text};
use crate::import::table::{Cells, Evidence, Sheet, kind_named, meaning};
use crate::import::{Job, Reason, Refusal};
use crate::passkey::{self, Passkey};
use crate::url::Address;
use crate::{ItemKind, dates};

pub const JSON: Format = Format {
    source: "Keeper JSON",
    fits: |file| {
        let has = |key| file.get("records").has_entry_with(&["title", key]);
        file.has("records")
            && (file.has("shared_folders")
                || ["$type", "login_url", "custom_fields", "login"].into_iter().any(has))
    },
    read,
};

const COLUMNS: &[&str] =
    &["Folder", "Title", "Login", "Password", "Website", "Notes", "Shared folder"];

pub static CSV: Sheet = Sheet {
    cell,
    tail: Some(pairs),
    ..Sheet::new("Keeper", Evidence::Layout { names: COLUMNS, fits })
};

/// A title in the second of six or more cells, and a site in the fifth and no earlier one.
fn fits(rows: &[Cells], _: &str) -> bool {
    let has_site = |cells: &Cells| cells.get(4).is_some_and(|cell| Address::parse(cell).is_some());
    let is_entry = |cells: &Cells| {
        cells.len() >= COLUMNS.len() - 1
            && !cells[1].is_empty()
            && (cells[4].is_empty() || has_site(cells))
    };
    let is_named =
        |cells: &Cells| cells.iter().take(4).filter(|cell| meaning(cell).is_some()).count() == 4;
    mostly(rows, is_entry)
        && rows.iter().any(has_site)
        && !is_named(&rows[0])
        && rows.iter().all(|cells| cells.iter().take(4).skip(2).all(|cell| !cell.contains("://")))
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    match column {
        "folder" => draft.tag(&path(cell)),
        // Its rights follow its name, as in `Team#edit#reshare`.
        "sharedfolder" => {
            draft.tag(&path(cell.trim_end_matches("#reshare").trim_end_matches("#edit")))
        }
        _ => return false,
    }
    true
}

fn pairs(draft: &mut Draft, cells: &[&str]) -> Result<(), Reason> {
    for pair in cells.chunks(2) {
        match *pair {
            ["$type", kind] => draft.kind = kind_named(kind),
            [name, value] => {
                let parsed = serde_json::from_str(value)
                    .ok()
                    .filter(|v: &Value| name.starts_with('$') && v.is_object());
                custom(draft, name, &parsed.unwrap_or(value.into()));
            }
            _ => draft.field("Field", pair[0], true),
        }
    }
    Ok(())
}

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    job.each(file.get("records"), |record| {
        let mut draft = Draft::of(kind_named(&record.text("$type")));
        draft.title(&record.text("title"));
        draft.username(&record.text("login"));
        draft.password(&record.text("password"));
        draft.url(&record.text("login_url"));
        draft.notes(&record.text("notes"));
        draft.dates(&Value::Null, &record["last_modified"]);
        for folder in record.list("folders") {
            draft.tag(&path(&[folder.text("shared_folder"), folder.text("folder")].join("\\")));
        }
        record["custom_fields"].members().for_each(|(name, value)| custom(&mut draft, name, value));
        for file in record.list("attachments") {
            draft.attach_from(format!("files/{}", file.text("file_uid")), Some(&file.text("name")));
        }
        ["references", "shares"].iter().for_each(|key| draft.detail(key, record[key].clone()));
        draft.rest(record, "$type uid title login password login_url notes last_modified folders custom_fields attachments references shares schema");
        Some(draft)
    })
}

fn path(folder: &str) -> String {
    folder.trim().trim_matches('\\').replace('\\', "/")
}

/// Its name is a label, or `$type:label:number`.
fn custom(draft: &mut Draft, name: &str, value: &Value) {
    if let Value::Array(values) = value {
        return values.iter().for_each(|value| custom(draft, name, value));
    }
    let (kind, label) = name
        .strip_prefix('$')
        .map_or(("", name), |typed| typed.split_once(':').unwrap_or((typed, "")));
    let label = label
        .rsplit_once(':')
        .filter(|(_, n)| n.len() == 1 && n.parse::<u8>().is_ok())
        .map_or(label, |(label, _)| label);
    let label = if label.is_empty() { kind } else { label };
    match (kind, value) {
        _ if kind == "oneTimeCode" || label == "TFC:Keeper" => draft.totp(&text(value)),
        ("note", Value::String(note)) => draft.notes(note),
        ("url", Value::String(url)) => draft.url(url),
        ("passkey", _) => draft.passkey(read_passkey(value), value),
        ("phone", Value::Object(_)) => {
            draft.part(&["phone"], label, &value.text("number"), false);
            draft.rest(value, "number");
        }
        ("paymentCard", _) => {
            draft.kind = draft.kind.or(Some(ItemKind::Card));
            draft.flatten(label, value, true);
        }
        _ => draft.flatten(
            label,
            value,
            !matches!(kind, "text" | "email" | "name" | "address" | "host" | "multiline"),
        ),
    }
}

/// Its key is a JSON Web Key.
fn read_passkey(stored: &Value) -> Option<Passkey> {
    let key = Some(&stored["privateKey"]).filter(|key| key["crv"] == "P-256")?;
    let [d, x, y] = ["d", "x", "y"].map(|part| passkey::bytes(&key.text(part)));
    let mut passkey = Passkey::new(
        &stored.text("credentialId"),
        &stored.text("relyingParty"),
        &passkey::p256(&d?, &x?, &y?)?,
    )?;
    passkey.user_handle = passkey::base64url(&stored.text("userId")).unwrap_or_default();
    passkey.user_name = stored.text("username").into();
    passkey.counter = stored.text("signCount").parse().unwrap_or(0);
    passkey.created_at = dates::read(&stored["createdDate"]);
    Some(passkey)
}
