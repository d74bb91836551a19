//! Opening a database: its header, its blocks, and what they unpack to.

use std::collections::HashMap;
use std::io::Read;
use std::sync::Arc;

use argon2::{Algorithm, Version};
use chacha20::ChaCha20;
use chacha20::cipher::{KeyIvInit, StreamCipher};
use flate2::read::GzDecoder;
use hmac::Mac;
use sha2::{Digest, Sha256};

use super::keys::{AES_KDF, ARGON2D, ARGON2ID, Derivation, HEADER_BLOCK, InnerStream, Keys};
use super::{Database, xml};
use crate::import::archive::unpacked_limit;
use crate::import::unseal::{self, Argon2Cost, Plain};
use crate::import::{MAX_ROWS, Refusal};

pub const SIGNATURE: &[u8] = b"\x03\xd9\xa2\x9a\x67\xfb\x4b\xb5";

const AES: u128 = 0x31c1f2e6_bf71_4350_be58_05216afc5aff;
const TWOFISH: u128 = 0xad68f29f_576f_4bb9_a36a_d47af965346c;
pub const CHACHA20: u128 = 0xd6038a2b_8b6f_4cb5_a524_339a31dbb59a;

/// The numbers of the header's fields, and of the inner header's.
pub mod field {
    pub const END: u8 = 0;
    pub const CIPHER: u8 = 2;
    pub const COMPRESSION: u8 = 3;
    pub const MASTER_SEED: u8 = 4;
    pub const AES_SEED: u8 = 5;
    pub const AES_ROUNDS: u8 = 6;
    pub const IV: u8 = 7;
    pub const STREAM_KEY: u8 = 8;
    pub const FIRST_BYTES: u8 = 9;
    pub const STREAM: u8 = 10;
    pub const DERIVATION: u8 = 11;

    pub const INNER_STREAM: u8 = 1;
    pub const INNER_STREAM_KEY: u8 = 2;
    pub const INNER_FILE: u8 = 3;
}

pub fn open(
    file: &[u8],
    password: Option<&str>,
    key_file: Option<&[u8]>,
) -> Result<Database, Refusal> {
    let mut rest = Bytes(file);
    rest.take(SIGNATURE.len() + 2)?;
    let is_4 = match rest.number(2)? {
        2 | 3 => false,
        4 => true,
        _ => return Err(Refusal::OtherKeePass),
    };
    let header = Fields::read(&mut rest, if is_4 { 4 } else { 2 })?;
    let header_bytes = &file[..file.len() - rest.0.len()];
    if is_4 && rest.take(32)? != &Sha256::digest(header_bytes)[..] {
        return Err(Refusal::Damaged);
    }
    let derivation = match is_4 {
        true => derivation(header.get(field::DERIVATION)?)?,
        false => Derivation::Aes {
            seed: header.get(field::AES_SEED)?,
            rounds: header.number(field::AES_ROUNDS)?,
        },
    };
    if password.is_none() && key_file.is_none() {
        return Err(Refusal::NeedsPasswordOrKeyFile);
    }
    let attempt = |password| {
        let keys = Keys::derive(password, key_file, &derivation, header.get(field::MASTER_SEED)?)?;
        if is_4 {
            blocks_of_4(&header, header_bytes, rest, &keys)
        } else {
            blocks_of_3(&header, rest, &keys)
        }
    };
    // Beside a key file, an empty password and none are different keys, and look the same to a person.
    let payload = match attempt(password.filter(|typed| !typed.is_empty() || key_file.is_none())) {
        Err(Refusal::WrongPasswordOrKeyFile)
            if key_file.is_some() && password.is_none_or(str::is_empty) =>
        {
            attempt(Some(""))
        }
        opened => opened,
    }?;
    let limit = unpacked_limit(file.len());
    let payload = if header.number(field::COMPRESSION)? == 0 {
        payload
    } else {
        Plain::new(gunzip(&payload, limit)?)
    };
    if is_4 { content_of_4(&payload) } else { content_of_3(&payload, &header, header_bytes, limit) }
}

