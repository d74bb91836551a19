//! A device's copy of an account, as plain values with no I/O.
//!
//! Every step is first planned as a list of [`Change`]s, then stored, and only then applied.

mod change;
mod commit;
mod edit;
mod rebase;
mod stored;
mod verify;

use std::collections::{BTreeMap, BTreeSet, HashMap};

pub use change::{Attempt, Change, Edit, Records};
pub use commit::Commit;
pub use rebase::Standing;
use rimfrost_shared::RecordId;
use rimfrost_shared::keys::{DataKey, DoesNotOpen, Keyring, Vouched};
use rimfrost_shared::wire::{Head, Record};
pub use verify::{Floor, Pulled, Verified};

use crate::item::Text;

#[derive(Default)]
pub struct Replica {
    accepted: Option<Accepted>,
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
}

/// The last head that passed verification.
pub struct Accepted {
    pub head: Head,
    pub vouched: Vouched,
    pub keyring: Keyring,
    /// A repair took other records than the head vouches for, so a commit must follow.
    mended: bool,
}

/// A record as the server has it, and its text unless that is nonsense.
struct Synced {
    record: Record,
    text: Option<Text>,
}

impl Replica {
    pub fn accepted(&self) -> Option<&Accepted> {
        self.accepted.as_ref()
    }

    pub fn head(&self) -> Option<&Head> {
        self.accepted.as_ref().map(|accepted| &accepted.head)
    }

    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// The newest text of a record, which may be a deletion.
    pub fn text(&self, id: RecordId) -> Option<&Text> {
        self.edits.get(&id).map(|edit| &edit.text).or_else(|| self.synced_text(id))
    }

    pub fn texts(&self) -> impl Iterator<Item = (RecordId, &Text)> {
        let unedited = self.records.iter().filter(|(id, _)| !self.edits.contains_key(id));
        let synced = unedited.filter_map(|(id, synced)| Some((*id, synced.text.as_ref()?)));
        synced.chain(self.edits.iter().map(|(id, edit)| (*id, &edit.text)))
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.records.values().map(|synced| &synced.record)
    }

    pub fn waiting(&self) -> usize {
        self.edits.len()
    }

    /// How many edits will wait once `changes` are applied.
    pub fn waiting_after(&self, changes: &[Change]) -> usize {
        let touched = changes.iter().filter_map(|change| match change {
            Change::Edited(id, _) => Some((id, true)),
            Change::Withdrawn(id) => Some((id, false)),
            _ => None,
        });
        touched.collect::<HashMap<_, _>>().into_iter().fold(self.waiting(), |count, (id, waits)| {
            count + usize::from(waits) - usize::from(self.edits.contains_key(id))
        })
    }

    pub fn waiting_ids(&self) -> impl Iterator<Item = RecordId> {
        self.edits.keys().copied()
    }

    /// Whether a commit on this head was sent, and not seen to land.
    pub fn has_attempts(&self) -> bool {
        !self.attempts.is_empty()
    }

    /// The items outside the trash that wait for someone to choose a value.
    pub fn conflicted(&self) -> impl Iterator<Item = RecordId> {
        let synced = self.conflicted.iter().filter(|id| !self.edits.contains_key(id));
        let edited = self.edits.iter().filter(|(_, edit)| edit.text.awaits_choice());
        synced.chain(edited.map(|(id, _)| id)).copied()
    }

    pub fn resealing(&self) -> usize {
        self.under_retired_keys.len()
    }

    pub fn unreadable(&self) -> impl Iterator<Item = RecordId> {
        self.unreadable.iter().copied().filter(|id| !self.edits.contains_key(id))
    }

    pub fn draft(&self, name: &str) -> Option<&str> {
        self.drafts.get(name).map(String::as_str)
    }

    /// Forgets what `changes`, which start a journal, will say anew. The records stay where those
    /// bring a head alone: another process stored it, and this one may be in the middle of an edit.
    pub fn start_over(&mut self, changes: &[Change]) {
        let is_head_alone =
            |change| matches!(change, &Change::Accepted { records: Records::NotKept, .. });
        if changes.iter().any(is_head_alone) {
            (self.edits, self.attempts, self.drafts) = Default::default();
        } else {
            *self = Self::default();
        }
    }

