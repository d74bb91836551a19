//! An unlocked account on this device: a replica, kept in step with its sealed journal.

mod checkpoint;
mod entry;
mod keys;
mod lost;
mod profile;
mod salts;
mod trail;

use std::collections::HashMap;
use std::sync::Arc;

pub use checkpoint::Checkpoint;
pub use profile::{HeldKey, Notice, Profile, StoredProfile, Unsettled};
use rimfrost_shared::RecordId;
use rimfrost_shared::keys::{Chain, DataKey, KeyId};
pub use trail::Link;

use self::entry::{Opened, damaged};
use self::trail::Trail;
use crate::api::to_json;
use crate::item::Text;
use crate::platform::{Store, Stored, Write, Written};
use crate::replica::{Change, Floor, Records, Replica};
use crate::{Error, Result, Retention};

/// What an entry costs to read, on top of its bytes.
const ENTRY_OVERHEAD: usize = 2 * 1024;
/// A journal is compacted when its tail outweighs its snapshot by this much.
const TAIL_ALLOWANCE: usize = 256 * 1024;

pub struct Local {
    store: Arc<dyn Store>,
    retention: Retention,
    key: DataKey,
    profile: StoredProfile,
    replica: Replica,
    trail: Trail,
    /// From a checkpoint: the head that it names, and the keys that it knew as retired.
    floor: Option<Floor>,
    retired: Vec<KeyId>,
    revision: u64,
    snapshot_bytes: usize,
    tail_bytes: usize,
    /// Each touched record's text as it was before, until the account reports the changes.
    before: HashMap<RecordId, Option<Text>>,
}

/// One atomic step.
#[derive(Default)]
pub struct Step {
    pub changes: Vec<Change>,
    /// The heads that it passes. With a `key`, they are the whole trail.
    pub trail: Vec<Link>,
    pub profile: Option<StoredProfile>,
    /// The key to move the journal to. The changes must then bring all records.
    pub key: Option<DataKey>,
}

impl From<Vec<Change>> for Step {
    fn from(changes: Vec<Change>) -> Self {
        Self { changes, ..Self::default() }
    }
}

impl Local {
    /// What a new account's first write holds: a profile, and an entry that starts its journal.
    pub fn first_write(key: &DataKey, profile: StoredProfile, now: u64) -> Write {
        // From the clock, so that a copy which was erased and made anew repeats no revision.
        let revision = now.max(1);
        let entry = Some(entry::seal(key, revision, true, &[], &[]));
        let profile = Some(to_json(&profile.born_at(revision)));
        Write { expected: None, revision, profile, entry, replaces: true }
    }

    pub fn open(
        store: Arc<dyn Store>,
        retention: Retention,
        key: DataKey,
        stored: Stored,
    ) -> Result<Self> {
        let mut local = Self {
            store,
            retention,
            key,
            profile: StoredProfile::parse(&stored.profile)?,
            replica: Replica::default(),
            trail: Trail::default(),
            floor: None,
            retired: Vec::new(),
            revision: 0,
            snapshot_bytes: 0,
            tail_bytes: 0,
            before: HashMap::new(),
        };
        local.replay(stored)?;
        local.before = HashMap::new();
        Ok(local)
    }

