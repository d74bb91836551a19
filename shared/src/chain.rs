use sha2::{Digest as _, Sha256};

use crate::CommitId;

/// A hash of all commit ids so far, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chain(pub [u8; 32]);

impl Chain {
    /// The chain after one more commit.
    #[must_use]
    pub fn then(self, commit: &CommitId) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(commit.0).finalize().into())
    }
}
