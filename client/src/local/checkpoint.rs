//! What a device must remember to know a rollback, for those whose store does not last.

use std::collections::BTreeSet;

use rimfrost_shared::keys::{Chain, DataKey, KeyId};
use rimfrost_shared::{AccountId, Ciphertext, EntryHash, SpaceId};
use serde::{Deserialize, Serialize};

use super::{Local, LogId};
use crate::replica::Floor;
use crate::{Error, Result};

const FORMAT: u32 = 1;

/// The last heads that a device accepted. It holds no secret, so it can be stored in the clear.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    format: u32,
    account_id: AccountId,
    seq: u64,
    epoch: u32,
    chain: Ciphertext,
    key_id: KeyId,
    retired: Vec<KeyId>,
    #[serde(default)]
    spaces: Vec<SpaceHead>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct SpaceHead {
    space: SpaceId,
    seq: u64,
    chain: Ciphertext,
    /// The roster's newest.
    entry: EntryHash,
}

impl Checkpoint {
    /// The account that it belongs to.
    pub fn account_id(&self) -> AccountId {
        self.account_id
    }

    /// The number of commits that the device had seen.
    pub fn seq(&self) -> u64 {
        self.seq
    }
}

impl Local {
    pub fn checkpoint(&self) -> Option<Checkpoint> {
        let highest = |log| self.floor(log).or(self.replica(log).as_floor());
        let Floor { seq, chain, key } = highest(LogId::Own)?;
        let (epoch, key_id) = key?;
        let mut known = self.profile.clone();
        known.retire(self.retired_keys().iter().map(DataKey::id).chain(self.retired.clone()));

        let remembered = self.floors.keys().filter_map(|log| log.space());
        let spaces: BTreeSet<_> = self.logs.spaces().chain(remembered).collect();
        let head_of = |space| {
            let Floor { seq, chain, .. } = highest(LogId::Space(space))?;
            let accepted = self.shared(space).map(|shared| shared.roster.newest());
            let entry = self.remembered_entry(space).or(accepted)?;
            Some(SpaceHead { space, seq, chain: Ciphertext(chain.0.into()), entry })
        };
        Some(Checkpoint {
            format: FORMAT,
            account_id: self.key.account(),
            seq,
            epoch,
            chain: Ciphertext(chain.0.into()),
            key_id,
            retired: known.retired,
            spaces: spaces.into_iter().filter_map(head_of).collect(),
        })
    }

    pub fn remember(&mut self, checkpoint: &Checkpoint) -> Result<()> {
        let Checkpoint { format, account_id, seq, epoch, key_id, .. } = *checkpoint;
        let refused = |why: &str| Error::InvalidInput(format!("This checkpoint {why}."));
        if format > FORMAT {
            return Err(refused("is from a newer Rimfrost. Update this one"));
        }
        if account_id != self.key.account() {
            return Err(refused("belongs to another account"));
        }
        let floor = |log, seq, chain: &Ciphertext, key| {
            let chain = chain.0[..].try_into().map_err(|_| refused("is damaged"))?;
            Ok((log, Floor { seq, chain: Chain(chain), key }))
        };
        let own = floor(LogId::Own, seq, &checkpoint.chain, Some((epoch, key_id)));
        let spaces = checkpoint.spaces.iter();
        let spaces = spaces.map(|it| floor(LogId::Space(it.space), it.seq, &it.chain, None));
        self.floors = spaces.chain([own]).collect::<Result<_>>()?;
        self.entries = checkpoint.spaces.iter().map(|it| (it.space, it.entry)).collect();
        self.retired.clone_from(&checkpoint.retired);
        Ok(())
    }

    /// What a checkpoint knows and the journal does not.
    pub fn floor(&self, log: LogId) -> Option<Floor> {
        let head = self.replica(log).head();
        self.floors.get(&log).copied().filter(|floor| head.is_none_or(|head| head.seq < floor.seq))
    }

    /// The newest entry of a roster that a checkpoint knows and the journal does not.
    pub fn remembered_entry(&self, space: SpaceId) -> Option<EntryHash> {
        self.floor(LogId::Space(space)).and(self.entries.get(&space).copied())
    }

    /// The person has taken the server's word over the checkpoint's, or the log is gone.
    pub fn forget_floor(&mut self, log: LogId) {
        self.floors.remove(&log);
    }
}
