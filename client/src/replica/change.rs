//! The journal's vocabulary. It is stored with postcard, which names nothing: the order of variants
//! and fields is the format, so add variants at the end and change nothing else.

use rimfrost_shared::wire::{Head, Record};
use rimfrost_shared::{CommitId, RecordId};
use serde::{Deserialize, Serialize};

use super::stored;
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

impl Change {
    pub fn has_records(&self) -> bool {
        matches!(self, Self::Accepted { records: Records::Changed(_) | Records::All(_), .. })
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