    pub fn key(&self) -> &DataKey {
        &self.key
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn profile(&self) -> &StoredProfile {
        &self.profile
    }

    pub fn replica(&self) -> &Replica {
        &self.replica
    }

    /// Whether this device's own history went through a head with this chain.
    pub fn has_passed(&self, chain: Chain) -> bool {
        self.trail.contains(chain)
    }

    /// The person has taken the server's word over the checkpoint's.
    pub fn forget_floor(&mut self) {
        self.floor = None;
    }

    /// The records whose text has changed since the last call.
    pub fn take_changed(&mut self) -> Vec<RecordId> {
        let before = std::mem::take(&mut self.before).into_iter();
        before
            .filter(|(id, text)| self.replica.text(*id) != text.as_ref())
            .map(|(id, _)| id)
            .collect()
    }

    /// Reads what other tabs or processes have written.
    pub async fn catch_up(&mut self) -> Result<()> {
        let stored = self.store.read(self.key.account(), self.revision).await?;
        self.replay(stored.ok_or(Error::Locked)?)
    }

    /// Plans a step and carries it out, planning again if someone else wrote first.
    pub async fn edit<T>(&mut self, plan: impl Fn(&Self) -> Result<(T, Step)>) -> Result<T> {
        loop {
            let (result, step) = plan(self)?;
            if self.commit(step).await? == Written::Done {
                return Ok(result);
            }
        }
    }

    pub async fn edit_profile(
        &mut self,
        change: impl Fn(&mut StoredProfile, &DataKey),
    ) -> Result<()> {
        self.catch_up().await?;
        self.edit(|local| {
            let mut profile = local.profile.clone();
            change(&mut profile, &local.key);
            Ok(((), Step { profile: Some(profile), ..Step::default() }))
        })
        .await
    }

    /// Stores a step, and only then applies it. If it is raced, this catches up instead.
    pub async fn commit(&mut self, step: Step) -> Result<Written> {
        let Step { mut changes, trail, profile, key } = step;
        let mut profile = profile.unwrap_or_else(|| self.profile.clone());
        if changes.is_empty() && profile == self.profile {
            return Ok(Written::Done);
        }
        profile.waiting = Some(self.replica.waiting_after(&changes));
        let replaces = key.is_some();
        if replaces {
            changes.splice(0..0, self.replica.unsent());
        }
        let (key, trail) = (key.unwrap_or_else(|| self.key.clone()), Trail::end_of(&trail));
        let entry =
            (!changes.is_empty()).then(|| self.next_entry(&key, replaces, &mut changes, trail));
        let json = (profile != self.profile).then(|| to_json(&profile));
        if self.write(json, entry, replaces).await? == Written::Raced {
            self.catch_up().await?;
            return Ok(Written::Raced);
        }
        (self.key, self.profile) = (key, profile);
        self.apply(Opened { replaces, changes, trail: trail.into() })?;
        self.compact_if_due().await;
        Ok(Written::Done)
    }

    async fn compact_if_due(&mut self) {
        if self.tail_bytes > self.snapshot_bytes + TAIL_ALLOWANCE {
            let snapshot = self.replica.snapshot(self.retention == Retention::Everything);
            let entry =
                entry::seal(&self.key, self.revision + 1, true, &snapshot, self.trail.links());
            drop(snapshot);
            // Without room for it the journal is still whole, so it waits for another tail.
            if self.write(None, Some(entry), true).await.is_err() {
                self.tail_bytes = 0;
            }
        }
    }

    /// Seals changes for the next revision, less the records if this device keeps none.
    fn next_entry(
        &self,
        key: &DataKey,
        replaces: bool,
        changes: &mut [Change],
        trail: &[Link],
    ) -> Vec<u8> {
        fn records(change: &mut Change) -> Option<&mut Records> {
            if let Change::Accepted { records, .. } = change { Some(records) } else { None }
        }
        let swap = |held: &mut Records, changes: &mut [Change]| {
            if let (Retention::HeadOnly, Some(own)) =
                (self.retention, changes.iter_mut().find_map(records))
            {
                std::mem::swap(held, own);
            }
        };
        let mut held = Records::NotKept;
        swap(&mut held, changes);
        let entry = entry::seal(key, self.revision + 1, replaces, changes, trail);
        swap(&mut held, changes);
        entry
    }

    async fn write(
        &mut self,
        profile: Option<Vec<u8>>,
        entry: Option<Vec<u8>>,
        replaces: bool,
    ) -> Result<Written> {
        let (bytes, revision) = (entry.as_ref().map_or(0, Vec::len), self.revision + 1);
        let write = Write { expected: Some(self.revision), revision, profile, entry, replaces };
        let written = self.store.write(self.key.account(), write).await?;
        if written == Written::Done {
            self.revision = revision;
            self.count(replaces, bytes);
        }
        Ok(written)
    }

    fn replay(&mut self, stored: Stored) -> Result<()> {
        let profile = StoredProfile::parse(&stored.profile)?;
        // Following a copy that was made anew would drop what only this one has.
        let would_lose = profile.born != self.profile.born && self.replica.waiting() > 0;
        if profile.key_id != self.key.id() || would_lose {
            return Err(Error::Locked);
        }
        for entry in stored.entries {
            let (revision, bytes) = (entry.revision, entry.sealed.len());
            let entry = entry::open(&self.key, entry)?;
            if entry.changes.iter().any(Change::has_records) {
                self.retention = Retention::Everything;
            }
            self.count(entry.replaces, bytes);
            self.apply(entry)?;
            self.revision = revision;
        }
        (self.profile, self.revision) = (profile, stored.revision);
        Ok(())
    }

    fn apply(&mut self, Opened { replaces, changes, trail }: Opened) -> Result<()> {
        let all = replaces.then(|| self.replica.texts().map(|(id, _)| id)).into_iter().flatten();
        for id in all.chain(changes.iter().flat_map(Change::ids)) {
            self.before.entry(id).or_insert_with(|| self.replica.text(id).cloned());
        }
        if replaces {
            self.replica.start_over(&changes);
            self.trail = Trail::default();
        }
        self.trail.extend(&trail);
        Ok(self.replica.apply(&self.key, changes).map_err(|_| damaged())?)
    }

    fn count(&mut self, replaces: bool, bytes: usize) {
        if replaces {
            (self.snapshot_bytes, self.tail_bytes) = (bytes, 0);
        } else {
            self.tail_bytes += bytes + ENTRY_OVERHEAD;
        }
    }
}
