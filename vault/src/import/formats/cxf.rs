//! The FIDO Alliance's Credential Exchange Format, version 1: a whole file, or one account of it.

use std::collections::HashMap;

use serde_json::Value;

use super::otpauth::Otp;
use crate::export::remainder::Remainder;
use crate::import::draft::Draft;
use crate::import::json::{Document, Fields, Format, Json, text};
use crate::import::{Job, MAX_ROWS, Refusal};
use crate::passkey::{self, Passkey};
use crate::{Item, ItemKind, ssh};

/// The extension of an item that holds its remainder.
pub const REMAINDER: &str = "rimfrost/remainder_1";
const COLLECTION_DEPTH: usize = 32;

/// The kinds that credentials stand for. Of an item's credentials, the one that is first here decides.
const KINDS: [(&str, ItemKind); 9] = [
    ("basic-auth", ItemKind::Login),
    ("passkey", ItemKind::Login),
    ("credit-card", ItemKind::Card),
    ("ssh-key", ItemKind::SshKey),
    ("person-name", ItemKind::Identity),
    ("address", ItemKind::Identity),
    ("passport", ItemKind::Identity),
    ("drivers-license", ItemKind::Identity),
    ("identity-document", ItemKind::Identity),
];

pub const JSON: Format = Format {
    source: "Credential Exchange Format",
    fits: |file| {
        let is_account = |account: Json| account.get("items").has_entry_with(&["credentials"]);
        (file.has("exporterRpId") && file.has("accounts"))
            || is_account(file.whole)
            || file.get("accounts").elements().take(20).any(is_account)
    },
    read,
};

/// The paths of an account's collections, and which of them each item is in, by its id.
#[derive(Default)]
struct Collections {
    /// Each one's title, and its parent's place in this list.
    titles: Vec<(String, Option<usize>)>,
    of_item: HashMap<String, Vec<usize>>,
}

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    let lone = (!file.has("accounts")).then_some(file.whole);
    file.get("accounts").elements().chain(lone).try_for_each(|account| {
        let mut collections = Collections::default();
        collections.add_all(account.get("collections"), None, 0)?;
        job.each(account.get("items"), |entry| {
            let mut draft = draft(entry)?;
            collections.paths(&entry.text("id")).for_each(|path| draft.tag(&path));
            Some(draft)
        })
    })
}

impl Collections {
    fn add_all(&mut self, list: Json, parent: Option<usize>, depth: usize) -> Result<(), Refusal> {
        for collection in list.elements() {
            let at = self.titles.len();
            self.titles.push((collection.get("title").text(), parent));
            for link in collection.get("items").bounded()? {
                self.of_item.entry(link.get("item").text()).or_default().push(at);
            }
            if depth > COLLECTION_DEPTH || self.titles.len().max(self.of_item.len()) > MAX_ROWS {
                return Err(Refusal::TooMany);
            }
            self.add_all(collection.get("subCollections"), Some(at), depth + 1)?;
        }
        Ok(())
    }

    fn paths(&self, id: &str) -> impl Iterator<Item = String> {
        self.of_item.get(id).into_iter().flatten().map(|&at| {
            let line = std::iter::successors(Some(at), |&at| self.titles[at].1);
            let mut titles: Vec<_> = line.map(|at| self.titles[at].0.as_str()).collect();
            titles.reverse();
            titles.join("/")
        })
    }
}

