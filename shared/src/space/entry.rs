//! The bytes of a roster's entry.

use super::reader::Reader;
use super::signed::{self, ENTRY, UNFOUNDED};
use super::{Entry, Fault};
use crate::{AccountId, EntryHash, SpaceId};

/// What an entry does. The numbers are those in its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Act {
    Found = 1,
    Invite = 2,
    Withdraw = 3,
    /// Grants a request to join.
    Admit = 4,
    SetRole = 5,
    Remove = 6,
    /// Grants a request to leave.
    Leave = 7,
    /// Grants a request for new keys.
    ReplaceKeys = 8,
    /// Starts an epoch and does nothing else, as an admin's repair does.
    Rotate = 9,
    Close = 10,
}

impl Act {
    pub fn starts_epoch(self) -> bool {
        matches!(self, Self::Remove | Self::Leave | Self::ReplaceKeys | Self::Rotate)
    }

    pub(super) fn from_byte(byte: u8) -> Result<Self, Fault> {
        use Act::*;
        [Found, Invite, Withdraw, Admit, SetRole, Remove, Leave, ReplaceKeys, Rotate, Close]
            .into_iter()
            .find(|&act| act as u8 == byte)
            .ok_or(Fault::Newer)
    }
}

/// The key of the epoch before, sealed under an epoch's own: a nonce and 48 bytes.
pub(crate) type EarlierKey = [u8; 72];

/// What every entry starts with, after the version.
pub(crate) struct Header {
    pub previous: EntryHash,
    pub signer: AccountId,
    pub at: u64,
    pub epoch: u32,
    pub commitment: [u8; 32],
    pub act: u8,
}

impl Header {
    pub(super) fn read(reader: &mut Reader) -> Result<Self, Fault> {
        Ok(Self {
            previous: EntryHash(reader.array()?),
            signer: AccountId(reader.array()?),
            at: u64::from_be_bytes(reader.array()?),
            epoch: u32::from_be_bytes(reader.array()?),
            commitment: reader.array()?,
            act: reader.byte()?,
        })
    }

    /// An entry with this header, but for its signature.
    #[cfg(feature = "keys")]
    pub fn with(&self, body: &[&[u8]]) -> Vec<u8> {
        let Self { previous, signer, at, epoch, commitment, act } = self;
        let (at, epoch, body) = (at.to_be_bytes(), epoch.to_be_bytes(), body.concat());
        let version = [super::reader::VERSION];
        [&version[..], &previous.0, &signer.0, &at, &epoch, commitment, &[*act], &body].concat()
    }
}

impl Entry {
    /// Names this entry and, since it holds the hash of the one before, the roster up to it.
    pub fn hash(&self) -> EntryHash {
        EntryHash(ENTRY.hash(UNFOUNDED, &[self.bytes()]))
    }

    /// The id of the space that this entry founds, if it founds one.
    pub fn founds(&self) -> SpaceId {
        let hash = self.hash();
        SpaceId(std::array::from_fn(|index| hash.0[index]))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0.0
    }

    pub(super) fn verify(&self, space: SpaceId, key: &[u8; 32]) -> Result<(), Fault> {
        let (text, signature) = signed::split(self.bytes(), 1)?;
        signed::verify(key, &ENTRY.message(space, &[text]), signature)
    }
}
