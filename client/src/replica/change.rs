//! The journal's vocabulary. It is stored with postcard, which names nothing: the order of variants
//! and fields is the format, so add variants at the end and change nothing else.

use rimfrost_shared::wire::{Head, Record};
use rimfrost_shared::{AccountId, Ciphertext, CommitId, RecordId, SpaceId};
use serde::{Deserialize, Serialize};
use zeroize::{Zeroize, ZeroizeOnDrop};

use super::{Link, stored};
use crate::item::Text;

#[derive(Serialize, Deserialize)]
pub enum Change {
    /// A head and its records, together, so that the cursor always stays with the data.
    Accepted {
        #[serde(with = "stored::Head")]
        head: Head,
        records: Records,
    },
    /// The records just accepted are not those that their head vouches for.
    Mended,
    Edited(RecordId, Edit),
    /// The server has this edit, or something that covers it.
    Withdrawn(RecordId),
    Attempted(Attempt),
    Drafted(String, Option<String>),

    // Format 2.
    /// The log went through these heads.
    Passed(Vec<Link>),
    /// The log's history is another from here on.
    Rejoined,
    /// Changes to a space. All others are to the account's own log.
    InSpace(SpaceId, Vec<Change>),
    /// Nothing of this space is kept any more.
    Dropped(SpaceId),
    /// A space's roster from entry `from` on, and the key of its newest epoch.
    Rostered {
        from: usize,
        entries: Vec<Ciphertext>,
        key: StoredKey,
    },
    /// The members whom this device has set out to remove.
    Removing(Vec<AccountId>),
    /// How much of the roster the person has been shown.
    Shown(usize),
}

#[derive(Serialize, Deserialize)]
pub enum Records {
    Changed(#[serde(with = "stored::records")] Vec<Record>),
    All(#[serde(with = "stored::records")] Vec<Record>),
    /// The device remembers heads alone.
    NotKept,
}

/// An edit that the server does not have.
#[derive(Clone, Serialize, Deserialize)]
pub struct Edit {
    pub text: Text,
    /// The synced text that it was made on.
    pub base: Option<Text>,
}

/// A commit that was sent. Should its answer be lost, a pull shows whether it landed.
#[derive(Clone, Serialize, Deserialize)]
pub struct Attempt {
    pub commit_id: CommitId,
    pub sent: Vec<(RecordId, Text)>,
}

#[derive(Serialize, Deserialize, Zeroize, ZeroizeOnDrop)]
pub struct StoredKey(pub [u8; 32]);

impl Change {
    /// A record that the server has never had.
    pub fn added(id: RecordId, text: Text) -> Self {
        Self::Edited(id, Edit { text, base: None })
    }

    pub fn has_records(&self) -> bool {
        matches!(self, Self::Accepted { records: Records::Changed(_) | Records::All(_), .. })
    }

    pub fn has_all_records(&self) -> bool {
        matches!(self, Self::Accepted { records: Records::All(_), .. })
    }

    /// The records that `changes` bring, to whichever log.
    pub fn records_in(changes: &mut [Self]) -> Vec<&mut Records> {
        let mut all = Vec::new();
        for change in changes {
            match change {
                Self::Accepted { records, .. } => all.push(records),
                Self::InSpace(_, changes) => all.extend(Self::records_in(changes)),
                _ => {}
            }
        }
        all
    }

    /// The records whose text this may change, if it leaves the others alone.
    pub fn ids(&self) -> Vec<RecordId> {
        match self {
            Self::Accepted {
                records: Records::Changed(records) | Records::All(records), ..
            } => records.iter().map(|record| record.id).collect(),
            Self::Edited(id, _) | Self::Withdrawn(id) => vec![*id],
            _ => Vec::new(),
        }
    }
}
