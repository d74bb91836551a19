//! What a device must remember to know a rollback, for those whose store does not last.

use rimfrost_shared::keys::{Chain, DataKey, KeyId};
use rimfrost_shared::{AccountId, Ciphertext};
use serde::{Deserialize, Serialize};

use super::Local;
use crate::replica::Floor;
use crate::{Error, Result};

const FORMAT: u32 = 1;

/// The last head that a device accepted. It holds no secret, so it can be stored in the clear.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Checkpoint {
    format: u32,
    account_id: AccountId,
    seq: u64,
    epoch: u32,
    chain: Ciphertext,
    key_id: KeyId,
    retired: Vec<KeyId>,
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
        let Floor { seq, epoch, chain, key_id } = self.floor().or(self.replica.as_floor())?;
        let mut known = self.profile.clone();
        known.retire(self.retired_keys().iter().map(DataKey::id).chain(self.retired.clone()));
        let (account_id, chain) = (self.key.account(), Ciphertext(chain.0.into()));
        Some(Checkpoint {
            format: FORMAT,
            account_id,
            seq,
            epoch,
            chain,
            key_id,
            retired: known.retired,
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
        let chain = checkpoint.chain.0[..].try_into().map_err(|_| refused("is damaged"))?;
        self.floor = Some(Floor { seq, epoch, chain: Chain(chain), key_id });
        self.retired.clone_from(&checkpoint.retired);
        Ok(())
    }

    /// What a checkpoint knows and the journal does not.
    pub fn floor(&self) -> Option<Floor> {
        self.floor.filter(|floor| self.replica.head().is_none_or(|head| head.seq < floor.seq))
    }
}