fn draft(entry: &Value) -> Option<Draft> {
    let credentials = entry["credentials"].as_array()?;
    let kind = KINDS
        .iter()
        .find(|(name, _)| credentials.iter().any(|credential| credential["type"] == *name));
    let mut draft = Draft::of(kind.map(|&(_, kind)| kind));
    draft.title(&entry.text("title"));
    if let Some((name, _)) =
        kind.filter(|(_, kind)| *kind != ItemKind::Login && draft.get("title").is_empty())
    {
        draft.title(&(name[..1].to_uppercase() + &name[1..].replace('-', " ")));
    }
    draft.detail("subtitle", entry["subtitle"].clone());
    draft.flag("favorite", entry.is_on("favorite"));
    draft.dates(&entry["creationAt"], &entry["modifiedAt"]);
    entry.list("tags").iter().for_each(|tag| draft.tag(&text(tag)));
    entry["scope"].list("urls").iter().for_each(|url| draft.url(&text(url)));
    for app in entry["scope"].list("androidApps") {
        draft.url(&format!("androidapp://{}", app.text("bundleId")));
    }
    credentials.iter().for_each(|credential| read_credential(&mut draft, credential));
    // A passkey that stands alone tells its user.
    if let Some(passkey) = credentials
        .iter()
        .find(|c| c["type"] == "passkey")
        .filter(|_| draft.get("username").is_empty())
    {
        draft.username(&passkey.text("username"));
    }
    let own = entry.list("extensions").iter().find(|extension| extension["name"] == REMAINDER);
    draft.remainder =
        own.and_then(|own| Some(Remainder::new(own["fields"].as_object()?.clone(), None)));
    Some(draft)
}

/// What an entry reads as, less its remainder.
pub fn read_back(entry: &Value) -> Item {
    draft(entry).unwrap_or_default().finish()
}

fn read_credential(draft: &mut Draft, credential: &Value) {
    let kind = credential.text("type");
    match &*kind {
        "passkey" => draft.passkey(read_passkey(credential), credential),
        "totp" => {
            let [issuer, account] = ["issuer", "username"].map(|key| credential.text(key).into());
            let mut otp = Otp { issuer, account, ..Otp::with_settings(credential, "algorithm") };
            if otp.algorithm == "steam" {
                otp.kind = std::mem::take(&mut otp.algorithm);
            }
            draft.totp(&otp.link());
        }
        "file" => {
            draft.attach_from(
                format!("documents/{}", credential.text("id")),
                Some(&credential.text("name")),
            );
            draft.detail("file", credential["name"].clone());
        }
        "item-reference" => draft.detail("reference", credential["reference"].clone()),
        "custom-fields" => {
            credential.list("fields").iter().for_each(|field| read_field(draft, &kind, "", field))
        }
        _ => {
            let members =
                credential.members().filter(|(key, _)| !matches!(*key, "type" | "extensions"));
            members.for_each(|(key, field)| read_field(draft, &kind, key, field));
        }
    }
}

/// A field is `{fieldType, value, label}`, or a bare text.
fn read_field(draft: &mut Draft, credential: &str, key: &str, field: &Value) {
    let value = text(field.get("value").unwrap_or(field));
    let label = field["label"].as_str().unwrap_or(key);
    let hidden = field["fieldType"] == "concealed-string" || !field.is_object();
    match (credential, key) {
        ("basic-auth" | "api-key", "username") => draft.username(&value),
        ("basic-auth" | "generated-password", "password")
        | ("api-key", "key")
        | ("wifi", "passphrase") => draft.text("password", label, &value),
        ("api-key", "url") => draft.url(&value),
        ("note", "content") => draft.notes(&value),
        ("ssh-key", "privateKey") => {
            let armored = passkey::bytes(&value).map(|der| ssh::from_pkcs8(&der).to_string());
            draft.part(&[key], "Private key", armored.as_deref().unwrap_or(&value), true);
        }
        ("ssh-key", "keyType") => draft.detail(key, value.into()),
        ("ssh-key", "keyComment") => draft.field("Comment", &value, false),
        ("custom-fields", _) => draft.field(label, &value, hidden),
        _ => draft.part(&[key], label, &value, hidden),
    }
}

fn read_passkey(credential: &Value) -> Option<Passkey> {
    let mut passkey = Passkey::new(
        &credential.text("credentialId"),
        &credential.text("rpId"),
        &credential.text("key"),
    )?;
    passkey.user_handle = passkey::base64url(&credential.text("userHandle")).unwrap_or_default();
    passkey.user_name = credential.text("username").into();
    passkey.user_display_name = credential.text("userDisplayName").into();
    passkey.extensions = credential["fido2Extensions"].as_object().cloned().unwrap_or_default();
    Some(passkey)
}
