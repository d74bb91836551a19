//! Checks a pull against what this device has already accepted.

use std::collections::HashMap;

use rimfrost_shared::keys::{Chain, DataKey, KeyId, Keyring, Vouched};
use rimfrost_shared::wire::{Head, Record};
use rimfrost_shared::{CommitId, RecordId};

use super::{Records, Replica};
use crate::AlarmKind;

/// All pages of a pull, as the server told them.
pub struct Pulled {
    pub head: Head,
    /// A map, so that each id counts once in the digest.
    pub records: HashMap<RecordId, Record>,
    /// Whether these are all the account's records, not just the changed ones.
    pub whole: bool,
    pub commit_ids: Vec<CommitId>,
}

/// A head that the server must have reached, or passed.
#[derive(Clone, Copy)]
pub struct Floor {
    pub seq: u64,
    pub epoch: u32,
    pub chain: Chain,
    pub key_id: KeyId,
}

/// A pull that passed [`Replica::verify`].
pub struct Verified {
    pub(super) head: Head,
    pub(super) keyring: Keyring,
    pub(super) records: Records,
    pub(super) commit_ids: Vec<CommitId>,
    /// The chain of each head since the accepted one, this one's last.
    pub chains: Vec<Chain>,
}

impl Verified {
    /// The key that the head is under.
    pub fn key(&self) -> &DataKey {
        self.keyring.current()
    }
}

impl Replica {
    /// Whether a pull tells only what this device knows already.
    pub fn has_seen(&self, pulled: &Pulled) -> bool {
        self.head() == Some(&pulled.head)
            && !pulled.whole
            && pulled.records.is_empty()
            && pulled.commit_ids.is_empty()
    }

    pub fn as_floor(&self) -> Option<Floor> {
        self.accepted.as_ref().map(|seen| Floor {
            seq: seen.head.seq,
            epoch: seen.head.epoch,
            chain: seen.vouched.chain,
            key_id: seen.keyring.current().id(),
        })
    }

    /// `key` is this device's. `next` is one that a sign-in or a rotation gave it since. `floor` is
    /// a later head than the accepted one, which the device has seen too.
    pub fn verify(
        &self,
        key: &DataKey,
        next: Option<&DataKey>,
        floor: Option<Floor>,
        mut pulled: Pulled,
    ) -> Result<Verified, AlarmKind> {
        let floors: Vec<_> = self.as_floor().into_iter().chain(floor).collect();
        let (keyring, vouched, chains) = verify_history(key, next, &floors, &pulled)?;
        let same_key = keyring.current().id() == key.id();

        // Tags change with the key, so after a rotation every record is counted anew.
        if !same_key && !pulled.whole {
            for record in self.records() {
                pulled.records.entry(record.id).or_insert_with(|| record.clone());
            }
            pulled.whole = true;
        }
        let mut digest = keyring.digest(pulled.records.values());
        if let (Some(accepted), false) = (&self.accepted, pulled.whole) {
            let replaced = pulled.records.keys().filter_map(|id| self.records.get(id));
            digest ^= keyring.digest(replaced.map(|synced| &synced.record));
            digest ^= accepted.vouched.digest.clone();
        }
        if digest != vouched.digest {
            return Err(AlarmKind::RecordsAltered);
        }

        let records = pulled.records.into_values().collect();
        let records = if pulled.whole { Records::All(records) } else { Records::Changed(records) };
        Ok(Verified { head: pulled.head, keyring, records, commit_ids: pulled.commit_ids, chains })
    }
}

/// Checks that a head follows from each of `floors`. The commit ids start after the first of them.
fn verify_history(
    key: &DataKey,
    next: Option<&DataKey>,
    floors: &[Floor],
    Pulled { head, commit_ids, .. }: &Pulled,
) -> Result<(Keyring, Vouched, Vec<Chain>), AlarmKind> {
    let is_above = |floor: &Floor| floor.seq > head.seq || floor.epoch > head.epoch;
    if head.epoch < key.epoch() || floors.iter().any(is_above) {
        return Err(AlarmKind::RolledBack);
    }
    let (keyring, vouched) = [Some(key), next]
        .into_iter()
        .find_map(|key| Keyring::open_head(key?, head).ok())
        .ok_or(AlarmKind::HeadUnreadable)?;

    let had_key = |epoch: u32, id: KeyId| {
        let mut keys = keyring.retired().iter().chain([keyring.current()]);
        keys.any(|key| key.epoch() == epoch && key.id() == id)
    };
    if !had_key(key.epoch(), key.id()) {
        return Err(AlarmKind::Forked);
    }
    let Some(first) = floors.first() else {
        let chains = vec![vouched.chain];
        return Ok((keyring, vouched, chains));
    };

    let mut chain = first.chain;
    let mut chains: Vec<_> = [chain].into();
    chains.extend(commit_ids.iter().map(|id| {
        chain = chain.then(id);
        chain
    }));
    let went_through = |floor: &Floor| {
        let at = usize::try_from(floor.seq - first.seq).ok().and_then(|steps| chains.get(steps));
        at == Some(&floor.chain) && had_key(floor.epoch, floor.key_id)
    };
    if chain != vouched.chain || !floors.iter().all(went_through) {
        return Err(AlarmKind::Forked);
    }
    chains.remove(0);
    Ok((keyring, vouched, chains))
}
