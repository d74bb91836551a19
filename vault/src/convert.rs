//! Cards, identities, SSH keys and passkeys that an import has left as notes and custom fields.

use serde_json::{Value, json};

use crate::letters::bare;
use crate::passkey::{self, Passkey};
use crate::{Item, ItemKind, item, parts, ssh};

/// How the first release began the names of the fields that it made of Bitwarden's.
const PREFIXES: [(&str, ItemKind); 3] =
    [("card ", ItemKind::Card), ("identity ", ItemKind::Identity), ("sshKey ", ItemKind::SshKey)];
const PASSKEY_PREFIX: &str = "fido2Credentials ";

/// LastPass writes these as notes of `name:value` lines.
const NOTE_TYPES: [(&str, ItemKind); 3] = [
    ("NoteType:Credit Card", ItemKind::Card),
    ("NoteType:Address", ItemKind::Identity),
    ("NoteType:SSH Key", ItemKind::SshKey),
];

/// The item as what it stands for, if that is something else. No value is dropped: one that has no
/// place stays a custom field.
pub fn converted(item: &Item) -> Option<Item> {
    match ItemKind::of(item)? {
        ItemKind::Note => from_fields(item).or_else(|| from_lines(item)).or_else(|| from_pem(item)),
        ItemKind::Login => with_passkeys(item),
        _ => None,
    }
}

fn from_fields(note: &Item) -> Option<Item> {
    let kind = item::custom_fields(note).find_map(|field| {
        let prefixed = PREFIXES.iter().find(|(prefix, kind)| {
            let name = field.name.strip_prefix(prefix);
            name.is_some_and(|name| parts::place(&mut item::new(*kind), name, field.value))
        });
        match (bare(field.name).as_str(), bare(field.value).as_str()) {
            ("cardnumber" | "ccnum" | "ccnumber", _) | ("type", "creditcard") => {
                Some(ItemKind::Card)
            }
            ("type", "identity") => Some(ItemKind::Identity),
            _ => prefixed.map(|&(_, kind)| kind),
        }
    })?;
    let mut item = as_kind(note, kind);
    let prefix = PREFIXES.iter().find(|(_, its)| *its == kind)?.0;
    let is_left = |field: &&Value| {
        let [name, value] = ["name", "value"].map(|key| field[key].as_str().unwrap_or(""));
        !parts::place(&mut item, name.strip_prefix(prefix).unwrap_or(name), value)
    };
    let left = item::array(note, "fields").iter().filter(is_left).cloned().collect();
    item::set(&mut item, "fields", left);
    Some(item)
}

pub(crate) fn from_lines(note: &Item) -> Option<Item> {
    let (first, rest) = item::text(note, "notes").split_once('\n')?;
    let &(_, kind) = NOTE_TYPES.iter().find(|(line, _)| *line == first.trim_end())?;
    // The note's own text comes last, and may hold anything.
    let (lines, notes) = rest.split_once("\nNotes:").unwrap_or((rest, ""));
    let mut values: Vec<(&str, String)> = Vec::new();
    for line in lines.lines() {
        match (line.split_once(':'), values.last_mut()) {
            (Some((name, value)), _) => values.push((name, value.into())),
            (None, Some((_, value))) => value.extend(["\n", line]),
            (None, None) => return None,
        }
    }
    let mut item = as_kind(note, kind);
    item::set_text(&mut item, "notes", notes);
    // A date that was left empty is written as its commas.
    for (name, value) in values.into_iter().filter(|(_, value)| !value.trim_matches(',').is_empty())
    {
        if !parts::place(&mut item, if name == "Type" { "brand" } else { name }, &value) {
            item::push(&mut item, "fields", json!({ "name": name, "value": value }));
        }
    }
    Some(item)
}

/// Other private keys in PEM are as likely to be for TLS.
fn from_pem(note: &Item) -> Option<Item> {
    let text = item::text(note, "notes").trim();
    let is_key = text.starts_with("-----BEGIN OPENSSH ") && text.ends_with("PRIVATE KEY-----");
    (is_key && ssh::Public::of_key(text).is_ok()).then(|| {
        let mut item = as_kind(note, ItemKind::SshKey);
        item.remove("notes");
        parts::set(&mut item, "private_key", text);
        item
    })
}

fn with_passkeys(login: &Item) -> Option<Item> {
    let mut flattened: Vec<Vec<(&str, &str)>> = Vec::new();
    for field in item::custom_fields(login) {
        let Some(name) = field.name.strip_prefix(PASSKEY_PREFIX) else { continue };
        match flattened.last_mut().filter(|last| last.iter().all(|(seen, _)| *seen != name)) {
            Some(last) => last.push((name, field.value)),
            None => flattened.push(vec![(name, field.value)]),
        }
    }
    let mut item = flattened.first().map(|_| login.clone())?;
    for values in flattened {
        let text =
            |key: &str| values.iter().find(|(name, _)| *name == key).map_or("", |v| v.1).into();
        passkey::add(&mut item, &Passkey::from_bitwarden(text)?);
    }
    let is_left =
        |field: &&Value| !field["name"].as_str().is_some_and(|n| n.starts_with(PASSKEY_PREFIX));
    let left = item::array(login, "fields").iter().filter(is_left).cloned().collect();
    item::set(&mut item, "fields", left);
    Some(item)
}

fn as_kind(note: &Item, kind: ItemKind) -> Item {
    let mut item = note.clone();
    item::set_text(&mut item, "kind", kind.as_str());
    item
}
