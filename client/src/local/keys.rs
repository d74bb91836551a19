//! The keys that a device knows besides its own, and the move from one to another.

use rimfrost_shared::keys::{DataKey, Keyring, Vouched};
use rimfrost_shared::wire::Head;

use super::{Local, Step};
use crate::AlarmKind;
use crate::replica::{Change, Pulled, Verified};

impl Local {
    /// Checks a pull against all that this device knows.
    pub fn verify(&self, pulled: Pulled) -> Result<Verified, AlarmKind> {
        let verified =
            self.replica.verify(&self.key, self.next_key().as_ref(), self.floor(), pulled)?;
        if self.has_left(verified.key()) { Err(AlarmKind::RolledBack) } else { Ok(verified) }
    }

    /// Whether a commit can follow the accepted head without a pull.
    pub fn is_current(&self) -> bool {
        self.replica.is_complete() && self.floor().is_none() && !self.has_left(&self.key)
    }

    /// Opens a head with any key at hand. That proves who wrote it, but not when.
    pub fn open_head(&self, head: &Head) -> Option<(Keyring, Vouched)> {
        let next = self.next_key();
        let mut keys = [&self.key].into_iter().chain(&next).chain(self.retired_keys());
        keys.find_map(|key| Keyring::open_head(key, head).ok())
    }

    /// Opens a head unless its key is one that this device has left behind, under which nothing
    /// may be sealed again.
    pub fn open_live_head(&self, head: &Head) -> Option<(Keyring, Vouched)> {
        self.open_head(head).filter(|(keyring, _)| !self.has_left(keyring.current()))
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
        Step { changes, trail: self.trail.links().into(), profile: Some(profile), key: Some(key) }
    }

    pub(super) fn retired_keys(&self) -> &[DataKey] {
        self.replica.accepted().map_or(&[], |accepted| accepted.keyring.retired())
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
