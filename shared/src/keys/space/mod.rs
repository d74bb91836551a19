//! The secret half of a space: member keys, the space's keys, links, and what they sign and seal.

mod amendment;
mod keyring;
mod link;
mod member;
mod sealing;
#[cfg(test)]
mod vectors;

pub use amendment::{Amended, Amendment};
pub use keyring::{SpaceKey, SpaceKeyring};
pub use link::{BadLink, Link};
pub use member::MemberKeys;

use super::recovery_code::spell;
use crate::SpaceId;
use crate::space::SignedHead;
use crate::space::signed::FINGERPRINT;

impl SignedHead {
    /// Eight groups of four, to compare between members. It covers the roster and so the key, the
    /// history and the records. It is twice as long as an account's, since a writer could search
    /// for two forks that share one.
    pub fn fingerprint(&self, space: SpaceId) -> String {
        spell(&FINGERPRINT.hash(space, &[&self.roster.0, &self.chain.0, &self.digest])[..20])
    }
}
