//! The key derivations and ciphers of other managers' files. A file chooses its own cost, so each
//! is bounded: at many times what its program's settings allow or suggest.

use aes::Aes256;
use aes::cipher::block_padding::Pkcs7;
use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use aes_gcm::Aes256Gcm;
use aes_gcm::aead::Aead;
use argon2::{Algorithm, Argon2, Version};
use data_encoding::{BASE64, HEXLOWER_PERMISSIVE};
use zeroize::Zeroizing;

use super::Refusal;

const MAX_MEMORY: u64 = 1 << 30;
/// Memory, times the passes over it.
const MAX_WORK: u64 = 32 << 30;
const MAX_PBKDF2_ROUNDS: u64 = 10_000_000;
const MAX_AES_ROUNDS: u64 = 500_000_000;

pub type Key = Zeroizing<[u8; 32]>;
pub type Plain = Zeroizing<Vec<u8>>;

pub struct Argon2Cost {
    pub algorithm: Algorithm,
    pub version: Version,
    pub bytes: u64,
    pub passes: u64,
    pub lanes: u64,
}

pub fn argon2(password: &[u8], salt: &[u8], cost: &Argon2Cost) -> Result<Key, Refusal> {
    // However little memory it has, a pass takes some time.
    let work = cost.bytes.max(1 << 20).saturating_mul(cost.passes);
    if cost.bytes > MAX_MEMORY || work > MAX_WORK || cost.lanes > 1024 {
        return Err(Refusal::TooCostly);
    }
    let params = argon2::Params::new(
        (cost.bytes / 1024) as u32,
        cost.passes as u32,
        cost.lanes as u32,
        Some(32),
    );
    let argon2 = Argon2::new(cost.algorithm, cost.version, params.map_err(|_| Refusal::Damaged)?);
    let mut key = Key::default();
    argon2.hash_password_into(password, salt, &mut *key).map_err(|error| match error {
        argon2::Error::OutOfMemory => Refusal::Memory,
        _ => Refusal::Damaged,
    })?;
    Ok(key)
}

pub fn pbkdf2_sha256(password: &str, salt: &[u8], rounds: u64) -> Result<Key, Refusal> {
    pbkdf2(pbkdf2::pbkdf2_hmac::<sha2::Sha256>, password, salt, rounds)
}

pub fn pbkdf2_sha1(password: &str, salt: &[u8], rounds: u64) -> Result<Key, Refusal> {
    pbkdf2(pbkdf2::pbkdf2_hmac::<sha1::Sha1>, password, salt, rounds)
}

fn pbkdf2(
    derive: fn(&[u8], &[u8], u32, &mut [u8]),
    password: &str,
    salt: &[u8],
    rounds: u64,
) -> Result<Key, Refusal> {
    let mut key = Key::default();
    match rounds {
        0 => return Err(Refusal::Damaged),
        1..=MAX_PBKDF2_ROUNDS => derive(password.as_bytes(), salt, rounds as u32, &mut *key),
        _ => return Err(Refusal::TooCostly),
    }
    Ok(key)
}

pub fn scrypt(password: &str, salt: &[u8], [n, r, p]: [u64; 3]) -> Result<Key, Refusal> {
    // The library aborts where it gets no memory, so this stays further below the limit.
    if n.saturating_mul(r).saturating_mul(p).saturating_mul(128) > MAX_MEMORY / 4 {
        return Err(Refusal::TooCostly);
    }
    let log_n = n.checked_ilog2().filter(|_| n.is_power_of_two()).ok_or(Refusal::Damaged)?;
    let params =
        scrypt::Params::new(log_n as u8, r as u32, p as u32).map_err(|_| Refusal::Damaged)?;
    let mut key = Key::default();
    scrypt::scrypt(password.as_bytes(), salt, &params, &mut *key).map_err(|_| Refusal::Damaged)?;
    Ok(key)
}

/// KeePass's older derivation, before its final hash: the key, encrypted so many times.
pub fn aes_rounds(key: &Key, seed: &[u8], rounds: u64) -> Result<Key, Refusal> {
    if rounds > MAX_AES_ROUNDS {
        return Err(Refusal::TooCostly);
    }
    let cipher = Aes256::new_from_slice(seed).map_err(|_| Refusal::Damaged)?;
    let mut key = key.clone();
    let (blocks, _) = aes::Block::slice_as_chunks_mut(&mut *key);
    (0..rounds).for_each(|_| cipher.encrypt_blocks(blocks));
    Ok(key)
}

/// AES-256-GCM, with the tag at the end of `sealed`.
pub fn gcm(key: &[u8], nonce: &[u8], sealed: &[u8]) -> Option<Plain> {
    let plain = Aes256Gcm::new_from_slice(key).ok()?.decrypt(nonce.try_into().ok()?, sealed);
    plain.ok().map(Plain::new)
}

/// Decrypts in place. Padding that is wrong is left on, and then the answer is false.
pub fn cbc<C: BlockCipherDecrypt + KeyInit>(key: &Key, iv: &[u8], data: &mut Vec<u8>) -> bool {
    let Ok(cipher) = cbc::Decryptor::<C>::new_from_slices(&**key, iv) else { return false };
    let length = cipher.decrypt_padded::<Pkcs7>(data).map(<[u8]>::len);
    length.map(|length| data.truncate(length)).is_ok()
}

pub fn base64(text: &str) -> Result<Vec<u8>, Refusal> {
    BASE64.decode(text.replace(char::is_whitespace, "").as_bytes()).map_err(|_| Refusal::Damaged)
}

pub fn hex(text: &str) -> Result<Vec<u8>, Refusal> {
    HEXLOWER_PERMISSIVE
        .decode(text.replace(char::is_whitespace, "").as_bytes())
        .map_err(|_| Refusal::Damaged)
}

pub fn utf8(plain: &[u8]) -> Result<&str, Refusal> {
    Ok(str::from_utf8(plain).map_err(|_| Refusal::Damaged)?.trim_start_matches('\u{feff}'))
}
