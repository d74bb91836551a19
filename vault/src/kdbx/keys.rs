//! From a password and a key file to the keys of one database.

use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use hmac::{Hmac, KeyInit, Mac};
use salsa20::Salsa20;
use sha2::{Digest, Sha256, Sha512};
use zeroize::Zeroizing;

use crate::import::Refusal;
use crate::import::unseal::{self, Argon2Cost, Key};

pub const ARGON2D: u128 = 0xef636ddf_8c29_444b_91f7_a9a403e30a0c;
pub const ARGON2ID: u128 = 0x9e298b19_56db_4773_b23d_fc3ec6f0a1e6;
pub const AES_KDF: [u128; 2] =
    [0xc9d9f39a_628a_4460_bf74_0d08c18a4fea, 0x7c02bb82_79a7_4ac0_927d_114a00648238];

pub const SALSA20_STREAM: u64 = 2;
pub const CHACHA20_STREAM: u64 = 3;
const SALSA20_NONCE: [u8; 8] = [0xe8, 0x30, 0x09, 0x4b, 0x97, 0x20, 0x5d, 0x2a];

/// The header's MAC is made as if it were this block's.
pub const HEADER_BLOCK: u64 = u64::MAX;

pub enum Derivation<'a> {
    Aes { seed: &'a [u8], rounds: u64 },
    Argon2 { salt: &'a [u8], cost: Argon2Cost },
}

pub struct Keys {
    pub cipher: Key,
    mac: Zeroizing<[u8; 64]>,
}

impl Keys {
    pub fn derive(
        password: Option<&str>,
        key_file: Option<&[u8]>,
        derivation: &Derivation,
        master_seed: &[u8],
    ) -> Result<Self, Refusal> {
        let mut composite = Sha256::new();
        password.inspect(|password| composite.update(Sha256::digest(password)));
        key_file.inspect(|file| composite.update(*key_of_file(file)));
        let composite = Key::new(composite.finalize().into());
        let derived = match derivation {
            Derivation::Aes { seed, rounds } => {
                hash(&*unseal::aes_rounds(&composite, seed, *rounds)?)
            }
            Derivation::Argon2 { salt, cost } => unseal::argon2(&*composite, salt, cost)?,
        };
        let seeded = Zeroizing::new([master_seed, &*derived].concat());
        Ok(Self {
            cipher: hash(&seeded),
            mac: Zeroizing::new(
                Sha512::new_with_prefix(&*seeded).chain_update([1]).finalize().into(),
            ),
        })
    }

    /// Each block has a key of its own.
    pub fn mac(&self, block: u64) -> Hmac<Sha256> {
        let key = Sha512::new_with_prefix(block.to_le_bytes()).chain_update(*self.mac).finalize();
        Hmac::new_from_slice(&key).expect("HMAC takes a key of any length")
    }

    pub fn block_mac(&self, block: u64, data: &[u8]) -> Hmac<Sha256> {
        self.mac(block)
            .chain_update(block.to_le_bytes())
            .chain_update((data.len() as u32).to_le_bytes())
            .chain_update(data)
    }
}

/// A key file is XML, 32 bytes, their hex, or else anything at all.
fn key_of_file(file: &[u8]) -> Key {
    let text = str::from_utf8(file).unwrap_or("");
    let data = text
        .split_once("<KeyFile")
        .and_then(|(_, xml)| xml.split_once("<Data")?.1.split_once('>')?.1.split_once("</Data>"));
    let key = match data {
        Some((hex, _)) if text.contains("<Version>2") => unseal::hex(hex).ok(),
        Some((base64, _)) => unseal::base64(base64).ok(),
        None if file.len() == 64 => unseal::hex(text).ok(),
        None => Some(file.to_vec()),
    };
    key.and_then(|key| key.try_into().ok()).map_or_else(|| hash(file), Key::new)
}

fn hash(bytes: &[u8]) -> Key {
    Key::new(Sha256::digest(bytes).into())
}

/// Protected values are encrypted once more, with one stream in the order of the document.
pub enum InnerStream {
    Salsa20(Salsa20),
    ChaCha20(ChaCha20),
}

impl InnerStream {
    pub fn new(kind: u64, key: &[u8]) -> Result<Self, Refusal> {
        let long = Sha512::digest(key);
        let stream = match kind {
            SALSA20_STREAM => {
                Salsa20::new_from_slices(&*hash(key), &SALSA20_NONCE).map(Self::Salsa20)
            }
            CHACHA20_STREAM => {
                ChaCha20::new_from_slices(&long[..32], &long[32..44]).map(Self::ChaCha20)
            }
            _ => return Err(Refusal::OtherKeePass),
        };
        Ok(stream.expect("hashes have the lengths of these keys"))
    }

    pub fn apply(&mut self, value: &mut [u8]) {
        match self {
            Self::Salsa20(stream) => stream.apply_keystream(value),
            Self::ChaCha20(stream) => stream.apply_keystream(value),
        }
    }
}
