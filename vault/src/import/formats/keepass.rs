//! The entries of a KeePass database, or of its XML. `crate::kdbx` has the bytes of both.

use std::collections::HashMap;

use data_encoding::{BASE32_NOPAD, HEXUPPER};
use rimfrost_shared::limits::ITEM_BYTES;
use serde_json::Value;

use super::otpauth::{Otp, parameter};
use crate::export::remainder::Remainder;
use crate::import::draft::Draft;
use crate::import::{Job, Reason, Refusal, Remark, unseal};
use crate::kdbx::{self, Database, Entry};
use crate::passkey::{self, Passkey};
use crate::{Item, ItemKind, calendar, export, parts};

pub const REFERENCE: &str = "{REF:";
/// The letters by which a reference names the standard fields. `I` is the entry's id.
const LETTERS: [(u8, &str); 5] =
    [(b'T', "Title"), (b'U', "UserName"), (b'P', "Password"), (b'A', "URL"), (b'N', "Notes")];
/// How many references one value may follow, so that a loop among them ends.
const FUEL: usize = 32;

/// KeePassXC's names for a passkey's id, key, site, user and user's handle.
pub const PASSKEY: [&str; 5] = [
    "KPEX_PASSKEY_CREDENTIAL_ID",
    "KPEX_PASSKEY_PRIVATE_KEY_PEM",
    "KPEX_PASSKEY_RELYING_PARTY",
    "KPEX_PASSKEY_USERNAME",
    "KPEX_PASSKEY_USER_HANDLE",
];
/// Several programs take names that start so for further addresses.
pub const MORE_URLS: &str = "KP2A_URL";
/// The key of an entry's custom data under which an export names a kind that has parts.
pub const KIND: &str = "rimfrost_kind";

pub fn read_database(bytes: &[u8], job: &mut Job) -> Result<(), Refusal> {
    job.reading.source = "KeePass database";
    let (password, key_file) = (job.password().ok(), job.settings.key_file.as_ref());
    read(&kdbx::open(bytes, password, key_file.map(|file| file.as_slice()))?, job)
}

pub fn read_xml(text: &str, job: &mut Job) -> Result<(), Refusal> {
    job.reading.source = "KeePass XML";
    read(&kdbx::read_xml(text)?, job)
}

fn read(database: &Database, job: &mut Job) -> Result<(), Refusal> {
    job.allow_for(database.xml_bytes);
    let mut references = References { entries: &database.entries, indexes: HashMap::new() };
    for entry in &database.entries {
        let is_text = entry.strings.iter().try_for_each(|string| job.check_text(&string.value));
        let mut resolved = entry.clone();
        let mut bytes = 0;
        for string in &mut resolved.strings {
            // Past this the item is refused for its size, whatever more its references would add.
            if bytes <= ITEM_BYTES {
                string.value = references.resolve(&string.value, &mut { FUEL });
            }
            bytes += string.value.len();
        }
        let mut draft = draft(&resolved);
        let (path, is_binned) = database.path(entry.group);
        draft.tag(&path);
        draft.flag("trashed", is_binned);
        for (name, content) in &entry.files {
            match database.content(content) {
                Some(content) => draft.attach(name, content),
                None => draft.remarks.push(Remark::MissingFile),
            }
        }
        let is_whole = !draft.remainder.as_ref().is_some_and(Remainder::is_broken);
        job.add_next(is_text.and(is_whole.then_some(draft).ok_or(Reason::Malformed)))?;
    }
    Ok(())
}

fn draft(entry: &Entry) -> Draft {
    let mut draft = Draft::of(entry.data(KIND).and_then(ItemKind::named));
    let (totp, passkey) = (one_time_secret(entry), read_passkey(entry));
    let labels: Vec<_> =
        draft.kind.map(parts::of_kind).into_iter().flatten().map(|part| part.label).collect();
    // Each program has its own order, and a remainder must not take that for an edit.
    let mut strings: Vec<_> = entry.strings.iter().collect();
    strings.sort_by_key(|string| (string.key != "URL", &string.key));
    for string in strings {
        let (key, value) = (string.key.as_str(), string.value.as_str());
        draft.remarks.extend(value.contains(REFERENCE).then_some(Remark::Reference));
        match key {
            "Title" => draft.title(value),
            "UserName" => draft.username(value),
            "Password" => draft.password(value),
            "Notes" => draft.notes(value),
            _ if key == "URL" || key.starts_with(MORE_URLS) => draft.url(value),
            _ if totp.as_ref().is_some_and(|(_, start)| key.starts_with(start))
                && is_otp_key(key) => {}
            _ if passkey.is_some() && PASSKEY.contains(&key) => {}
            _ if passkey.is_some() && key.starts_with("KPEX_PASSKEY_FLAG") => {
                draft.detail(key, value.into())
            }
            _ if labels.contains(&key) => draft.part(&[key], key, value, string.is_protected),
            _ => draft.field(key, value, string.is_protected),
        }
    }
    totp.iter().for_each(|(secret, _)| draft.totp(secret));
    if passkey.is_some() || !entry.text(PASSKEY[1]).is_empty() {
        draft.passkey(passkey, &Value::Null);
    }
    entry.tags.split([';', ',']).for_each(|tag| draft.tag(tag));
    draft.date("created_at", entry.created);
    draft.date("updated_at", entry.modified);
    draft.field("Expires", &entry.expires.and_then(calendar::rfc3339).unwrap_or_default(), false);

    // A version was replaced when the next one was made.
    let next = entry.history.iter().skip(1).chain([entry]);
    for (old, new) in entry
        .history
        .iter()
        .zip(next)
        .filter(|(old, new)| old.text("Password") != new.text("Password"))
    {
        draft.earlier(old.text("Password"), new.modified);
    }
    draft.remainder =
        entry.data(export::remainder::KEY).map(|json| Remainder::parse(json, Some(through_entry)));
    draft
}