    /// Applies changes that are stored. Fails only if they were stored under another key.
    pub fn apply(&mut self, key: &DataKey, changes: Vec<Change>) -> Result<(), DoesNotOpen> {
        for change in changes {
            match change {
                Change::Accepted { head, records } => self.accept(key, head, records)?,
                Change::Mended => self.mend(),
                Change::Edited(id, edit) => drop(self.edits.insert(id, edit)),
                Change::Withdrawn(id) => drop(self.edits.remove(&id)),
                Change::Attempted(attempt) => self.attempts.push(attempt),
                Change::Drafted(name, Some(json)) => drop(self.drafts.insert(name, json)),
                Change::Drafted(name, None) => drop(self.drafts.remove(&name)),
            }
        }
        Ok(())
    }

    /// The changes that build this replica from nothing.
    pub fn snapshot(&self, with_records: bool) -> Vec<Change> {
        let mut changes = Vec::new();
        if let Some(Accepted { head, mended, .. }) = &self.accepted {
            let all = (with_records && self.complete).then(|| self.records().cloned().collect());
            let records = all.map_or(Records::NotKept, Records::All);
            changes.push(Change::Accepted { head: head.clone(), records });
            changes.extend(mended.then_some(Change::Mended));
        }
        changes.extend(self.attempts.iter().cloned().map(Change::Attempted));
        changes.extend(self.unsent());
        changes
    }

    /// The changes that hold what only this device has.
    pub fn unsent(&self) -> impl Iterator<Item = Change> {
        let edits = self.edits.iter().map(|(id, edit)| Change::Edited(*id, edit.clone()));
        let draft =
            |(name, json): (&String, &String)| Change::Drafted(name.clone(), Some(json.clone()));
        edits.chain(self.drafts.iter().map(draft))
    }

    fn synced_text(&self, id: RecordId) -> Option<&Text> {
        self.records.get(&id)?.text.as_ref()
    }

    fn accept(&mut self, key: &DataKey, head: Head, records: Records) -> Result<(), DoesNotOpen> {
        let (keyring, vouched) = Keyring::open_head(key, &head)?;
        // A commit lands only on the head that it was built on.
        let has_moved = self.head() != Some(&head);
        if has_moved {
            self.attempts.clear();
        }
        let records = match records {
            Records::Changed(records) => records,
            Records::All(records) => {
                self.records = HashMap::with_capacity(records.len());
                self.under_retired_keys.clear();
                self.unreadable.clear();
                self.conflicted.clear();
                self.complete = true;
                records
            }
            Records::NotKept => {
                self.complete &= !has_moved;
                Vec::new()
            }
        };
        for record in records {
            let opened = keyring.open_record(&record).ok();
            let is_old = opened.is_some() && record.epoch < head.epoch;
            let text = opened.and_then(|padded| Text::parse(padded).ok());
            mark(&mut self.under_retired_keys, record.id, is_old);
            mark(&mut self.unreadable, record.id, text.is_none());
            mark(&mut self.conflicted, record.id, text.as_ref().is_some_and(Text::awaits_choice));
            self.records.insert(record.id, Synced { record, text });
        }
        self.accepted = Some(Accepted { head, vouched, keyring, mended: false });
        Ok(())
    }

    fn mend(&mut self) {
        if let (Some(accepted), true) = (&mut self.accepted, self.complete) {
            let records = self.records.values().map(|synced| &synced.record);
            accepted.vouched.digest = accepted.keyring.digest(records);
            accepted.mended = true;
        }
    }
}

fn mark(set: &mut BTreeSet<RecordId>, id: RecordId, is_member: bool) {
    if is_member {
        set.insert(id);
    } else {
        set.remove(&id);
    }
}

fn open_text(keyring: &Keyring, record: &Record) -> Option<Text> {
    Text::parse(keyring.open_record(record).ok()?).ok()
}
