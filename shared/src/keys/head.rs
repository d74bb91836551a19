//! What a head vouches for: the history of commits, and the set of records.

use std::ops::BitXorAssign;

use subtle::ConstantTimeEq;

use super::recovery_code::spell;
use crate::chain::Chain;

/// The contents of a head that has opened, or is about to be sealed.
#[derive(Clone, Debug, Default)]
pub struct Vouched {
    pub seq: u64,
    pub chain: Chain,
    pub digest: Digest,
}

impl Chain {
    /// Its first 80 bits as four groups of four. The server can compute these, so show people
    /// [`Keyring::fingerprint`](super::Keyring::fingerprint) instead.
    pub fn fingerprint(&self) -> String {
        spell(&self.0[..10])
    }
}

secret! {
    /// One record's tag, or the XOR of many. XOR is sound only while the server sees neither.
    #[derive(Clone, Default)]
    pub struct Digest(pub(super) [u8; 32]);
}

impl BitXorAssign for Digest {
    fn bitxor_assign(&mut self, other: Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(byte, other)| *byte ^= other);
    }
}

impl PartialEq for Digest {
    fn eq(&self, other: &Self) -> bool {
        self.0.ct_eq(&other.0).into()
    }
}
