//! An unlocked account on this device: its replicas, kept in step with one sealed journal.

mod checkpoint;
mod entry;
mod keys;
mod logs;
mod lost;
mod profile;
mod salts;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub use checkpoint::Checkpoint;
pub use logs::LogId;
pub use profile::{HeldKey, Notice, Profile, StoredProfile, Unsettled};
use rimfrost_shared::keys::{DataKey, KeyId};
use rimfrost_shared::{EntryHash, RecordId, SpaceId};

use self::entry::{Opened, damaged};
use self::logs::{Logs, Replace};
use crate::api::to_json;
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
    logs: Logs,
    /// From a checkpoint: the heads that it names, and the keys that it knew as retired.
    floors: HashMap<LogId, Floor>,
    entries: HashMap<SpaceId, EntryHash>,
    retired: Vec<KeyId>,
    revision: u64,
    snapshot_bytes: usize,
    tail_bytes: usize,
}

/// One atomic step.
#[derive(Default)]
pub struct Step {
    pub changes: Vec<Change>,
    pub profile: Option<StoredProfile>,
    /// The key to move the journal to. The changes must then bring all of the own log's records.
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
        let entry = Some(entry::seal(key, revision, true, []));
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
            logs: Logs::default(),
            floors: HashMap::new(),
            entries: HashMap::new(),
            retired: Vec::new(),
            revision: 0,
            snapshot_bytes: 0,
            tail_bytes: 0,
        };
        local.replay(stored)?;
        local.logs.forget_changes();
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

    pub fn logs(&self) -> &Logs {
        &self.logs
    }

    pub fn replica(&self, log: LogId) -> &Replica {
        self.logs.of(log)
    }

    pub fn own_replica(&self) -> &Replica {
        self.replica(LogId::Own)
    }

    /// The records whose text has changed since the last call.
    pub fn take_changed(&mut self) -> BTreeMap<LogId, Vec<RecordId>> {
        self.logs.take_changed()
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
        let Step { mut changes, profile, key } = step;
        let mut profile = profile.unwrap_or_else(|| self.profile.clone());
        if changes.is_empty() && profile == self.profile {
            return Ok(Written::Done);
        }
        profile.waiting = Some(self.logs.waiting_after(&changes));
        if changes.iter().any(|change| matches!(change, Change::InSpace(..) | Change::Dropped(_))) {
            profile.make_room_for_spaces();
        }
        let replaces = key.is_some();
        if replaces {
            changes.splice(0..0, self.own_replica().only_here());
        }
        let key = key.unwrap_or_else(|| self.key.clone());
        let entry = (!changes.is_empty()).then(|| self.next_entry(&key, replaces, &mut changes));
        let json = (profile != self.profile).then(|| to_json(&profile));
        if self.write(json, entry, replaces).await? == Written::Raced {
            self.catch_up().await?;
            return Ok(Written::Raced);
        }
        (self.key, self.profile) = (key, profile);
        self.apply(if replaces { Replace::OwnLog } else { Replace::Nothing }, changes)?;
        self.compact_if_due().await;
        Ok(Written::Done)
    }

    async fn compact_if_due(&mut self) {
        if self.tail_bytes > self.snapshot_bytes + TAIL_ALLOWANCE {
            let entry = self.snapshot(self.revision + 1);
            // Without room for it the journal is still whole, so it waits for another tail.
            if self.write(None, Some(entry), true).await.is_err() {
                self.tail_bytes = 0;
            }
        }
    }

    /// An entry that holds everything.
    fn snapshot(&self, revision: u64) -> Vec<u8> {
        let own = self.own_replica().snapshot(self.keeps_records());
        let spaces = self.logs.snapshot_of_spaces(self.keeps_records());
        entry::seal(&self.key, revision, true, own.iter().chain(&spaces))
    }

    /// Seals changes for the next revision, less the records if this device keeps none.
    fn next_entry(&self, key: &DataKey, replaces: bool, changes: &mut [Change]) -> Vec<u8> {
        let spaces = replaces.then(|| self.logs.snapshot_of_spaces(self.keeps_records()));
        let withheld = Change::records_in(changes).into_iter().filter(|_| !self.keeps_records());
        let held: Vec<_> = withheld.map(|it| std::mem::replace(it, Records::NotKept)).collect();
        let entry = entry::seal(
            key,
            self.revision + 1,
            replaces,
            changes.iter().chain(spaces.iter().flatten()),
        );
        Change::records_in(changes).into_iter().zip(held).for_each(|(place, held)| *place = held);
        entry
    }

    fn keeps_records(&self) -> bool {
        self.retention == Retention::Everything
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
        let would_lose = profile.born != self.profile.born && self.logs.waiting() > 0;
        if profile.key_id != self.key.id() || would_lose {
            return Err(Error::Locked);
        }
        for entry in stored.entries {
            let (revision, bytes) = (entry.revision, entry.sealed.len());
            let Opened { replaces, changes } = entry::open(&self.key, entry)?;
            if changes.iter().any(Change::has_records) {
                self.retention = Retention::Everything;
            }
            self.count(replaces, bytes);
            self.apply(if replaces { Replace::All } else { Replace::Nothing }, changes)?;
            self.revision = revision;
        }
        (self.profile, self.revision) = (profile, stored.revision);
        Ok(())
    }

    fn apply(&mut self, replace: Replace, changes: Vec<Change>) -> Result<()> {
        Ok(self.logs.apply(&self.key, replace, changes).map_err(|_| damaged())?)
    }

    fn count(&mut self, replaces: bool, bytes: usize) {
        if replaces {
            (self.snapshot_bytes, self.tail_bytes) = (bytes, 0);
        } else {
            self.tail_bytes += bytes + ENTRY_OVERHEAD;
        }
    }
}