fn blocks_of_4(
    header: &Fields,
    header_bytes: &[u8],
    mut rest: Bytes,
    keys: &Keys,
) -> Result<Plain, Refusal> {
    let is_right = keys.mac(HEADER_BLOCK).chain_update(header_bytes).verify_slice(rest.take(32)?);
    is_right.map_err(|_| Refusal::WrongPasswordOrKeyFile)?;
    let mut payload = Plain::new(Vec::with_capacity(rest.0.len()));
    for block in 0.. {
        let (tag, data) = (rest.take(32)?, rest.sized(4)?);
        keys.block_mac(block, data).verify_slice(tag).map_err(|_| Refusal::Damaged)?;
        if data.is_empty() {
            break;
        }
        payload.extend_from_slice(data);
    }
    if decrypt(header, keys, &mut payload)? { Ok(payload) } else { Err(Refusal::Damaged) }
}

/// Its blocks are inside the encryption, after 32 bytes that the header has too.
fn blocks_of_3(header: &Fields, rest: Bytes, keys: &Keys) -> Result<Plain, Refusal> {
    // A file that is cut inside a block must still show that the password is right.
    let mut plain = Plain::new(rest.0[..rest.0.len() / 16 * 16].to_vec());
    if header.id(field::CIPHER)? == CHACHA20 {
        plain.extend_from_slice(&rest.0[rest.0.len() / 16 * 16..]);
    }
    decrypt(header, keys, &mut plain)?;
    let mut rest = Bytes(&plain);
    if rest.take(32)? != header.get(field::FIRST_BYTES)? {
        return Err(Refusal::WrongPasswordOrKeyFile);
    }
    let mut payload = Plain::new(Vec::with_capacity(plain.len()));
    for block in 0.. {
        match (rest.number(4)?, rest.take(32)?, rest.sized(4)?) {
            (number, hash, []) if number == block && hash == [0; 32] => break,
            (number, hash, data) if number == block && hash == &Sha256::digest(data)[..] => {
                payload.extend_from_slice(data)
            }
            _ => return Err(Refusal::Damaged),
        }
    }
    Ok(payload)
}

/// Whether the padding was right.
fn decrypt(header: &Fields, keys: &Keys, data: &mut Vec<u8>) -> Result<bool, Refusal> {
    let iv = header.get(field::IV)?;
    Ok(match header.id(field::CIPHER)? {
        AES => unseal::cbc::<aes::Aes256>(&keys.cipher, iv, data),
        TWOFISH => unseal::cbc::<twofish::Twofish>(&keys.cipher, iv, data),
        CHACHA20 => ChaCha20::new_from_slices(&*keys.cipher, iv)
            .map(|mut cipher| cipher.apply_keystream(data))
            .is_ok(),
        _ => return Err(Refusal::OtherEncryption),
    })
}

fn content_of_4(payload: &[u8]) -> Result<Database, Refusal> {
    let mut rest = Bytes(payload);
    let inner = Fields::read(&mut rest, 4)?;
    let stream =
        InnerStream::new(inner.number(field::INNER_STREAM)?, inner.get(field::INNER_STREAM_KEY)?)?;
    let mut database = xml::read(unseal::utf8(rest.0)?, Some(stream), payload.len())?;
    for (number, (_, file)) in inner.0.iter().filter(|(id, _)| *id == field::INNER_FILE).enumerate()
    {
        // The first byte is of flags.
        database
            .pool
            .insert(number.to_string(), Arc::new(file.get(1..).ok_or(Refusal::Damaged)?.to_vec()));
    }
    Ok(database)
}

fn content_of_3(
    payload: &[u8],
    header: &Fields,
    header_bytes: &[u8],
    limit: usize,
) -> Result<Database, Refusal> {
    let stream = InnerStream::new(header.number(field::STREAM)?, header.get(field::STREAM_KEY)?)?;
    let database = xml::read(unseal::utf8(payload)?, Some(stream), limit)?;
    let hash = unseal::base64(&database.header_hash)?;
    if hash.is_empty() || hash == Sha256::digest(header_bytes)[..] {
        Ok(database)
    } else {
        Err(Refusal::Damaged)
    }
}

