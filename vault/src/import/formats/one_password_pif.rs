//! 1Password's 1PIF: an object on each line, between lines of one fixed mark.

use std::collections::HashSet;

use serde_json::Value;

use super::one_password::{kind_of_category, read_details, read_field, read_overview};
use crate::ItemKind;
use crate::import::draft::Draft;
use crate::import::json::{Fields, Folders, Json};
use crate::import::{Job, MAX_ROWS, Reason, Refusal};

const MARK: &str = "***5642bee8-a5ff-11dc-8314-0800200c9a66***";
const READ_ELSEWHERE: [&str; 10] = [
    "URLs",
    "fields",
    "notesPlain",
    "password",
    "passwordHistory",
    "sections",
    "htmlAction",
    "htmlID",
    "htmlMethod",
    "htmlName",
];

pub fn fits(text: &str) -> bool {
    let mut lines = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or("");
    match lines.next() {
        Some(second) if first.ends_with('}') => second == MARK,
        Some(_) => first == "{" && text.lines().any(|line| line.trim() == MARK),
        None => {
            first.starts_with('{')
                && Json::parse(first).is_ok_and(|one| one.get("secureContents").raw() != "null")
        }
    }
}

pub fn read(text: &str, job: &mut Job) -> Result<(), Refusal> {
    job.reading.source = "1Password 1PIF";
    let pieces = || text.split(MARK).map(str::trim).filter(|piece| !piece.is_empty());
    if pieces().nth(MAX_ROWS).is_some() {
        return Err(Refusal::TooMany);
    }
    let entry = |piece| Json::parse(piece).map_err(|_| Reason::Malformed)?.object();
    let mut folders = Folders::default();
    for folder in pieces().filter(|piece| piece.contains("system.folder.")).flat_map(entry) {
        folders.add(&folder.text("uuid"), &folder.text("title"), &folder.text("folderUuid"));
    }
    pieces().try_for_each(|piece| {
        job.add_next(job.check_text(piece).and_then(|()| Ok(draft(&entry(piece)?, &folders))))
    })
}

/// On Windows an entry has `overview` and `details`; on a Mac, `openContents` and `secureContents`.
fn draft(entry: &Value, folders: &Folders) -> Draft {
    let mut draft = Draft::of(match &*entry.text("typeName") {
        system if system.starts_with("system.") => return Draft::no_item(),
        "webforms.WebForm" | "passwords.Password" => Some(ItemKind::Login),
        "wallet.financial.CreditCard" => Some(ItemKind::Card),
        "identities.Identity" => Some(ItemKind::Identity),
        _ => kind_of_category(&entry.text("category")),
    });
    let details = entry.get("secureContents").unwrap_or(&entry["details"]);
    draft.url(&entry.text("location"));
    for overview in [entry, &entry["overview"], &entry["openContents"]] {
        read_overview(&mut draft, overview);
        draft.flag("favorite", overview.is_on("faveIndex") || overview.is_on("fave"));
    }
    details.list("URLs").iter().for_each(|url| draft.url(&url.text("url")));
    draft.flag("trashed", entry.is_on("trashed"));
    draft.tag(&folders.path(&entry.text("folderUuid")));
    draft.dates(&entry["created"], &entry["updated"]);
    draft.dates(&entry["createdAt"], &entry["updatedAt"]);
    read_details(&mut draft, details, "fields");

    // The values of sections are repeated beside them, dates and addresses in pieces.
    let mut seen = HashSet::from(READ_ELSEWHERE);
    for field in details.list("sections").iter().flat_map(|section| section.list("fields")) {
        read_field(&mut draft, &field.text("n"), &field.text("t"), &field.text("k"), &field["v"]);
        seen.extend(field["n"].as_str().filter(|_| !field["v"].is_null()));
        seen.extend(
            field["v"].members().map(|(key, _)| if key == "street" { "address1" } else { key }),
        );
    }
    for (key, value) in details.members() {
        let whole =
            ["_dd", "_mm", "_yy"].iter().find_map(|piece| key.strip_suffix(piece)).unwrap_or(key);
        match key {
            _ if seen.contains(whole) => {}
            "expiry_mm" => draft.flatten("exp_month", value, false),
            "expiry_yy" => draft.flatten("exp_year", value, false),
            "documentAttributes" => draft.attach_from(
                format!("attachments/{}/", entry.text("uuid")),
                Some(&value.text("fileName")),
            ),
            "username" => draft.username(&details.text(key)),
            _ => draft.flatten(key, value, true),
        }
    }
    draft.attach_from(format!("attachments/{}/", entry.text("uuid")), None);
    draft
}
