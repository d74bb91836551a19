//! The FIDO Alliance's Credential Exchange Format, version 1.0.

use std::borrow::Borrow;

use data_encoding::BASE64URL_NOPAD;
use serde_json::{Value, json};

use super::{append_lines, is_portable, remainder};
use crate::import::formats::cxf::{REMAINDER, read_back};
use crate::totp::Totp;
use crate::{Item, ItemKind, dates, item, parts, passkey, ssh};

/// Each credential, with the names and types of its fields and the parts that fill them.
type Credential = (&'static str, &'static [(&'static str, &'static str, &'static str)]);

const TEXT: &str = "string";
const CONCEALED: &str = "concealed-string";

const BASIC_AUTH: Credential =
    ("basic-auth", &[("username", TEXT, "username"), ("password", CONCEALED, "password")]);
const CARD: Credential = (
    "credit-card",
    &[
        ("number", CONCEALED, "number"),
        ("fullName", TEXT, "cardholder"),
        ("cardType", TEXT, "brand"),
        ("verificationNumber", CONCEALED, "code"),
        ("pin", CONCEALED, "pin"),
    ],
);
const IDENTITY: [Credential; 5] = [
    (
        "person-name",
        &[
            ("title", TEXT, "honorific"),
            ("given", TEXT, "first_name"),
            ("given2", TEXT, "middle_name"),
            ("surname", TEXT, "last_name"),
        ],
    ),
    (
        "address",
        &[
            ("streetAddress", TEXT, "address1"),
            ("postalCode", TEXT, "postal_code"),
            ("city", TEXT, "city"),
            ("territory", "subdivision-code", "state"),
            ("country", "country-code", "country"),
            ("tel", TEXT, "phone"),
        ],
    ),
    ("identity-document", &[("identificationNumber", TEXT, "national_id")]),
    ("passport", &[("passportNumber", TEXT, "passport_number")]),
    ("drivers-license", &[("licenseNumber", TEXT, "license_number")]),
];

pub fn cxf(items: impl IntoIterator<Item = impl Borrow<Item>>, now: i64) -> String {
    let mut json = format!(
        r#"{{"version":{{"major":1,"minor":0}},"exporterRpId":"rimfrost","exporterDisplayName":"Rimfrost","timestamp":{now},"accounts":[{{"id":"{}","username":"","email":"","collections":[],"items":["#,
        id()
    ) + "\n";
    let entries = items.into_iter().filter(|item| is_portable(item.borrow())).map(|item| {
        let item = item.borrow();
        let mut entry = entry(item);
        let remainder = remainder::of(item, &read_back(&entry));
        if !remainder.is_empty() {
            entry["extensions"] = json!([{ "name": REMAINDER, "fields": remainder }]);
        }
        entry
    });
    append_lines(&mut json, entries);
    json + "\n]}]}\n"
}

/// Whether it has a passkey that has counted its signatures. The standard forbids handing one on, so
/// only Rimfrost finds it in the file.
pub fn stays_out_of_cxf(item: &Item) -> bool {
    is_portable(item) && passkey::of(item).iter().any(|passkey| passkey.counter > 0)
}

fn entry(item: &Item) -> Value {
    let mut entry = Entry { item, credentials: Vec::new(), placed: Vec::new() };
    match ItemKind::of(item) {
        Some(ItemKind::Login) => entry.login(),
        Some(ItemKind::Card) => entry.card(),
        Some(ItemKind::Identity) => IDENTITY
            .iter()
            .for_each(|credential| entry.add(credential, credential.0 == IDENTITY[0].0)),
        Some(ItemKind::SshKey) => entry.ssh_key(),
        _ => {}
    }
    entry.rest();
    let mut whole = json!({
        "id": id(),
        "title": item::name(item),
        "favorite": item::is_favorite(item),
        "tags": item::tags(item),
        "scope": { "urls": item::list(item, "urls"), "androidApps": [] },
        "credentials": entry.credentials,
    });
    for (key, date) in [("creationAt", dates::created(item)), ("modifiedAt", dates::updated(item))]
    {
        date.filter(|&date| date > 0).inspect(|&date| whole[key] = date.into());
    }
    whole
}

struct Entry<'a> {
    item: &'a Item,
    credentials: Vec<Value>,
    /// The item's fields that a credential holds.
    placed: Vec<&'static str>,
}

impl Entry<'_> {
    fn add(&mut self, &(kind, fields): &Credential, even_if_empty: bool) {
        let mut credential = json!({ "type": kind });
        let filled: Vec<_> =
            fields.iter().filter(|(.., key)| !item::text(self.item, key).is_empty()).collect();
        for &&(name, field_type, key) in &filled {
            credential[name] = json!({ "fieldType": field_type, "value": self.item[key] });
            self.placed.push(key);
        }
        self.credentials.extend((even_if_empty || !filled.is_empty()).then_some(credential));
    }

    fn login(&mut self) {
        self.add(&BASIC_AUTH, true);
        if let Some(settings) =
            Totp::parse(item::text(self.item, "totp")).ok().and_then(|totp| totp.as_cxf())
        {
            self.credentials.push(settings);
            self.placed.push("totp");
        }
        for passkey in passkey::of(self.item).into_iter().filter(|passkey| passkey.counter == 0) {
            let mut credential = json!({
                "type": "passkey",
                "credentialId": passkey.id,
                "rpId": passkey.rp_id,
                "username": passkey.user_name,
                "userDisplayName": passkey.user_display_name,
                "userHandle": passkey.user_handle,
                "key": passkey.secret,
            });
            if !passkey.extensions.is_empty() {
                credential["fido2Extensions"] = passkey.extensions.into();
            }
            self.credentials.push(credential);
        }
    }

    fn card(&mut self) {
        self.add(&CARD, true);
        let [month, year] =
            ["exp_month", "exp_year"].map(|key| item::text(self.item, key).parse::<u16>());
        if let (Ok(month @ 1..=12), Ok(year @ ..=9999)) = (month, year) {
            let year = if year < 100 { 2000 + year } else { year };
            self.credentials[0]["expiryDate"] =
                json!({ "fieldType": "year-month", "value": format!("{year:04}-{month:02}") });
            self.placed.extend(["exp_month", "exp_year"]);
        }
    }

    fn ssh_key(&mut self) {
        let (Some(der), Some(public)) =
            (ssh::to_pkcs8(item::text(self.item, "private_key")), ssh::Public::of(self.item))
        else {
            return;
        };
        let kind = public.public_key.split(' ').next();
        self.credentials.push(json!({ "type": "ssh-key", "keyType": kind, "privateKey": BASE64URL_NOPAD.encode(&der) }));
        self.placed.push("private_key");
    }

    /// The notes, and as custom fields whatever has no credential.
    fn rest(&mut self) {
        let notes = item::text(self.item, "notes");
        if !notes.is_empty() || self.credentials.is_empty() {
            self.credentials
                .push(json!({ "type": "note", "content": { "fieldType": TEXT, "value": notes } }));
        }
        let own = parts::of(self.item)
            .iter()
            .map(|part| (part.key, part.label, part.secret))
            .chain([("totp", "One-time secret", true)]);
        let own = own
            .filter(|(key, ..)| !self.placed.contains(key))
            .map(|(key, label, secret)| (label, item::text(self.item, key), secret));
        let custom =
            item::custom_fields(self.item).map(|field| (field.name, field.value, field.hidden));
        let fields: Vec<_> = own
            .filter(|(_, value, _)| !value.is_empty())
            .chain(custom)
            .map(|(label, value, hidden)| json!({ "fieldType": if hidden { CONCEALED } else { TEXT }, "label": label, "value": value }))
            .collect();
        if !fields.is_empty() {
            self.credentials.push(json!({ "type": "custom-fields", "fields": fields }));
        }
    }
}

fn id() -> String {
    BASE64URL_NOPAD.encode(&rimfrost_shared::random::<16>())
}
