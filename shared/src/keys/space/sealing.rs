//! HPKE in base mode, with X-Wing, HKDF-SHA256 and ChaCha20-Poly1305.

use std::convert::Infallible;

use hpke::aead::ChaCha20Poly1305;
use hpke::kdf::HkdfSha256;
use hpke::kem::XWing;
use hpke::rand_core::{TryCryptoRng, TryRng};
use hpke::{Deserializable, HpkeError, Kem, OpModeR, OpModeS, Serializable};
use zeroize::Zeroizing;

use crate::keys::DoesNotOpen;
use crate::keys::schedule::Key;
use crate::{limits, random};

const ENCAPSULATED_BYTES: usize = 1120;

pub(super) fn public_key(seed: &Key) -> Vec<u8> {
    XWing::sk_to_pk(&private_key(seed)).to_bytes().to_vec()
}

/// A member whose public key is none gets zeros, so that they cannot hold up a removal.
pub(super) fn seal(public_key: &[u8], info: &[u8], key: &Key) -> Vec<u8> {
    let seal = || {
        let to = Deserializable::from_bytes(public_key)?;
        let (encapsulated, sealed) = hpke::single_shot_seal_with_rng::<
            ChaCha20Poly1305,
            HkdfSha256,
            XWing,
        >(
            &OpModeS::Base, &to, info, &key.0, &[], &mut SystemRandom
        )?;
        Ok::<_, HpkeError>([&encapsulated.to_bytes()[..], &sealed].concat())
    };
    seal().unwrap_or_else(|_| vec![0; limits::SEALED_KEY_BYTES])
}

pub(super) fn open(seed: &Key, info: &[u8], sealed: &[u8]) -> Result<Key, DoesNotOpen> {
    let (encapsulated, sealed) = sealed.split_at_checked(ENCAPSULATED_BYTES).ok_or(DoesNotOpen)?;
    let encapsulated = Deserializable::from_bytes(encapsulated).map_err(|_| DoesNotOpen)?;
    let opened = hpke::single_shot_open::<ChaCha20Poly1305, HkdfSha256, XWing>(
        &OpModeR::Base,
        &private_key(seed),
        &encapsulated,
        info,
        sealed,
        &[],
    );
    Key::from_slice(&Zeroizing::new(opened.map_err(|_| DoesNotOpen)?))
}

fn private_key(seed: &Key) -> <XWing as Kem>::PrivateKey {
    Deserializable::from_bytes(&seed.0).expect("any 32 bytes are an X-Wing key")
}

/// The generator that everything else here draws from.
struct SystemRandom;

impl TryRng for SystemRandom {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(u32::from_ne_bytes(random()))
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(u64::from_ne_bytes(random()))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        getrandom::fill(bytes).expect("the system's random number generator failed");
        Ok(())
    }
}

impl TryCryptoRng for SystemRandom {}
