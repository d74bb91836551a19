//! The keys that a device knows besides its own, and the move from one to another.

use rimfrost_shared::keys::DataKey;
use rimfrost_shared::wire::Head;

use super::{Local, LogId, Step};
use crate::AlarmKind;
use crate::platform::Written;
use crate::replica::{Change, Own, Pulled};

impl Local {
    /// Checks a pull of the own log against all that this device knows, and plans taking it.
    pub fn plan_own_pull(&self, pulled: Pulled) -> Result<Step, AlarmKind> {
        let (next, floor) = (self.next_key(), self.floor(LogId::Own));
        let (verified, key) =
            self.own_replica().verify_own(&self.key, next.as_ref(), floor, pulled)?;
        if self.has_left(&key) {
            return Err(AlarmKind::RolledBack);
        }
        let is_whole = verified.is_whole();
        let changes = self.own_replica().plan_pull(verified);
        Ok(if is_whole { self.start_over(key, changes) } else { changes.into() })
    }

    /// Whether a commit can follow a log's accepted head without a pull.
    pub fn is_current(&self, log: LogId) -> bool {
        self.replica(log).is_complete()
            && self.floor(log).is_none()
            && !(log == LogId::Own && self.has_left(&self.key))
    }

    /// The account's data keys, the current one first.
    pub fn data_keys(&self) -> impl Iterator<Item = &DataKey> {
        [&self.key].into_iter().chain(self.retired_keys().iter().rev())
    }

    /// Opens a head with any key at hand. That proves who wrote it, but not when.
    pub fn open_head(&self, head: &Head) -> Option<Own> {
        self.data_keys().chain(&self.next_key()).find_map(|key| Own::open(key, head).ok())
    }

    /// Opens a head unless its key is one that this device has left behind, under which nothing
    /// may be sealed again.
    pub fn open_live_head(&self, head: &Head) -> Option<Own> {
        self.open_head(head).filter(|own| !self.has_left(own.keyring.current()))
    }

    /// A step that starts the journal anew under `key`, from changes that bring all records.
    pub fn start_over(&self, key: DataKey, changes: Vec<Change>) -> Step {
        let mut profile = self.profile.clone();
        profile.retire(self.retired.iter().copied());
        if let Some(next) = profile.next.take_if(|_| key.id() != self.key.id()) {
            profile.retire(self.retired_keys().iter().chain([&self.key]).map(DataKey::id));
            // What is unsettled was a change to the old key's wraps, and is sealed under that key.
            (profile.wrap, profile.key_id, profile.unsettled) = (next.wrap, key.id(), None);
        }
        Step { changes, profile: Some(profile), key: Some(key) }
    }

    /// Stores the repair of the own log, which overrules any checkpoint.
    pub async fn commit_repair(&mut self, step: Step) -> crate::Result<Written> {
        let revs = self.own_replica().revs();
        let written = self.commit(step).await?;
        if written == Written::Done {
            self.logs.own_mut().stay_above(revs);
            self.forget_floor(LogId::Own);
        }
        Ok(written)
    }

    pub(super) fn retired_keys(&self) -> &[DataKey] {
        self.own_replica().own().map_or(&[], |own| own.keyring.retired())
    }

    /// See [`StoredProfile::next`](super::StoredProfile::next).
    fn next_key(&self) -> Option<DataKey> {
        let next = self.profile.next.as_ref()?;
        self.key.open_key(next.wrap.epoch, &next.sealed).ok()
    }

    fn has_left(&self, key: &DataKey) -> bool {
        let (id, epoch) = (key.id(), key.epoch());
        self.profile.retired.contains(&id)
            || self.retired.contains(&id)
            || self.retired_keys().iter().any(|old| old.epoch() == epoch && old.id() == id)
    }
}
