//! The seed file and the password derivation of Cloudflare's `gokey`. Nothing here may change:
//! every derived password depends on it.
//!
//! A seed file is `nonce (12) ‖ AES-256-GCM ciphertext (228) ‖ tag (16)`. The unwrapped seed is the
//! same with the middle decrypted.

use aes::Aes256;
use aes_gcm::{AeadInOut, Aes256Gcm, KeyInit};
use ctr::cipher::{KeyIvInit, StreamCipher};
use hkdf::Hkdf;
use serde::{Deserialize, Serialize};
use sha2::Sha256;
use zeroize::Zeroizing;

use crate::Password;

pub const SEED_BYTES: usize = 256;
const NONCE_BYTES: usize = 12;
const TAG_BYTES: usize = 16;
const PBKDF2_ROUNDS: u32 = 4096;
const ALPHABET: &[u8; 94] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890\
    `~!@#$%^&*()-_=+[{]}\\|;:'\",<.>/?";

pub type SeedBytes = Zeroizing<[u8; SEED_BYTES]>;

/// The two ways in which gokey has read a seed file. They give different passwords.
///
/// The `Default` is how a file of unknown origin is read. A new seed follows [`Gokey::NEW_SEEDS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum Gokey {
    /// As in Debian 12. It checks the passphrase but then takes zeros for the decrypted middle, so
    /// the file's nonce and tag, which are not encrypted, give every password without it.
    #[default]
    #[serde(rename = "0.1")]
    V0_1,
    /// Version 0.2 and later, where the passphrase protects the file.
    #[serde(rename = "0.2")]
    V0_2,
}

impl Gokey {
    /// What a new seed follows, unless the person asks for the other.
    pub const NEW_SEEDS: Self = Self::V0_2;
}

/// A new seed file.
pub fn create(passphrase: &str) -> SeedBytes {
    let mut file = Zeroizing::new(rimfrost_shared::random());
    let (nonce, middle, tag) = split(&mut file);
    *tag = cipher(passphrase, nonce)
        .encrypt_inout_detached((&*nonce).into(), &[], middle.into())
        .expect("228 bytes are within GCM's limit")
        .into();
    file
}

/// The seed in a file, if the passphrase is right.
pub fn unwrap(file: &SeedBytes, passphrase: &str, gokey: Gokey) -> Option<SeedBytes> {
    let mut seed = file.clone();
    let (nonce, middle, tag) = split(&mut seed);
    cipher(passphrase, nonce)
        .decrypt_inout_detached((&*nonce).into(), &[], (&mut *middle).into(), (&*tag).into())
        .ok()?;
    if gokey == Gokey::V0_1 {
        middle.fill(0);
    }
    Some(seed)
}

/// The password for a realm. `length` must be at least 8, or none could meet the rules.
pub fn password(seed: &SeedBytes, realm: &str, length: usize) -> Password {
    let salt = [&seed[..NONCE_BYTES], &seed[SEED_BYTES - TAG_BYTES..]].concat();
    let mut key = Zeroizing::new([0; 32]);
    Hkdf::<Sha256>::new(Some(&salt), &**seed)
        .expand_multi_info(&[realm.as_bytes(), b"-pass"], &mut *key)
        .expect("32 bytes are within HKDF's limit");

    let mut stream = ctr::Ctr128BE::<Aes256>::new((&*key).into(), &[0; 16].into());
    let bytes = std::iter::repeat_with(|| {
        let mut byte = [0];
        stream.apply_keystream(&mut byte);
        byte[0]
    });
    // Each character has two byte values; the 68 values left over are rejected.
    let mut characters = bytes.filter_map(|byte| ALPHABET.get(usize::from(byte / 2)));
    loop {
        let mut password = Password::new(String::with_capacity(length));
        password.extend(characters.by_ref().take(length).map(|&c| char::from(c)));
        let count = |class: fn(&u8) -> bool| password.bytes().filter(class).count();
        if count(u8::is_ascii_uppercase) >= 3
            && count(u8::is_ascii_lowercase) >= 3
            && count(u8::is_ascii_digit) >= 1
            && count(u8::is_ascii_punctuation) >= 1
        {
            return password;
        }
    }
}

fn cipher(passphrase: &str, nonce: &[u8]) -> Aes256Gcm {
    let mut key = Zeroizing::new([0; 32]);
    pbkdf2::pbkdf2_hmac::<Sha256>(passphrase.as_bytes(), nonce, PBKDF2_ROUNDS, &mut *key);
    Aes256Gcm::new((&*key).into())
}

fn split(seed: &mut SeedBytes) -> (&mut [u8; NONCE_BYTES], &mut [u8], &mut [u8; TAG_BYTES]) {
    let (nonce, rest) = seed.split_first_chunk_mut().expect("a seed starts with a nonce");
    let (middle, tag) = rest.split_last_chunk_mut().expect("a seed ends with a tag");
    (nonce, middle, tag)
}
