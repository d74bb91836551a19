//! The bytes of what a guest or a member asks of the admins.

use std::fmt;
use std::sync::Arc;

use super::reader::Reader;
use super::signed::{self, REQUEST, SIGNATURE_BYTES};
use super::{Fault, Request};
use crate::{AccountId, EntryHash, Salt, SpaceId};

pub(crate) const JOIN: u8 = 1;
pub(crate) const LEAVE: u8 = 2;
pub(crate) const NEW_KEYS: u8 = 3;

const SEALING_KEY_BYTES: usize = 1216;

/// What a request says. It is a claim, unless it comes from [`Roster::check`](super::Roster::check).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Asked {
    pub account: AccountId,
    /// The invitation, or the entry that set the member's keys. So a request is granted only once.
    pub basis: EntryHash,
    pub wish: Wish,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wish {
    Join { handle: String, keys: PublicKeys },
    Leave,
    NewKeys(PublicKeys),
}

/// A member's public keys, and the salt with which their data key gives the private ones.
#[derive(Clone, PartialEq, Eq)]
pub struct PublicKeys {
    pub(crate) salt: Salt,
    /// Ed25519
    pub(crate) signing: [u8; 32],
    /// X-Wing
    pub(crate) sealing: Arc<[u8]>,
}

impl PublicKeys {
    pub(super) fn read(reader: &mut Reader) -> Result<Self, Fault> {
        Ok(Self {
            salt: Salt(reader.array()?),
            signing: reader.array()?,
            sealing: reader.take(SEALING_KEY_BYTES)?.into(),
        })
    }

    #[cfg(feature = "keys")]
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        [&self.salt.0[..], &self.signing, &self.sealing].concat()
    }
}

impl fmt::Debug for PublicKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PublicKeys({})", self.salt)
    }
}

impl Request {
    /// What it says, unchecked.
    pub fn claim(&self) -> Result<Asked, Fault> {
        let mut reader = Reader::versioned(self.bytes())?;
        let kind = reader.byte()?;
        let (account, basis) = (AccountId(reader.array()?), EntryHash(reader.array()?));
        let wish = match kind {
            JOIN => Wish::Join { handle: reader.handle()?, keys: PublicKeys::read(&mut reader)? },
            LEAVE => Wish::Leave,
            NEW_KEYS => Wish::NewKeys(PublicKeys::read(&mut reader)?),
            _ => return Err(Fault::Newer),
        };
        reader.take(if wish == Wish::Leave { SIGNATURE_BYTES } else { 2 * SIGNATURE_BYTES })?;
        reader.end().map(|()| Asked { account, basis, wish })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0.0
    }

    /// Checks that it ends in one signature by each of `keys`.
    pub(super) fn verify(&self, space: SpaceId, keys: &[&[u8; 32]]) -> Result<(), Fault> {
        let (text, signatures) = signed::split(self.bytes(), keys.len())?;
        let message = REQUEST.message(space, &[text]);
        let mut pairs = keys.iter().zip(signatures.chunks(SIGNATURE_BYTES));
        pairs.try_for_each(|(key, signature)| signed::verify(key, &message, signature))
    }
}
