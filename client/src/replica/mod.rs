//! A device's copy of one log, as plain values with no I/O. An account's own log and a space differ
//! only in what vouches for the records: [`own`] and [`shared`] hold all of that.
//!
//! Every step is first planned as a list of [`Change`]s, then stored, and only then applied.

mod apply;
mod change;
mod commit;
mod edit;
mod own;
mod rebase;
mod shared;
mod stored;
mod trail;
mod verify;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use change::{Attempt, Change, Edit, Records};
pub use commit::Draft;
pub use own::Own;
pub use rebase::Standing;
use rimfrost_shared::RecordId;
use rimfrost_shared::keys::{Chain, RecordKeys};
use rimfrost_shared::wire::{Head, Record};
pub use shared::{Shared, before_first_commit};
pub use trail::Link;
pub use verify::{Floor, Pulled, RosterNews, Verified};

use self::trail::Trail;
use crate::file::NamedFiles;
use crate::item::Text;

#[derive(Default)]
pub struct Replica {
    trust: Option<Trust>,
    accepted: Option<Accepted>,
    trail: Trail,
    records: HashMap<RecordId, Synced>,
    /// Whether `records` are all that the accepted head vouches for.
    complete: bool,
    edits: BTreeMap<RecordId, Edit>,
    /// Commits sent on top of the accepted head, whose fate is unknown.
    attempts: Vec<Attempt>,
    drafts: BTreeMap<String, String>,
    under_retired_keys: BTreeSet<RecordId>,
    unreadable: BTreeSet<RecordId>,
    conflicted: BTreeSet<RecordId>,
    reserved: BTreeSet<RecordId>,
    pub(crate) files: NamedFiles,
    /// The revs from before a repair. What it puts back goes above them, so that the next device to
    /// repair can tell that it is the later.
    revs_lost: HashMap<RecordId, u64>,
}

enum Trust {
    Own(Box<Own>),
    Shared(Box<Shared>),
}

/// The last head that passed verification.
struct Accepted {
    head: Head,
    chain: Chain,
    /// A repair took other records than the head vouches for, so a commit must follow.
    mended: bool,
}

/// A record as the server has it, and its text unless that is nonsense.
struct Synced {
    record: Record,
    text: Option<Text>,
}

impl Replica {
    pub fn own(&self) -> Option<&Own> {
        if let Some(Trust::Own(own)) = &self.trust { Some(own) } else { None }
    }

    pub fn shared(&self) -> Option<&Shared> {
        if let Some(Trust::Shared(shared)) = &self.trust { Some(shared) } else { None }
    }

    pub fn keys(&self) -> Option<&RecordKeys> {
        self.trust.as_ref().map(|trust| match trust {
            Trust::Own(own) => own.keyring.records(),
            Trust::Shared(shared) => shared.keyring.records(),
        })
    }

    pub fn head(&self) -> Option<&Head> {
        self.accepted.as_ref().map(|accepted| &accepted.head)
    }

    /// Empty before the first head.
    pub fn fingerprint(&self) -> String {
        match (&self.trust, self.head()) {
            (Some(Trust::Own(own)), _) => own.keyring.fingerprint(&own.vouched),
            (Some(Trust::Shared(shared)), Some(head)) => shared.fingerprint(head),
            _ => String::new(),
        }
    }

    /// Whether this whole copy's history went through a head with this chain.
    pub fn has_passed(&self, chain: Chain) -> bool {
        self.complete && self.trail.contains(chain)
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The newest text of a record, which may be a deletion.
    pub fn text(&self, id: RecordId) -> Option<&Text> {
        self.edits.get(&id).map(|edit| &edit.text).or_else(|| self.synced_text(id))
    }

    pub fn texts(&self) -> impl Iterator<Item = (RecordId, &Text)> {
        self.synced_texts().filter(|&(id, _)| !self.is_waiting(id)).chain(self.unsent_texts())
    }

    pub fn synced_texts(&self) -> impl Iterator<Item = (RecordId, &Text)> {
        self.records.iter().filter_map(|(id, synced)| Some((*id, synced.text.as_ref()?)))
    }

    pub fn unsent_texts(&self) -> impl Iterator<Item = (RecordId, &Text)> {
        self.edits.iter().map(|(id, edit)| (*id, &edit.text))
    }

    /// The engine's own records of one kind, found without a walk through the items.
    pub fn reserved(&self, kind: &str) -> impl Iterator<Item = (RecordId, &Text)> {
        let unedited = self.reserved.iter().filter(|id| !self.edits.contains_key(id));
        let synced = unedited.filter_map(|&id| Some((id, self.synced_text(id)?)));
        synced.chain(self.unsent_texts()).filter(move |(_, text)| text.kind() == Some(kind))
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.records.values().map(|synced| &synced.record)
    }

    pub fn revs(&self) -> HashMap<RecordId, u64> {
        self.records().map(|record| (record.id, record.rev)).collect()
    }

    pub fn stay_above(&mut self, mut revs: HashMap<RecordId, u64>) {
        revs.retain(|&id, _| self.is_waiting(id));
        self.revs_lost = revs;
    }

    pub fn waiting(&self) -> usize {
        self.edits.len()
    }

    pub fn is_waiting(&self, id: RecordId) -> bool {
        self.edits.contains_key(&id)
    }

    /// How many edits will wait once `changes` are applied.
    pub fn waiting_after<'a>(&self, changes: impl IntoIterator<Item = &'a Change>) -> usize {
        let touched = changes.into_iter().filter_map(|change| match change {
            Change::Edited(id, _) => Some((id, true)),
            Change::Withdrawn(id) => Some((id, false)),
            _ => None,
        });
        touched.collect::<HashMap<_, _>>().into_iter().fold(self.waiting(), |count, (id, waits)| {
            count + usize::from(waits) - usize::from(self.is_waiting(*id))
        })
    }

    /// Whether a commit on this head was sent, and not seen to land.
    pub fn has_attempts(&self) -> bool {
        !self.attempts.is_empty()
    }

    /// The items outside the trash that wait for someone to choose a value.
    pub fn conflicted(&self) -> impl Iterator<Item = RecordId> {
        let synced = self.conflicted.iter().copied().filter(|&id| !self.is_waiting(id));
        let edited = self.unsent_texts().filter(|(_, text)| text.awaits_choice());
        synced.chain(edited.map(|(id, _)| id))
    }

    pub fn resealing(&self) -> usize {
        self.under_retired_keys.len()
    }

    pub fn unreadable(&self) -> impl Iterator<Item = RecordId> {
        self.unreadable.iter().copied().filter(|&id| !self.is_waiting(id))
    }

    pub fn draft(&self, name: &str) -> Option<&str> {
        self.drafts.get(name).map(String::as_str)
    }

    pub fn drafts(&self) -> impl Iterator<Item = (&str, &str)> {
        self.drafts.iter().map(|(name, json)| (name.as_str(), json.as_str()))
    }

    fn synced_text(&self, id: RecordId) -> Option<&Text> {
        self.records.get(&id)?.text.as_ref()
    }
}

fn open_text(keys: &RecordKeys, record: &Record) -> Option<Text> {
    Text::parse(keys.open(record).ok()?).ok()
}
