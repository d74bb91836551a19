//! What a file holds.

use std::borrow::Borrow;
use std::sync::Arc;

use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Caution, Column, LeftOut, duplicates};
use crate::{Item, ItemKind};

/// Every entry of the file is among `items`, among `left_out`, or counted in a caution. Nothing is
/// stored until the caller stores `items`.
#[derive(Default)]
#[non_exhaustive]
pub struct Reading {
    /// What to call the format, such as "Bitwarden JSON".
    pub source: &'static str,
    pub items: Vec<Found>,
    pub left_out: Vec<LeftOut>,
    pub cautions: Vec<Caution>,
    /// How a table's columns were read; empty for other files.
    pub columns: Vec<Column>,
}

/// An item, kept as JSON, which takes a tenth of the memory. It serialises as the item.
pub struct Found {
    json: Box<RawValue>,
    pub files: Vec<Attachment>,
}

/// A file for the caller to store with its item.
#[derive(Clone)]
#[non_exhaustive]
pub struct Attachment {
    /// As the export has it: no path to write to.
    pub name: String,
    pub content: Arc<Vec<u8>>,
}

impl Reading {
    /// Drops the items that the vault already has, and says how many. A seed that is left will not
    /// displace the vault's default.
    pub fn drop_duplicates(
        &mut self,
        existing: impl IntoIterator<Item = impl Borrow<Item>>,
    ) -> usize {
        let mut known = duplicates::Known::default();
        existing.into_iter().for_each(|item| known.add(item.borrow()));
        let before = self.items.len();
        self.items.retain_mut(|found| {
            if known.is_empty() {
                return true;
            }
            let mut item = found.item();
            if known.has_seed && ItemKind::of(&item) == Some(ItemKind::Seed) {
                item.insert("rank".into(), 0.into());
                found.set(&item);
            }
            !known.contains(&item, &found.files)
        });
        before - self.items.len()
    }
}

impl Found {
    pub(crate) fn new(item: &Item) -> Self {
        let json = serde_json::value::to_raw_value(item).expect("an item is JSON");
        Self { json, files: Vec::new() }
    }

    pub fn item(&self) -> Item {
        serde_json::from_str(self.json.get()).expect("it was written from an item")
    }

    pub fn set(&mut self, item: &Item) {
        self.json = Self::new(item).json;
    }

    pub(super) fn bytes(&self) -> usize {
        self.json.get().len()
    }
}

impl Serialize for Found {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}

impl Attachment {
    /// By the name's ending, for the types that an app shows. It is a claim, like the name.
    pub fn media_type(&self) -> &'static str {
        match &*self.name.rsplit('.').next().unwrap_or("").to_ascii_lowercase() {
            "gif" => "image/gif",
            "jpeg" | "jpg" => "image/jpeg",
            "pdf" => "application/pdf",
            "png" => "image/png",
            "txt" => "text/plain",
            "webp" => "image/webp",
            _ => "application/octet-stream",
        }
    }
}
