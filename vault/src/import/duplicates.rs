//! Recognising the items that a vault already has.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::{Item, ItemKind, bundle, export, item};

/// Fields that change while an item stays the same one.
const INCIDENTAL: [&str; 10] = [
    "conflicts",
    "created_at",
    "favorite",
    "history",
    "imported",
    "password",
    "reprompt",
    "tags",
    "trashed",
    "updated_at",
];

type Hash = [u8; 32];

pub struct Known {
    /// By an item's identity and one of its passwords: whether all such items are in the trash.
    trashed: HashMap<(Hash, Hash), bool>,
    /// By an item's identity, the name and size of each of its files.
    files: HashSet<(Hash, Hash, u64)>,
    pub has_seed: bool,
}

impl Known {
    pub fn of<'a>(items: impl IntoIterator<Item = &'a Item>) -> Self {
        let mut known = Self { trashed: HashMap::new(), files: HashSet::new(), has_seed: false };
        for item in items {
            let (identity, trashed) = (identity(item), item::is_trashed(item));
            known.has_seed |= ItemKind::of(item) == Some(ItemKind::Seed) && !trashed;
            known
                .files
                .extend(bundle::outline(item).map(|(name, size)| (identity, hash(name), size)));
            // An old file is no news when the password has been changed here since.
            let earlier = item::history(item).into_iter().filter_map(|earlier| earlier.password);
            for password in earlier.chain([item::text(item, "password").into()]) {
                *known.trashed.entry((identity, hash(&password))).or_insert(true) &= trashed;
            }
        }
        known
    }

    /// A copy in the trash does not count, unless this one is bound for the trash too.
    pub fn contains(&self, item: &Item) -> bool {
        let key = (identity(item), hash(item::text(item, "password")));
        self.trashed.get(&key).is_some_and(|&trashed| !trashed || item::is_trashed(item))
            && bundle::outline(item)
                .all(|(name, size)| self.files.contains(&(key.0, hash(name), size)))
    }
}

fn identity(item: &Item) -> Hash {
    let counts = |key: &str| match ItemKind::of(item) {
        Some(ItemKind::Seed) => key == "fingerprint",
        None => key != "trashed" && !export::LOCAL_FIELDS.contains(&key),
        Some(_) => !INCIDENTAL.contains(&key) && !export::LOCAL_FIELDS.contains(&key),
    };
    let counts = |key: &str| counts(key) && ![bundle::STORED, bundle::ATTACHMENTS].contains(&key);
    let fields = item.iter().filter(|(key, value)| counts(key) && !item::is_empty(value));
    let mut fields: Value = fields.map(|(key, value)| (key.as_str(), value.clone())).collect();
    fields.sort_all_objects();
    hash(&fields.to_string())
}

fn hash(text: &str) -> Hash {
    Sha256::digest(text).into()
}
