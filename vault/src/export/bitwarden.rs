//! Bitwarden's unencrypted JSON, which most managers import.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use data_encoding::HEXLOWER;
use serde_json::{Value, json};

use super::{append_lines, is_portable, remainder, text_or_null};
use crate::import::formats::bitwarden::{
    HIDDEN_FIELD, LINKED_FIELD, TEXT_FIELD, TYPES, read_back, spelling,
};
use crate::import::json::{Fields, Folders};
use crate::passkey::{self, Passkey};
use crate::{Item, ItemKind, dates, item, ssh};

/// Bitwarden's names for the parts, and the parts' keys.
const CARD: &str = "cardholderName:cardholder brand:brand number:number expMonth:exp_month expYear:exp_year code:code";
const IDENTITY: &str = "title:honorific firstName:first_name middleName:middle_name lastName:last_name \
    address1:address1 address2:address2 address3:address3 city:city state:state postalCode:postal_code \
    country:country company:company email:email phone:phone ssn:national_id username:username \
    passportNumber:passport_number licenseNumber:license_number";
/// The parts that it has only as custom fields, and their names there.
const AS_FIELDS: [(&str, &str); 2] = [("pin", "PIN"), ("birth_date", "Date of birth")];

/// The first tag becomes the folder, since an item can be in only one.
pub fn bitwarden_of(items: impl IntoIterator<Item = impl Borrow<Item>>) -> String {
    let (mut ids, mut folders) = (BTreeMap::<String, String>::new(), Folders::default());
    let entries = items.into_iter().filter(|item| is_portable(item.borrow())).map(|item| {
        let item = item.borrow();
        let folder = folder(item).map(|name| {
            let id = ids.entry(name.into()).or_insert_with(|| uuid(random_id()));
            folders.add(id, name, "");
            &*id
        });
        let mut entry = entry(item, folder);
        let remainder = remainder::of(item, &read_back(&entry, &folders));
        if !remainder.is_empty() {
            entry[remainder::KEY] = remainder.into();
        }
        entry
    });
    let mut json = String::from("{\"encrypted\":false,\"items\":[\n");
    append_lines(&mut json, entries);
    json += "\n],\"folders\":[\n";
    append_lines(&mut json, ids.iter().map(|(name, id)| json!({ "id": id, "name": name })));
    json + "\n]}\n"
}

fn folder(item: &Item) -> Option<&str> {
    item::tags(item)
        .into_iter()
        .find(|&tag| tag != "archived" || imported(item, "archiveddate").is_null())
}

fn imported<'a>(item: &'a Item, key: &str) -> &'a Value {
    item.get("imported").map_or(&Value::Null, |details| &details[key])
}

/// A time, spelt as it came if it came from Bitwarden.
fn time(item: &Item, seconds: Option<i64>) -> Value {
    let Some(seconds) = seconds else { return Value::Null };
    let spelt = imported(item, "times")
        .as_array()
        .into_iter()
        .flatten()
        .find(|spelt| dates::read(spelt) == Some(seconds));
    spelt.cloned().unwrap_or_else(|| spelling(seconds).into())
}

fn entry(item: &Item, folder: Option<&String>) -> Value {
    let &(kind, number, key) =
        TYPES.iter().find(|(kind, ..)| ItemKind::of(item) == Some(*kind)).unwrap_or(&TYPES[0]);
    let history = item::history(item).into_iter().filter_map(|earlier| {
        Some(json!({ "lastUsedDate": time(item, Some(earlier.replaced_at)), "password": earlier.password? }))
    });
    let history: Vec<_> = history.collect();
    let parts = |names: &str| {
        names
            .split_whitespace()
            .filter_map(|pair| pair.split_once(':'))
            .map(|(name, key)| (name, text_or_null(item, key)))
            .collect()
    };
    let mut entry = json!({
        "id": uuid(random_id()),
        "organizationId": null,
        "folderId": folder,
        "collectionIds": null,
        "type": number,
        "name": item::name(item),
        "notes": text_or_null(item, "notes"),
        "favorite": item::is_favorite(item),
        "reprompt": u8::from(item::reprompts(item)),
        "fields": fields(item),
        "passwordHistory": (!history.is_empty()).then_some(history),
        "deletedDate": null,
    });
    entry[key] = match kind {
        ItemKind::Note => json!({ "type": 0 }),
        ItemKind::Card => parts(CARD),
        ItemKind::Identity => parts(IDENTITY),
        ItemKind::SshKey => ssh_key(item),
        _ => login(item),
    };
    let is_archived = item::tags(item).contains(&"archived");
    let dates = [
        ("creationDate", time(item, dates::created(item))),
        ("revisionDate", time(item, dates::updated(item))),
        (
            "archivedDate",
            if is_archived { imported(item, "archiveddate").clone() } else { Value::Null },
        ),
    ];
    dates.into_iter().filter(|(_, date)| !date.is_null()).for_each(|(key, date)| entry[key] = date);
    entry
}

