//! Bitwarden's and Vaultwarden's JSON, alone or in a zip with attachments, and their CSV. What the
//! vault has no place for is kept so that `export::bitwarden` can put it back.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::export::remainder::{self, Remainder};
use crate::import::draft::{Draft, custom_field, host_after_scheme};
use crate::import::json::{Document, Fields, Folders, Format, text};
use crate::import::table::Sheet;
use crate::import::{Job, Refusal, Remark};
use crate::passkey::Passkey;
use crate::{Item, ItemKind, calendar, dates, item, ssh};

/// Each kind's number, and the key of its own fields.
pub const TYPES: [(ItemKind, u8, &str); 5] = [
    (ItemKind::Login, 1, "login"),
    (ItemKind::Note, 2, "secureNote"),
    (ItemKind::Card, 3, "card"),
    (ItemKind::Identity, 4, "identity"),
    (ItemKind::SshKey, 5, "sshKey"),
];

pub const TEXT_FIELD: u8 = 0;
pub const HIDDEN_FIELD: u8 = 1;
pub const BOOLEAN_FIELD: u8 = 2;
pub const LINKED_FIELD: u8 = 3;

pub const JSON: Format = Format { source: "Bitwarden JSON", fits, read };

pub static CSV: Sheet = Sheet {
    cell,
    ..Sheet::named("Bitwarden CSV", |named| named.has("name loginuri loginusername loginpassword"))
};

fn fits(file: &Document) -> bool {
    let items = file.get("items");
    let is_entry = |entry: Value| {
        entry.get("name").is_some()
            && TYPES
                .iter()
                .any(|(_, number, key)| entry["type"] == *number && entry[key].is_object())
    };
    items.is_list()
        && (file.get("encrypted").raw() == "false"
            || items.elements().take(20).any(|entry| is_entry(entry.value())))
}

pub fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    let mut folders = Folders::default();
    for list in ["folders", "collections"] {
        folders.add_all(file.get(list), ["id", "name", ""])?;
    }
    job.each(file.get("items"), |entry| draft(entry, &folders))
}

pub fn draft(entry: &Value, folders: &Folders) -> Option<Draft> {
    entry.get("type").or(entry.get("name"))?;
    let known = TYPES.iter().find(|(_, number, _)| entry["type"] == *number);
    let mut reader =
        Reader { draft: Draft::of(known.map(|&(kind, ..)| kind)), times: BTreeSet::new() };
    entry
        .members()
        .filter(|(_, value)| !item::is_empty(value))
        .for_each(|(key, value)| reader.take(key, value, folders));
    let Reader { mut draft, times } = reader;
    draft.detail("times", json!(times));
    // Older archives name an item's folder by its id, and newer ones by its name.
    for folder in
        ["id", "name"].map(|key| entry.text(key)).iter().filter(|folder| !folder.is_empty())
    {
        draft.attach_from(format!("attachments/{folder}/"), None);
    }
    if !entry.list("attachments").is_empty() {
        draft.remarks.push(Remark::MissingFile);
    }
    Some(draft)
}

struct Reader {
    draft: Draft,
    /// The times that whole seconds would not spell as the file does.
    times: BTreeSet<String>,
}

impl Reader {
    fn take(&mut self, key: &str, value: &Value, folders: &Folders) {
        let draft = &mut self.draft;
        match (key, value) {
            ("id" | "type" | "organizationId" | "secureNote" | "attachments" | "key", _) => {}
            ("name", _) => draft.title(&text(value)),
            ("notes", _) => draft.notes(&text(value)),
            ("folderId", id) => draft.tag(&folders.path(&text(id))),
            ("collectionIds", Value::Array(ids)) => {
                ids.iter().for_each(|id| draft.tag(&folders.path(&text(id))))
            }
            ("favorite" | "reprompt", _) => draft.flag(key, *value == true || *value == 1),
            ("deletedDate", _) => draft.flag("trashed", true),
            ("archivedDate", _) => {
                draft.tag("archived");
                draft.detail(key, value.clone());
            }
            ("creationDate", _) => self.date("created_at", value),
            ("revisionDate", _) => self.date("updated_at", value),
            ("login", Value::Object(_)) => {
                value.members().for_each(|(key, value)| self.take_of_login(key, value))
            }
            ("sshKey", Value::Object(_)) if draft.kind == Some(ItemKind::SshKey) => {
                read_ssh_key(draft, value)
            }
            ("fields", Value::Array(fields)) => {
                fields.iter().for_each(|field| read_field(draft, field))
            }
            ("passwordHistory", Value::Array(newest_first)) => {
                for old in newest_first.iter().rev() {
                    let replaced_at = self.time(&old["lastUsedDate"]);
                    self.draft.earlier(&old.text("password"), replaced_at);
                }
            }
            (remainder::KEY, Value::Object(fields)) => {
                draft.remainder = Some(Remainder::new(fields.clone(), None))
            }
            _ => draft.flatten(key, value, true),
        }
    }

