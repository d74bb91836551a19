//! Logins and notes as Bitwarden's unencrypted JSON, which most managers import.

use std::collections::HashMap;

use data_encoding::HEXLOWER;
use serde_json::{Value, json};

use super::{is_login_or_note, remainder};
use crate::import::bitwarden::{Folders, HIDDEN_FIELD, LOGIN, NOTE, REMAINDER, read_item};
use crate::{Item, ItemKind, calendar, item};

/// The first tag becomes the folder, since an item can be in only one.
pub fn bitwarden<'a>(items: impl IntoIterator<Item = &'a Item>) -> String {
    let mut folder_ids = HashMap::new();
    let mut folders = Folders::new();
    let mut entries = Vec::new();
    for item in items.into_iter().filter(|item| is_login_or_note(item)) {
        let folder = item::list(item, "tags").first().map(|&tag| {
            let id = folder_ids.entry(tag).or_insert_with(uuid).clone();
            folders.insert(id.clone(), tag.into());
            id
        });
        let mut entry = entry(item, folder);
        let remainder = remainder::of(item, &read_item(entry.clone(), &folders));
        item::set(&mut entry, REMAINDER, remainder.into());
        entries.push(entry);
    }
    let folders: Vec<_> =
        folders.iter().map(|(id, name)| json!({ "id": id, "name": name })).collect();
    format!("{:#}\n", json!({ "encrypted": false, "folders": folders, "items": entries }))
}

fn entry(item: &Item, folder: Option<String>) -> Item {
    let text = |key| Some(item::text(item, key)).filter(|text| !text.is_empty());
    let fields = item::fields(item).into_iter();
    let fields =
        fields.map(|(name, value)| json!({ "name": name, "value": value, "type": HIDDEN_FIELD }));
    let history = item::history(item).into_iter().filter_map(|earlier| {
        let date = calendar::rfc3339(earlier.replaced_at)?;
        Some(json!({ "lastUsedDate": date, "password": earlier.password? }))
    });
    let uris = item::list(item, "urls").into_iter().map(|uri| json!({ "match": null, "uri": uri }));
    let login = json!({
        "uris": Value::from_iter(uris),
        "username": text("username"),
        "password": text("password"),
        "totp": text("totp"),
    });
    let (kind, details) = match ItemKind::of(item) {
        Some(ItemKind::Note) => (NOTE, ("secureNote", json!({ "type": 0 }))),
        _ => (LOGIN, ("login", login)),
    };
    let entry = [
        ("id", uuid().into()),
        ("folderId", folder.into()),
        ("type", kind.into()),
        ("name", item::name(item).into()),
        ("notes", text("notes").into()),
        ("favorite", false.into()),
        ("fields", fields.collect()),
        ("passwordHistory", history.collect()),
        details,
    ];
    entry.into_iter().map(|(key, value)| (key.into(), value)).collect()
}

/// A random UUID, version 4.
fn uuid() -> String {
    let mut bytes: [u8; 16] = rimfrost_shared::random();
    bytes[6] = bytes[6] & 0x0f | 0x40;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| HEXLOWER.encode(&bytes[group])).join("-")
}
