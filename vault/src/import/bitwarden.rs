//! One entry of Bitwarden's JSON. Whatever is not understood becomes a custom field.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use time::{UtcDateTime, format_description::well_known::Rfc3339};

use super::{add_detail, add_field};
use crate::export::remainder;
use crate::{Item, ItemKind, item};

pub const LOGIN: u8 = 1;
pub const NOTE: u8 = 2;
pub const HIDDEN_FIELD: u8 = 1;
/// The key under which Rimfrost's own export keeps what Bitwarden has no place for.
pub const REMAINDER: &str = "rimfrost_1";

/// The names of folders and collections, by id.
pub type Folders = BTreeMap<String, String>;

pub fn folders<'a>(listed: impl Iterator<Item = &'a Item>) -> Folders {
    listed
        .map(|folder| (item::text(folder, "id").into(), item::text(folder, "name").into()))
        .collect()
}

pub fn read_item(mut entry: Item, folders: &Folders) -> Item {
    let remainder = entry.remove(REMAINDER);
    let is_login = entry.get("type") == Some(&LOGIN.into())
        || entry.get("login").is_some_and(|login| !item::is_empty(login));
    let mut item = item::new(if is_login { ItemKind::Login } else { ItemKind::Note });
    let mut tags = std::collections::BTreeSet::new();
    let folder = |id: &Value| folders.get(id.as_str()?).map(String::as_str);

    // Sorted, so that the order of keys in the file cannot change the order of custom fields.
    for (key, value) in BTreeMap::from_iter(entry) {
        match (key.as_str(), value) {
            (_, value) if item::is_empty(&value) => {}
            ("id" | "type" | "organizationId" | "secureNote", _) => {}
            ("name", name) => item::set_text(&mut item, "title", &text(&name)),
            ("notes", notes) => item::set_text(&mut item, "notes", &text(&notes)),
            ("folderId", id) => tags.extend(folder(&id)),
            ("collectionIds", Value::Array(ids)) => tags.extend(ids.iter().filter_map(folder)),
            ("favorite", Value::Bool(yes)) => tags.extend(yes.then_some("favorite")),
            ("archivedDate", _) => tags.extend(["archived"]),
            ("deletedDate", _) => item::set(&mut item, "trashed", true.into()),
            ("login", Value::Object(login)) => read_login(&mut item, login),
            ("fields", Value::Array(fields)) => {
                fields.iter().for_each(|f| read_field(&mut item, f))
            }
            ("passwordHistory", Value::Array(history)) => {
                let oldest_first = history.iter().rev().filter(|old| !old["password"].is_null());
                item::set(&mut item, "history", oldest_first.map(earlier).collect());
            }
            ("reprompt" | "creationDate" | "revisionDate", value) => {
                add_detail(&mut item, &key, value)
            }
            (_, value) => flatten(&mut item, &key, &value),
        }
    }
    item::set_tags(&mut item, tags);
    if let Some(Value::Object(remainder)) = remainder {
        remainder::apply(&mut item, remainder);
    }
    item
}

fn read_login(item: &mut Item, login: Item) {
    for (key, value) in BTreeMap::from_iter(login) {
        match (key.as_str(), value) {
            (_, Value::Null) => {}
            ("username" | "password" | "totp", value) => item::set_text(item, &key, &text(&value)),
            ("uris", Value::Array(uris)) => {
                let uri = |uri: &Value| text(if uri.is_object() { &uri["uri"] } else { uri });
                item::set_list(item, "urls", uris.iter().map(uri));
            }
            ("passwordRevisionDate", value) => add_detail(item, &key, value),
            (_, value) => flatten(item, &key, &value),
        }
    }
}

fn read_field(item: &mut Item, field: &Value) {
    if field.is_object() {
        add_field(item, &text(&field["name"]), &text(&field["value"]));
    } else {
        flatten(item, "field", field);
    }
}

fn earlier(old: &Value) -> Value {
    let date =
        old["lastUsedDate"].as_str().and_then(|date| UtcDateTime::parse(date, &Rfc3339).ok());
    let replaced_at = date.map_or(0, UtcDateTime::unix_timestamp);
    json!({ "password": text(&old["password"]), "replaced_at": replaced_at })
}

/// A card's `{"card": {"number": …}}` becomes the field `card number`.
fn flatten(item: &mut Item, name: &str, value: &Value) {
    // The name is repeated in every field below it, so its length is bounded.
    let name = &name[..name.floor_char_boundary(200)];
    match value {
        value if item::is_empty(value) => {}
        Value::Object(inner) => {
            inner.iter().for_each(|(k, v)| flatten(item, &format!("{name} {k}"), v))
        }
        Value::Array(values) => values.iter().for_each(|value| flatten(item, name, value)),
        value => add_field(item, name, &text(value)),
    }
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}
