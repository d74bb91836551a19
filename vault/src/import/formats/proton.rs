//! Proton Pass: its JSON, alone or in a zip with files, and its CSV.

use serde_json::Value;

use crate::dates;
use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Format, text};
use crate::import::table::{Sheet, kind_named};
use crate::import::{Job, Refusal};
use crate::passkey::{self, Passkey};

const SOURCE: &str = "Proton Pass";
const TRASHED: &str = "2";
/// Where COSE keeps a private key, and the two halves of its public one.
const COSE_LABELS: [i8; 3] = [-4, -2, -3];

pub const JSON: Format = Format {
    source: SOURCE,
    fits: |file| {
        file.get("vaults").members().next().is_some_and(|(_, vault)| vault.get("items").is_list())
    },
    read,
};

pub static CSV: Sheet = Sheet {
    cell,
    ..Sheet::named(SOURCE, |named| {
        named.has("name url password note totp") && (named.has("createtime") || named.has("vault"))
    })
};

fn cell(draft: &mut Draft, column: &str, cell: &str) -> bool {
    let is_parted = |content: &Value| {
        ["cardholderName", "fullName"].iter().any(|key| content.get(key).is_some())
            && content.get("note").is_some()
    };
    match (column, serde_json::from_str(cell).unwrap_or_default()) {
        ("vault", _) => draft.tag(cell),
        ("url", _) => cell.split(", ").for_each(|url| draft.url(url)),
        ("autofillurls", urls @ Value::Array(_)) => read_content(draft, "autofillUrls", &urls),
        ("note", content) if is_parted(&content) => {
            content.members().for_each(|(key, value)| read_content(draft, key, value));
        }
        _ => return false,
    }
    true
}

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    file.get("vaults").members().try_for_each(|(_, vault)| {
        let name = vault.get("name").text();
        job.each(vault.get("items"), |entry| draft(entry, &name))
    })
}

fn draft(entry: &Value, vault: &str) -> Option<Draft> {
    let data = &entry["data"];
    let mut draft = Draft::of(kind_named(data["type"].as_str()?));
    draft.title(&data["metadata"].text("name"));
    draft.notes(&data["metadata"].text("note"));
    draft.tag(vault);
    draft.flag("favorite", entry.is_on("pinned"));
    draft.flag("trashed", entry.text("state") == TRASHED);
    draft.dates(&entry["createTime"], &entry["modifyTime"]);
    draft.username(&entry.text("aliasEmail"));
    data["content"].members().for_each(|(key, value)| read_content(&mut draft, key, value));
    data.list("extraFields").iter().for_each(|field| read_extra(&mut draft, field));
    draft.detail("platformSpecific", data["platformSpecific"].clone());
    for stored in entry.list("files").iter().map(text) {
        draft.attach_from(format!("files/{stored}"), Some(&own_name(&stored)));
    }
    Some(draft)
}

/// A file is exported as `name.id.ending`.
fn own_name(stored: &str) -> String {
    let mut pieces: Vec<_> = stored.split('.').collect();
    let id = (1..pieces.len()).rev().take(2).find(|&at| pieces[at].len() >= 32);
    id.map(|at| pieces.remove(at));
    pieces.join(".")
}

fn read_content(draft: &mut Draft, key: &str, value: &Value) {
    let list = value.as_array().map_or(&[][..], Vec::as_slice);
    match key {
        "itemUsername" | "username" => draft.username(&text(value)),
        "itemEmail" => draft.part(&["email"], "Email", &text(value), false),
        "password" => draft.password(&text(value)),
        "totpUri" => draft.totp(&text(value)),
        "note" => draft.notes(&text(value)),
        "urls" | "autofillUrls" => {
            list.iter().for_each(|url| draft.url(&text(url.get("url").unwrap_or(url))))
        }
        "passkeys" => list.iter().for_each(|stored| draft.passkey(read_passkey(stored), stored)),
        "cardType" | "security" if value.is_number() => draft.detail(key, value.clone()),
        _ if value.is_array() => list.iter().for_each(|field| read_extra(draft, field)),
        _ => draft.flatten(key, value, true),
    }
}

/// A custom field, or a section of them.
fn read_extra(draft: &mut Draft, field: &Value) {
    let name = field.text("fieldName");
    field.list("sectionFields").iter().for_each(|field| read_extra(draft, field));
    for value in field["data"].members().map(|(_, value)| text(value)) {
        match &*field.text("type") {
            "totp" => draft.text("totp", &name, &value),
            kind => draft.field(&name, &value, !matches!(kind, "text" | "timestamp")),
        }
    }
    draft.flatten("field", if field.is_object() { &Value::Null } else { field }, true);
}

/// Its `content` is MessagePack, around more of it, around a COSE key.
fn read_passkey(stored: &Value) -> Option<Passkey> {
    let outer =
        unpacked(&passkey::bytes(&stored.text("content"))?).filter(|outer| outer["v"] == 1)?;
    let inner = unpacked(&bytes(&outer["c"])?)?;
    let [d, x, y] = COSE_LABELS.map(|label| {
        bytes(&inner["key"].list("par").iter().find(|pair| pair[0]["c"] == label)?[1]["c"])
    });
    let id = data_encoding::BASE64.encode(&bytes(&inner["cid"])?);
    let mut passkey = Passkey::new(&id, &inner.text("rid"), &passkey::p256(&d?, &x?, &y?)?)?;
    passkey.user_handle =
        data_encoding::BASE64URL_NOPAD.encode(&bytes(&inner["uhd"]).unwrap_or_default());
    passkey.counter = inner.text("cnt").parse().unwrap_or(0);
    passkey.rp_name = stored.text("rpName").into();
    passkey.user_name = stored.text("userName").into();
    passkey.user_display_name = stored.text("userDisplayName").into();
    passkey.created_at = dates::read(&stored["createTime"]);
    Some(passkey)
}

fn unpacked(message: &[u8]) -> Option<Value> {
    let mut reader = rmp_serde::Deserializer::from_read_ref(message);
    reader.set_max_depth(16);
    serde::Deserialize::deserialize(&mut reader).ok()
}

fn bytes(list: &Value) -> Option<Vec<u8>> {
    serde::Deserialize::deserialize(list).ok()
}
