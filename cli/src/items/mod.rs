//! Items as the command line names, shows and edits them.

pub mod fields;
mod lookup;
mod packed;

use data_encoding::HEXLOWER;
use rimfrost_client::{Log, RecordId, SpaceId};
use rimfrost_vault::{Item, ItemKind, item};

pub use self::lookup::{Match, find, has};
pub use self::packed::Packed;
use crate::terminal::{self, escape};

pub const SHORT_ID: usize = 8;

#[derive(Clone)]
pub struct Entry {
    pub id: RecordId,
    pub space: Option<SpaceId>,
    pub item: Item,
}

impl Entry {
    pub fn new(log: &Log, item: rimfrost_client::Item) -> Self {
        Self { id: item.id, space: log.space_id(), item: item.into_object() }
    }

    pub fn name(&self) -> &str {
        item::name(&self.item)
    }

    pub fn is(&self, kind: ItemKind) -> bool {
        ItemKind::of(&self.item) == Some(kind)
    }

    pub fn is_trashed(&self) -> bool {
        item::is_trashed(&self.item)
    }

    /// For a command that is about to hand over one of its values.
    pub fn warn_of_conflicts(&self) {
        let name = escape::line(self.name());
        for field in fields::in_conflict(&self.item).map(|field| escape::line(field)) {
            terminal::warn(format!(
                "two devices set {field} differently in \"{name}\": \
                 `get --all` shows both, and `edit` settles it"
            ));
        }
    }

    /// In hexadecimal, which unlike base64url never looks like an option.
    pub fn hex_id(&self) -> String {
        HEXLOWER.encode(&self.id.0)
    }

    pub fn has_id(&self, typed: &str) -> bool {
        typed.len() >= SHORT_ID && self.hex_id().starts_with(typed)
    }

    /// Id, kind, name and username.
    pub fn row(&self) -> [String; 4] {
        let [kind, name, username] = summary(&self.item);
        [self.hex_id()[..SHORT_ID].into(), kind, name, username]
    }
}

/// ItemKind, name and username.
pub fn summary(item: &Item) -> [String; 3] {
    [item::text(item, "kind"), item::name(item), item::text(item, "username")].map(Into::into)
}
