//! Recognising the items that a vault already has.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::Attachment;
use crate::letters::bare;
use crate::{Item, ItemKind, bundle, convert, export, item, passkey};

/// Fields that change while an item stays the same one.
const INCIDENTAL: [&str; 12] = [
    "conflicts",
    "created_at",
    "favorite",
    "history",
    "imported",
    "password",
    "password_changed_at",
    "public_key",
    "reprompt",
    "tags",
    "trashed",
    "updated_at",
];

type Hash = [u8; 32];
/// The first letters of a name, since the engine tidies and shortens it, and a size.
type Outline = (String, u64);

#[derive(Default)]
pub struct Known {
    /// By an item's identity and one of its passwords: whether all such items are in the trash.
    trashed: HashMap<(Hash, Hash), bool>,
    /// An item's identity, and one of its files.
    files: HashSet<(Hash, Outline)>,
    pub has_seed: bool,
}

impl Known {
    pub fn add(&mut self, item: &Item) {
        let (identity, trashed) = (identity(item), item::is_trashed(item));
        self.has_seed |= ItemKind::of(item) == Some(ItemKind::Seed) && !trashed;
        // An old file is no news when the password has been changed here since.
        let earlier = item::history(item).into_iter().filter_map(|earlier| earlier.password);
        for password in earlier.chain([item::text(item, "password").into()]) {
            *self.trashed.entry((identity, hash(&password))).or_insert(true) &= trashed;
        }
        self.files.extend(bundle::outline(item).map(|file| (identity, outline(file))));
    }

    pub fn is_empty(&self) -> bool {
        self.trashed.is_empty()
    }

    /// A copy in the trash does not count, unless this one is bound for the trash too. Nor does one
    /// that lacks its files.
    pub fn contains(&self, item: &Item, files: &[Attachment]) -> bool {
        let identity = identity(item);
        let trashed = self.trashed.get(&(identity, hash(item::text(item, "password"))));
        let beside = files.iter().map(|file| (file.name.as_str(), file.content.len() as u64));
        trashed.is_some_and(|&trashed| !trashed || item::is_trashed(item))
            && beside
                .chain(bundle::outline(item))
                .all(|file| self.files.contains(&(identity, outline(file))))
    }
}

fn outline((name, size): (&str, u64)) -> Outline {
    (bare(name).chars().take(40).collect(), size)
}

fn identity(item: &Item) -> Hash {
    // The first release made notes of cards, and the same file must add nothing now.
    let mut item = convert::converted(item).unwrap_or_else(|| item.clone());
    export::drop_local_fields(&mut item);
    item.retain(|key, _| ![bundle::STORED, bundle::ATTACHMENTS].contains(&key.as_str()));
    let item = &item;
    let kind = ItemKind::of(item);
    let counts = |key: &str| match kind {
        Some(ItemKind::Seed) => key == "fingerprint",
        None => key != "trashed",
        Some(_) => !INCIDENTAL.contains(&key),
    };
    let essence = |key: &str, value: &Value| match (kind, key) {
        (Some(_), "fields") => json!(item::fields(item)),
        (Some(_), "passkeys") => {
            passkey::of(item).into_iter().map(|passkey| passkey.secret).collect()
        }
        _ => value.clone(),
    };
    let fields = item.iter().filter(|(key, value)| counts(key) && !item::is_empty(value));
    let mut fields: Value =
        fields.map(|(key, value)| (key.as_str(), essence(key, value))).collect();
    fields.sort_all_objects();
    hash(&fields.to_string())
}

fn hash(text: &str) -> Hash {
    Sha256::digest(text).into()
}