    fn take_of_login(&mut self, key: &str, value: &Value) {
        match (key, value) {
            ("username" | "password" | "totp", _) => self.draft.text(key, key, &text(value)),
            ("uris", Value::Array(uris)) => {
                uris.iter().for_each(|uri| {
                    self.draft.url(&text(if uri.is_object() { &uri["uri"] } else { uri }))
                });
                let matched = uris.iter().filter(|uri| !uri["match"].is_null());
                self.draft.detail(
                    "matches",
                    matched
                        .map(|uri| (uri.text("uri").trim().to_owned(), uri["match"].clone()))
                        .collect(),
                );
            }
            ("passwordRevisionDate", _) => self.date("password_changed_at", value),
            ("fido2Credentials", Value::Array(credentials)) => {
                for stored in credentials {
                    self.time(&stored["creationDate"]);
                    self.draft
                        .passkey(Passkey::from_bitwarden(|key| stored.text(key).into()), stored);
                }
            }
            _ => self.draft.flatten(key, value, true),
        }
    }

    fn date(&mut self, key: &str, value: &Value) {
        let seconds = self.time(value);
        self.draft.date(key, seconds);
    }

    fn time(&mut self, value: &Value) -> Option<i64> {
        let seconds = dates::read(value)?;
        self.times.extend(
            value
                .as_str()
                .filter(|&spelt| Some(spelt) != spelling(seconds).as_deref())
                .map(Into::into),
        );
        Some(seconds)
    }
}

pub fn spelling(seconds: i64) -> Option<String> {
    Some(calendar::rfc3339(seconds)?.replace('Z', ".000Z"))
}

fn read_field(draft: &mut Draft, field: &Value) {
    if !field.is_object() {
        return draft.flatten("field", field, true);
    }
    let is = |kind: u8| field["type"] == kind;
    let is_plain = is(TEXT_FIELD) || is(BOOLEAN_FIELD) || is(LINKED_FIELD);
    let mut stored = custom_field(&field.text("name"), &field.text("value"), !is_plain);
    if is(BOOLEAN_FIELD) || is(LINKED_FIELD) {
        stored["bitwarden"] = json!({ "type": field["type"], "linkedId": field["linkedId"] });
    }
    draft.whole_field(stored);
}

/// The public half is kept only where the private one does not give the same.
fn read_ssh_key(draft: &mut Draft, key: &Value) {
    draft.text("private_key", "Private key", &key.text("privateKey"));
    let computed = ssh::Public::of_key(&key.text("privateKey"));
    if !computed.is_ok_and(|public| {
        key["publicKey"] == public.public_key && key["keyFingerprint"] == public.fingerprint
    }) {
        draft.text("public_key", "Public key", &key.text("publicKey"));
        draft.detail("keyFingerprint", key["keyFingerprint"].clone());
    }
    draft.rest(key, "privateKey publicKey keyFingerprint");
}

/// What an entry reads as, less its remainder.
pub fn read_back(entry: &Value, folders: &Folders) -> Item {
    draft(entry, folders).unwrap_or_default().finish()
}

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    if column == "loginuri" {
        comma_separated_urls(cell.trim()).iter().for_each(|url| draft.url(url));
    }
    column == "loginuri"
}

/// A URL may hold commas too, so one splits the list only where another address follows.
fn comma_separated_urls(cell: &str) -> Vec<String> {
    let mut urls: Vec<String> = Vec::new();
    let mut in_path = false;
    for part in cell.split(',') {
        match urls.last_mut() {
            Some(url) if in_path && !starts_an_address(part) => url.extend([",", part]),
            _ => {
                urls.push(part.into());
                in_path =
                    part.split_once("://").map_or(part, |(_, rest)| rest).contains(['/', '?']);
            }
        }
    }
    urls
}

fn starts_an_address(part: &str) -> bool {
    let bare = part.trim().split('/').next().unwrap_or("");
    let ending = bare.rsplit_once('.').map_or("", |(_, ending)| ending);
    host_after_scheme(part).is_some()
        || (ending.len() >= 2
            && ending.chars().all(char::is_alphabetic)
            && !bare.contains(['=', '&']))
}