/// What an item's entry reads as, less its remainder.
pub fn through_entry(item: &Item) -> Item {
    draft(&export::keepass_entry(item)).finish()
}

fn is_otp_key(key: &str) -> bool {
    matches!(key, "otp" | "TOTP Seed" | "TOTP Settings") || key.starts_with("TimeOtp-")
}

/// The secret as KeePassXC, two plugins or KeePass itself keep it, and how its fields' names start.
fn one_time_secret(entry: &Entry) -> Option<(String, &'static str)> {
    let text = |key: &str| entry.text(key).trim().to_owned();
    let (otp, seed) = (text("otp"), text("TOTP Seed"));
    if let Some(key) = parameter(&otp, "key").filter(|_| !otp.contains("://")) {
        let [kind, algorithm, digits, period, counter] =
            ["type", "otpHashMode", "size", "step", "counter"]
                .map(|name| parameter(&otp, name).unwrap_or("").into());
        let secret = key.replace("%3d", "").replace("%3D", "");
        Some((
            Otp { kind, secret, algorithm, digits, period, counter, ..Otp::default() }.link(),
            "otp",
        ))
    } else if !otp.is_empty() {
        Some((otp, "otp"))
    } else if !seed.is_empty() {
        let settings = text("TOTP Settings");
        let mut settings = settings.split(';').map(String::from);
        let (period, digits) =
            (settings.next().unwrap_or_default(), settings.next().unwrap_or_default());
        let (kind, digits) =
            if digits == "S" { ("steam".into(), String::new()) } else { (String::new(), digits) };
        Some((Otp { kind, secret: seed, period, digits, ..Otp::default() }.link(), "TOTP S"))
    } else {
        let spellings = [
            text("TimeOtp-Secret-Base32"),
            BASE32_NOPAD.encode(&unseal::hex(&text("TimeOtp-Secret-Hex")).ok()?),
            BASE32_NOPAD.encode(&unseal::base64(&text("TimeOtp-Secret-Base64")).ok()?),
            BASE32_NOPAD.encode(entry.text("TimeOtp-Secret").as_bytes()),
        ];
        let otp = Otp {
            secret: spellings.into_iter().find(|secret| !secret.is_empty())?,
            algorithm: text("TimeOtp-Algorithm").replace("HMAC", "").replace('-', ""),
            digits: text("TimeOtp-Length"),
            period: text("TimeOtp-Period"),
            ..Otp::default()
        };
        Some((otp.link(), "TimeOtp-"))
    }
}

fn read_passkey(entry: &Entry) -> Option<Passkey> {
    let [id, pem, site, user, handle] = PASSKEY.map(|key| entry.text(key));
    let id = if id.is_empty() { entry.text("KPEX_PASSKEY_GENERATED_USER_ID") } else { id };
    let body = pem
        .trim()
        .strip_prefix("-----BEGIN PRIVATE KEY-----")?
        .strip_suffix("-----END PRIVATE KEY-----")?;
    let mut passkey = Passkey::new(id, site, &body.replace(char::is_whitespace, ""))?;
    passkey.user_name = user.into();
    passkey.user_handle = passkey::base64url(handle).unwrap_or_default();
    Some(passkey)
}

/// Resolves `{REF:P@I:id}`: the password of the entry with that id, and so on for other letters.
struct References<'a> {
    entries: &'a [Entry],
    /// For each letter that has been searched by: the first entry with each value, in upper case.
    indexes: HashMap<u8, HashMap<String, &'a Entry>>,
}

impl<'a> References<'a> {
    fn resolve(&mut self, text: &str, fuel: &mut usize) -> String {
        let mut pieces = text.split(REFERENCE);
        let mut resolved = String::from(pieces.next().unwrap_or(""));
        for piece in pieces {
            let may_follow = *fuel > 0 && resolved.len() < ITEM_BYTES;
            let found = piece
                .split_once('}')
                .filter(|_| may_follow)
                .and_then(|(inside, after)| Some((self.find(inside)?, after)));
            match found.filter(|(value, _)| value.len() < ITEM_BYTES) {
                Some((value, after)) => {
                    *fuel -= 1;
                    resolved.extend([&self.resolve(&value, fuel), after]);
                }
                None => resolved.extend([REFERENCE, piece]),
            }
        }
        resolved
    }

    fn find(&mut self, reference: &str) -> Option<String> {
        let reference = reference.to_uppercase();
        let (&[wanted, b'@', searched, b':'], _) = reference.as_bytes().split_first_chunk()? else {
            return None;
        };
        let entries = self.entries.iter().rev();
        let index = || {
            entries
                .filter_map(|entry| Some((field(entry, searched)?.to_uppercase(), entry)))
                .collect()
        };
        field(self.indexes.entry(searched).or_insert_with(index).get(reference.get(4..)?)?, wanted)
    }
}

fn field(entry: &Entry, letter: u8) -> Option<String> {
    match LETTERS.iter().find(|(known, _)| *known == letter) {
        Some((_, key)) => Some(entry.text(key).into()),
        None => (letter == b'I').then(|| HEXUPPER.encode(&entry.id)),
    }
}
