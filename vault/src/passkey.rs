//! The passkeys of a login, under `passkeys`. One is never edited, so lists of them merge as sets.

use data_encoding::{BASE64URL_NOPAD, HEXLOWER_PERMISSIVE};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Item, dates, item};

const FORMAT: u32 = 1;

/// A WebAuthn credential. Bytes are base64url, without padding.
#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Passkey {
    format: u32,
    /// The credential's id.
    pub id: String,
    /// The private key, in PKCS #8, which names its algorithm.
    pub secret: String,
    pub rp_id: String,
    pub rp_name: String,
    pub user_handle: String,
    pub user_name: String,
    pub user_display_name: String,
    /// The signature counter that it was imported with. Synced passkeys do not count.
    pub counter: u32,
    pub discoverable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub created_at: Option<i64>,
    /// As the Credential Exchange Format's `fido2Extensions`.
    #[serde(skip_serializing_if = "Item::is_empty")]
    pub extensions: Item,
}

impl Passkey {
    /// `None` unless it has all that signing needs. Takes any spelling of base64.
    pub fn new(id: &str, rp_id: &str, secret: &str) -> Option<Self> {
        let (id, secret) = (base64url(id)?, base64url(secret)?);
        let passkey = Self {
            format: FORMAT,
            id,
            secret,
            rp_id: rp_id.into(),
            discoverable: true,
            ..Self::default()
        };
        (!rp_id.is_empty()).then_some(passkey)
    }

    /// One of Bitwarden's `fido2Credentials`, whose values are all texts.
    pub(crate) fn from_bitwarden(text: impl Fn(&str) -> String) -> Option<Self> {
        let id = text("credentialId");
        let id = match id.strip_prefix("b64.") {
            Some(id) => id.to_owned(),
            None => BASE64URL_NOPAD
                .encode(&HEXLOWER_PERMISSIVE.decode(id.replace('-', "").as_bytes()).ok()?),
        };
        Some(Self {
            rp_name: text("rpName"),
            user_handle: text("userHandle"),
            user_name: text("userName"),
            user_display_name: text("userDisplayName"),
            counter: text("counter").parse().unwrap_or(0),
            discoverable: text("discoverable") != "false",
            created_at: dates::parse(&text("creationDate")),
            ..Self::new(&id, &text("rpId"), &text("keyValue"))?
        })
    }
}

/// Those of a later format are left out here, and kept in the item.
pub fn of(login: &Item) -> Vec<Passkey> {
    let passkeys =
        item::array(login, "passkeys").iter().filter_map(|p| Passkey::deserialize(p).ok());
    passkeys.filter(|passkey| passkey.format == FORMAT).collect()
}

pub fn add(login: &mut Item, passkey: &Passkey) {
    item::push(login, "passkeys", serde_json::json!(passkey));
}

pub fn remove(login: &mut Item, id: &str) {
    let others = item::array(login, "passkeys").iter().filter(|passkey| passkey["id"] != id);
    let others: Value = others.cloned().collect();
    item::set(login, "passkeys", others);
}

pub(crate) fn base64url(base64: &str) -> Option<String> {
    let text = base64.trim().trim_end_matches('=').replace('+', "-").replace('/', "_");
    BASE64URL_NOPAD.decode(text.as_bytes()).is_ok_and(|bytes| !bytes.is_empty()).then_some(text)
}

/// The bytes of any spelling of base64.
#[cfg(feature = "transfer")]
pub(crate) fn bytes(base64: &str) -> Option<Vec<u8>> {
    BASE64URL_NOPAD.decode(base64url(base64)?.as_bytes()).ok()
}

/// A P-256 key and its public point as a passkey's `secret`. All such keys have one frame in PKCS #8.
#[cfg(feature = "transfer")]
pub(crate) fn p256(d: &[u8], x: &[u8], y: &[u8]) -> Option<String> {
    const HEAD: &[u8] = b"\x30\x81\x87\x02\x01\x00\x30\x13\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\
        \x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07\x04\x6d\x30\x6b\x02\x01\x01\x04\x20";
    const POINT: &[u8] = b"\xa1\x44\x03\x42\x00\x04";
    [d, x, y]
        .iter()
        .all(|part| part.len() == 32)
        .then(|| BASE64URL_NOPAD.encode(&[HEAD, d, POINT, x, y].concat()))
}
