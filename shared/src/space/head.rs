//! A space's head. It has the shape of an account's, but is signed where that one is sealed: the
//! server knows all that it says, and everyone with the key could forge a seal.

use super::reader::Reader;
use super::rules::require;
use super::signed::{self, HEAD};
use super::{Chain, Fault, Role, Roster};
use crate::wire::Head;
use crate::{AccountId, EntryHash, SpaceId};

/// What a head says. It is a claim, unless it comes from [`Roster::verify_head`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SignedHead {
    pub seq: u64,
    pub signer: AccountId,
    /// The roster's newest entry.
    pub roster: EntryHash,
    pub chain: Chain,
    /// The [`root`](super::SpaceDigest::root) of the records' digest.
    pub digest: [u8; 32],
}

impl SignedHead {
    /// Reads a head without checking it.
    pub fn claimed_by(head: &Head) -> Result<Self, Fault> {
        let mut reader = Reader::versioned(signed::split(&head.ciphertext.0, 1)?.0)?;
        let claim = Self {
            seq: head.seq,
            signer: AccountId(reader.array()?),
            roster: EntryHash(reader.array()?),
            chain: Chain(reader.array()?),
            digest: reader.array()?,
        };
        reader.end().map(|()| claim)
    }
}

impl Roster {
    /// Checks that a head names this roster's newest entry and epoch, and that a writer or admin
    /// signed it. The caller compares its `seq`, chain and digest with those that it expects.
    pub fn verify_head(&self, head: &Head) -> Result<SignedHead, Fault> {
        let claim = SignedHead::claimed_by(head)?;
        require(claim.roster == self.newest(), Fault::OtherRoster)?;
        require(head.epoch == self.epoch(), Fault::WrongKey)?;
        let signer = self.member(claim.signer).ok_or(Fault::NotMember)?;
        require(signer.role >= Role::Writer, Fault::NotWriter)?;
        let (text, signature) = signed::split(&head.ciphertext.0, 1)?;
        signed::verify(&signer.keys.signing, &message(self.space, head, text), signature)?;
        Ok(claim)
    }
}

pub(crate) fn message(space: SpaceId, head: &Head, text: &[u8]) -> Vec<u8> {
    HEAD.message(space, &[&head.seq.to_be_bytes(), &head.epoch.to_be_bytes(), &head.nonce.0, text])
}
