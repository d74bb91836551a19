//! Bitwarden's JSON under a password. A short text is sealed beside the data under the same key, which
//! tells a wrong password from damage.

use aes::Aes256;
use hkdf::Hkdf;
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use super::bitwarden;
use crate::import::json::{Document, Format, Json};
use crate::import::unseal::{self, Argon2Cost, Key, Plain};
use crate::import::{Job, Refusal};

const PROOF: &str = "encKeyValidation_DO_NOT_EDIT";
const PBKDF2: u64 = 0;
const ARGON2ID: u64 = 1;

pub const JSON: Format = Format {
    source: bitwarden::JSON.source,
    fits: |file| {
        file.get("encrypted").raw() == "true"
            && [PROOF, "passwordProtected", "items"].iter().any(|key| file.has(key))
    },
    read,
};

fn read(file: &Document, job: &mut Job) -> Result<(), Refusal> {
    if file.get("passwordProtected").raw() != "true" {
        return Err(Refusal::BitwardenAccount);
    }
    let key = derive(file, job.password()?)?;
    // Either may be the damaged one, so only if neither opens is the password wrong.
    let plain = match (open(&key, &file.get("data").text())?, open(&key, &file.get(PROOF).text())) {
        (Some(plain), _) => plain,
        (None, Ok(None)) => return Err(Refusal::WrongPassword),
        (None, _) => return Err(Refusal::Damaged),
    };
    let inner = Document::of(Json::parse(unseal::utf8(&plain)?)?);
    if !inner.get("items").is_list() {
        return Err(Refusal::Damaged);
    }
    bitwarden::read(&inner, job)
}

fn derive(file: &Document, password: &str) -> Result<Key, Refusal> {
    let number = |key| file.get(key).value().as_u64().ok_or(Refusal::Damaged);
    // The salt's base64 is used as it is written.
    let salt = file.get("salt").text();
    match number("kdfType")? {
        PBKDF2 => unseal::pbkdf2_sha256(password, salt.as_bytes(), number("kdfIterations")?),
        ARGON2ID => {
            let cost = Argon2Cost {
                algorithm: argon2::Algorithm::Argon2id,
                version: argon2::Version::V0x13,
                bytes: number("kdfMemory")?.saturating_mul(1 << 20),
                passes: number("kdfIterations")?,
                lanes: number("kdfParallelism")?,
            };
            unseal::argon2(password.as_bytes(), &Sha256::digest(salt), &cost)
        }
        _ => Err(Refusal::OtherEncryption),
    }
}

/// Opens `2.IV|DATA|MAC`. `None` if the MAC is not this key's.
fn open(key: &Key, sealed: &str) -> Result<Option<Plain>, Refusal> {
    let mut pieces = sealed.strip_prefix("2.").ok_or(Refusal::Damaged)?.splitn(3, '|');
    let mut piece = || unseal::base64(pieces.next().ok_or(Refusal::Damaged)?);
    let (iv, mut data, tag) = (piece()?, Plain::new(piece()?), piece()?);
    let [cipher_key, mac_key] = ["enc", "mac"].map(|purpose| {
        let mut stretched = Key::default();
        let hkdf = Hkdf::<Sha256>::from_prk(&**key).expect("the key is as long as a hash");
        hkdf.expand(purpose.as_bytes(), &mut *stretched).expect("and so is this one");
        stretched
    });
    let mac = Hmac::<Sha256>::new_from_slice(&*mac_key).expect("HMAC takes a key of any length");
    if mac.chain_update(&iv).chain_update(&*data).verify_slice(&tag).is_err() {
        return Ok(None);
    }
    if unseal::cbc::<Aes256>(&cipher_key, &iv, &mut data) {
        Ok(Some(data))
    } else {
        Err(Refusal::Damaged)
    }
}