fn fields(item: &Item) -> Value {
    let stored = item::array(item, "fields").iter().filter(|field| field.is_object());
    let custom = item::custom_fields(item).zip(stored).map(|(field, stored)| {
        let text = |text: &str| Value::from(Some(text).filter(|text| !text.is_empty()));
        let (kind, link) = match &stored["bitwarden"] {
            // Since it was linked, it may have been given a value.
            was if was.is_object() && !field.hidden && (was["type"] != LINKED_FIELD || field.value.is_empty()) => (was["type"].clone(), was["linkedId"].clone()),
            _ => (json!(if field.hidden { HIDDEN_FIELD } else { TEXT_FIELD }), Value::Null),
        };
        json!({ "name": text(field.name), "value": text(field.value), "type": kind, "linkedId": link })
    });
    let parts = AS_FIELDS.iter().filter(|(key, _)| !item::text(item, key).is_empty());
    let parts = parts.map(|(key, name)| json!({ "name": name, "value": item[*key], "type": HIDDEN_FIELD, "linkedId": null }));
    custom.chain(parts).collect()
}

fn login(item: &Item) -> Value {
    let uris = item::list(item, "urls")
        .into_iter()
        .map(|uri| json!({ "match": imported(item, "matches")[uri], "uri": uri }));
    let mut login = json!({
        "uris": Value::from_iter(uris),
        "username": text_or_null(item, "username"),
        "password": text_or_null(item, "password"),
        "totp": text_or_null(item, "totp"),
        "fido2Credentials": Value::from_iter(passkey::of(item).iter().map(|passkey| credential(item, passkey))),
    });
    if item.contains_key("password_changed_at") {
        login["passwordRevisionDate"] = time(item, dates::password_changed(item));
    }
    login
}

fn credential(login: &Item, passkey: &Passkey) -> Value {
    let id = passkey::bytes(&passkey.id).and_then(|id| id.try_into().ok());
    let text = |text: &str| Value::from(Some(text).filter(|text| !text.is_empty()));
    json!({
        "credentialId": id.map_or_else(|| format!("b64.{}", passkey.id), uuid),
        "keyType": "public-key",
        "keyAlgorithm": "ECDSA",
        "keyCurve": "P-256",
        "keyValue": passkey.secret,
        "rpId": passkey.rp_id,
        "rpName": text(&passkey.rp_name),
        "userHandle": text(&passkey.user_handle),
        "userName": text(&passkey.user_name),
        "userDisplayName": text(&passkey.user_display_name),
        "counter": passkey.counter.to_string(),
        "discoverable": passkey.discoverable.to_string(),
        // Bitwarden needs one.
        "creationDate": time(login, passkey.created_at.or(dates::created(login)).or(Some(0))),
    })
}

fn ssh_key(item: &Item) -> Value {
    let computed = json!(ssh::Public::of(item));
    let (public, fingerprint) = match (item.get("public_key"), imported(item, "keyfingerprint")) {
        (Some(public), kept @ Value::String(_)) => (public.clone(), kept.clone()),
        _ => (computed.text("publicKey").into(), computed.text("fingerprint").into()),
    };
    json!({ "privateKey": text_or_null(item, "private_key"), "publicKey": public, "keyFingerprint": fingerprint })
}

/// The bytes of a UUID of version 4.
fn random_id() -> [u8; 16] {
    let mut bytes: [u8; 16] = rimfrost_shared::random();
    bytes[6] = bytes[6] & 0x0f | 0x40;
    bytes[8] = bytes[8] & 0x3f | 0x80;
    bytes
}

fn uuid(bytes: [u8; 16]) -> String {
    [0..4, 4..6, 6..8, 8..10, 10..16].map(|group| HEXLOWER.encode(&bytes[group])).join("-")
}