/// KDBX 4 gives it as a dictionary: a version, then a type, a name and a value at a time.
fn derivation(dictionary: &[u8]) -> Result<Derivation<'_>, Refusal> {
    let (mut rest, mut values) = (Bytes(dictionary), HashMap::new());
    rest.take(2)?;
    while rest.number(1)? != 0 && values.len() < 100 {
        values.insert(rest.sized(4)?, rest.sized(4)?);
    }
    let get = |name: &str| values.get(name.as_bytes()).copied().ok_or(Refusal::Damaged);
    let number = |name| get(name).and_then(little_endian);
    let algorithm = match id(get("$UUID")?)? {
        ARGON2D => Algorithm::Argon2d,
        ARGON2ID => Algorithm::Argon2id,
        aes if AES_KDF.contains(&aes) => {
            return Ok(Derivation::Aes { seed: get("S")?, rounds: number("R")? });
        }
        _ => return Err(Refusal::OtherEncryption),
    };
    let version = if number("V")? == 0x10 { Version::V0x10 } else { Version::V0x13 };
    let cost = Argon2Cost {
        algorithm,
        version,
        bytes: number("M")?,
        passes: number("I")?,
        lanes: number("P")?,
    };
    Ok(Derivation::Argon2 { salt: get("S")?, cost })
}

/// It is measured first, so that a bomb takes no memory.
pub fn gunzip(packed: &[u8], limit: usize) -> Result<Vec<u8>, Refusal> {
    let size =
        std::io::copy(&mut GzDecoder::new(packed).take(limit as u64 + 1), &mut std::io::sink());
    let size = size.map_err(|_| Refusal::Damaged)? as usize;
    if size > limit {
        return Err(Refusal::Bomb);
    }
    let mut content = Vec::new();
    content.try_reserve_exact(size).map_err(|_| Refusal::Memory)?;
    GzDecoder::new(packed).read_to_end(&mut content).map_err(|_| Refusal::Damaged)?;
    Ok(content)
}

/// A header's fields, each with its number.
struct Fields<'a>(Vec<(u8, &'a [u8])>);

impl<'a> Fields<'a> {
    fn read(rest: &mut Bytes<'a>, size_bytes: usize) -> Result<Self, Refusal> {
        let mut fields = Vec::new();
        while fields.len() < MAX_ROWS {
            match (rest.take(1)?[0], rest.sized(size_bytes)?) {
                (field::END, _) => return Ok(Self(fields)),
                field => fields.push(field),
            }
        }
        Err(Refusal::TooMany)
    }

    fn get(&self, wanted: u8) -> Result<&'a [u8], Refusal> {
        self.0.iter().find(|(id, _)| *id == wanted).map(|&(_, value)| value).ok_or(Refusal::Damaged)
    }

    fn number(&self, wanted: u8) -> Result<u64, Refusal> {
        little_endian(self.get(wanted)?)
    }

    fn id(&self, wanted: u8) -> Result<u128, Refusal> {
        id(self.get(wanted)?)
    }
}

/// What is left to read. Its end always comes too soon.
#[derive(Clone, Copy)]
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8], Refusal> {
        self.0.split_off(..length).ok_or(Refusal::Damaged)
    }

    fn number(&mut self, length: usize) -> Result<u64, Refusal> {
        little_endian(self.take(length)?)
    }

    /// Bytes that follow their length.
    fn sized(&mut self, size_bytes: usize) -> Result<&'a [u8], Refusal> {
        let length = self.number(size_bytes)?;
        self.take(length as usize)
    }
}

fn little_endian(bytes: &[u8]) -> Result<u64, Refusal> {
    let number = bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte));
    (bytes.len() <= 8).then_some(number).ok_or(Refusal::Damaged)
}

fn id(bytes: &[u8]) -> Result<u128, Refusal> {
    bytes.try_into().map(u128::from_be_bytes).map_err(|_| Refusal::Damaged)
}
