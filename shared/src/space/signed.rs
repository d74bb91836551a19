//! Everything that is signed or hashed under a label. No label is the start of another.

use ed25519_dalek::{Signature, VerifyingKey};
use sha2::{Digest as _, Sha256};

use super::Fault;
use crate::SpaceId;

#[derive(Clone, Copy)]
pub(crate) struct Purpose(&'static str);

pub(crate) const ENTRY: Purpose = Purpose("rimfrost/1/space/entry");
pub(crate) const REQUEST: Purpose = Purpose("rimfrost/1/space/request");
pub(crate) const HEAD: Purpose = Purpose("rimfrost/1/space/head");
pub(crate) const PASS: Purpose = Purpose("rimfrost/1/space/pass");
#[cfg(feature = "keys")]
pub(crate) const FINGERPRINT: Purpose = Purpose("rimfrost/1/space/fingerprint");

/// Stands for the space in its founding entry, from which the real id follows.
pub(crate) const UNFOUNDED: SpaceId = SpaceId([0; 16]);

pub(crate) const SIGNATURE_BYTES: usize = 64;

impl Purpose {
    pub fn message(self, space: SpaceId, fields: &[&[u8]]) -> Vec<u8> {
        [self.0.as_bytes(), &space.0, &fields.concat()].concat()
    }

    pub fn hash(self, space: SpaceId, fields: &[&[u8]]) -> [u8; 32] {
        Sha256::digest(self.message(space, fields)).into()
    }
}

/// Ed25519, strictly: weak keys and second spellings of a signature are refused.
pub(crate) fn verify(key: &[u8; 32], message: &[u8], signature: &[u8]) -> Result<(), Fault> {
    let check = || {
        VerifyingKey::from_bytes(key)?.verify_strict(message, &Signature::from_slice(signature)?)
    };
    check().map_err(|_| Fault::Signature)
}

/// Splits bytes into what is signed, and the `count` signatures that end them.
pub(crate) fn split(bytes: &[u8], count: usize) -> Result<(&[u8], &[u8]), Fault> {
    let length = bytes.len().checked_sub(count * SIGNATURE_BYTES).ok_or(Fault::Malformed)?;
    Ok(bytes.split_at(length))
}
