//! 1Password's 1PUX and CSV, and the fields that 1PUX shares with 1PIF.

use serde_json::Value;

use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Format, text};
use crate::import::table::{Escapes, Sheet};
use crate::import::{Job, Refusal};
use crate::{ItemKind, calendar, dates};

pub const JSON: Format = Format {
    source: "1Password 1PUX",
    fits: |file| file.get("accounts").has_entry_with(&["attrs", "vaults"]),
    read,
};

pub static CSV: Sheet =
    Sheet::named("1Password", |named| named.has("title password otpauth archived"));

/// Versions 6 and 7 on a Mac end each row with a separator.
pub static MAC_CSV: Sheet = Sheet {
    escapes: Escapes::Quotes,
    cell,
    ..Sheet::named("1Password", |named| {
        let has_list = || {
            named
                .below
                .clone()
                .take(3)
                .flat_map(|(_, cells)| cells)
                .flatten()
                .any(|cell| cell.starts_with("{("))
        };
        named.has("title type") && (named.keys.last().is_some_and(String::is_empty) || has_list())
    })
};

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    // Tags are a set as Objective-C prints one, and other columns are called `label(id)`.
    let set = cell.trim().strip_prefix("{(").and_then(|set| set.strip_suffix(")}"));
    let id = ["ccnum", "cardholder", "cvv", "expiry", "firstname", "lastname"]
        .into_iter()
        .find(|id| column.ends_with(id));
    match (set, id) {
        (Some(set), _) if column == "tags" => {
            set.lines().for_each(|tag| {
                draft.tag(&unescaped(tag.trim().trim_end_matches(',').trim_matches('"')))
            });
        }
        (_, Some(id)) => draft.part(&[id], id, cell, true),
        _ => return false,
    }
    true
}

/// Letters outside ASCII are written as in `\U00e5`.
fn unescaped(tag: &str) -> String {
    serde_json::from_str(&format!("\"{}\"", tag.replace("\\U", "\\u")))
        .unwrap_or_else(|_| tag.into())
}

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    file.get("accounts")
        .elements()
        .flat_map(|account| account.get("vaults").elements())
        .try_for_each(|vault| {
            let name = vault.get("attrs").get("name").text();
            job.each(vault.get("items"), |entry| draft(entry.get("item").unwrap_or(entry), &name))
        })
}

fn draft(entry: &Value, vault: &str) -> Option<Draft> {
    let (overview, details) = (entry.get("overview")?, &entry["details"]);
    let mut draft = Draft::of(kind_of_category(&entry.text("categoryUuid")));
    read_overview(&mut draft, overview);
    draft.tag(vault);
    draft.tag(if entry["state"] == "archived" { "archived" } else { "" });
    draft.flag("favorite", entry.is_on("favIndex"));
    draft.flag(
        "trashed",
        entry.is_on("trashed") || entry["state"] == "trashed" || entry["state"] == "deleted",
    );
    draft.dates(&entry["createdAt"], &entry["updatedAt"]);
    read_details(&mut draft, details, "loginFields");
    for field in details.list("sections").iter().flat_map(|section| section.list("fields")) {
        for (kind, value) in field["value"].members() {
            read_field(&mut draft, &field.text("id"), &field.text("title"), kind, value);
        }
    }
    for document in [&details["documentAttributes"], &entry["file"]] {
        attach(&mut draft, document);
    }
    draft.rest(
        details,
        "loginFields notesPlain password passwordHistory sections documentAttributes htmlForm",
    );
    Some(draft)
}

pub fn kind_of_category(category: &str) -> Option<ItemKind> {
    match category {
        "001" | "005" => Some(ItemKind::Login),
        "002" => Some(ItemKind::Card),
        "004" => Some(ItemKind::Identity),
        "114" => Some(ItemKind::SshKey),
        _ => None,
    }
}

pub fn read_overview(draft: &mut Draft, overview: &Value) {
    draft.title(&overview.text("title"));
    draft.url(&overview.text("url"));
    for url in ["urls", "URLs"].iter().flat_map(|key| overview.list(key)) {
        ["url", "u"].iter().for_each(|key| draft.url(&url.text(key)));
    }
    overview.list("tags").iter().for_each(|tag| draft.tag(&text(tag)));
}

/// `form` is the key of the saved form's fields.
pub fn read_details(draft: &mut Draft, details: &Value, form: &str) {
    draft.notes(&details.text("notesPlain"));
    for field in details.list(form) {
        let (designation, value) = (field.text("designation"), field.text("value"));
        let name = [field.text("name"), field.text("id")]
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or_default();
        match &*designation {
            "username" | "password" => draft.text(&designation, &name, &value),
            _ => draft.field(&name, &value, field["fieldType"] == "P" || field["type"] == "P"),
        }
    }
    draft.password(&details.text("password"));
    let mut history: Vec<_> = details
        .list("passwordHistory")
        .iter()
        .map(|old| (dates::read(&old["time"]), old.text("value")))
        .collect();
    history.sort_by_key(|(at, _)| *at);
    history.iter().for_each(|(at, password)| draft.earlier(password, *at));
}

/// A field of a section. Its `id` is the same in every language, and `kind` is its type.
pub fn read_field(draft: &mut Draft, id: &str, title: &str, kind: &str, value: &Value) {
    let label = if title.is_empty() { id } else { title };
    let hidden = matches!(kind, "concealed" | "creditCardNumber")
        || matches!(id, "ccnum" | "number" | "accountNo");
    match (kind, id) {
        ("totp", _) => draft.text("totp", label, &text(value)),
        _ if id.starts_with("TOTP_") => draft.text("totp", label, &text(value)),
        ("file", _) => attach(draft, value),
        ("sshKey", _) => {
            draft.part(&["private_key"], label, &value.text("privateKey"), true);
        }
        ("date", _) => {
            let day = value
                .as_i64()
                .and_then(calendar::rfc3339)
                .map(|time| time[.."2000-01-01".len()].to_owned());
            draft.part(&[id], label, &day.unwrap_or_else(|| text(value).into()), hidden);
        }
        ("email", _) if value.is_object() => {
            draft.part(&[id], label, &value.text("email_address"), hidden)
        }
        _ if value.is_object() => draft.flatten(label, value, kind != "address"),
        (_, "username" | "pop_username") => draft.text("username", label, &text(value)),
        (_, "password" | "pop_password" | "credential" | "wireless_password") => {
            draft.text("password", label, &text(value))
        }
        (_, "type") => draft.part(&["brand"], label, &text(value), hidden),
        _ => draft.part(&[id], label, &text(value), hidden),
    }
}

fn attach(draft: &mut Draft, document: &Value) {
    if let Some(id) = document["documentId"].as_str() {
        draft.attach_from(format!("files/{id}_"), Some(&document.text("fileName")));
    } else if let Some(path) = document["path"].as_str() {
        draft.attach_from(path.into(), Some(&document["attrs"].text("name")));
    }
}
