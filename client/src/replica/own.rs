//! What vouches for an account's own log: a head that is sealed with the data key.

use rimfrost_shared::keys::{DataKey, DoesNotOpen, KeyId, Keyring, Vouched};
use rimfrost_shared::wire::{Head, Push};

use super::verify::follow;
use super::{Draft, Floor, Pulled, Replica, Verified};
use crate::AlarmKind;

pub struct Own {
    pub keyring: Keyring,
    pub vouched: Vouched,
}

impl Own {
    pub fn open(key: &DataKey, head: &Head) -> Result<Self, DoesNotOpen> {
        Keyring::open_head(key, head).map(|(keyring, vouched)| Self { keyring, vouched })
    }

    /// Whether this head vouches for just these records.
    pub fn vouches_for(&self, pulled: &Pulled) -> bool {
        self.keyring.digest(pulled.records.values()) == self.vouched.digest
    }

    fn has_had(&self, (epoch, id): (u32, KeyId)) -> bool {
        let mut keys = self.keyring.retired().iter().chain([self.keyring.current()]);
        keys.any(|key| key.epoch() == epoch && key.id() == id)
    }
}

impl Replica {
    /// `key` is this device's, and `next` one that a sign-in or a rotation gave it since. Also
    /// returns the one that the head is under.
    pub fn verify_own(
        &self,
        key: &DataKey,
        next: Option<&DataKey>,
        floor: Option<Floor>,
        mut pulled: Pulled,
    ) -> Result<(Verified, DataKey), AlarmKind> {
        let (floors, head) = (self.floors(floor), &pulled.head);
        let mut keys_seen: Vec<_> = floors.iter().filter_map(|floor| floor.key).collect();
        keys_seen.push((key.epoch(), key.id()));
        let is_behind = keys_seen.iter().any(|&(epoch, _)| head.epoch < epoch);
        if is_behind || floors.iter().any(|floor| head.seq < floor.seq) {
            return Err(AlarmKind::RolledBack);
        }
        let new = [Some(key), next].into_iter().find_map(|key| Own::open(key?, head).ok());
        let new = new.ok_or(AlarmKind::HeadUnreadable)?;
        if !keys_seen.into_iter().all(|seen| new.has_had(seen)) {
            return Err(AlarmKind::Forked);
        }
        let chains = follow(&floors, &pulled.commit_ids, head.seq, new.vouched.chain)?;

        // Tags change with the key, so after a rotation every record is counted anew.
        let Own { keyring, vouched } = new;
        if keyring.current().id() != key.id() && !pulled.whole {
            for record in self.records() {
                pulled.records.entry(record.id).or_insert_with(|| record.clone());
            }
            pulled.whole = true;
        }
        let mut digest = keyring.digest(pulled.records.values());
        if let (Some(own), false) = (self.own(), pulled.whole) {
            let replaced = pulled.records.keys().filter_map(|id| self.records.get(id));
            digest ^= keyring.digest(replaced.map(|synced| &synced.record));
            digest ^= own.vouched.digest.clone();
        }
        if digest != vouched.digest {
            return Err(AlarmKind::RecordsAltered);
        }
        Ok((Verified::new(pulled, keyring.records(), chains), keyring.current().clone()))
    }

    /// Gives a commit of the own log its head.
    pub fn seal_commit(&self, draft: Draft) -> Option<Push> {
        let Own { keyring, vouched } = self.own()?;
        let replaced = draft.records.iter().filter_map(|record| self.records.get(&record.id));
        let mut digest = vouched.digest.clone();
        digest ^= keyring.digest(replaced.map(|synced| &synced.record).chain(&draft.records));
        let head = keyring.seal_head(&Vouched { seq: draft.seq, chain: draft.chain, digest });
        Some(draft.under(head))
    }
}
