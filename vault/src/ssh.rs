//! SSH keys: making one, and telling the public half of one that is pasted.

use data_encoding::BASE64;
use der::asn1::AnyRef;
use der::{Decode, Reader, SliceReader};
use serde::Serialize;
use ssh_key::private::{Ed25519Keypair, Ed25519PrivateKey, KeypairData};
use ssh_key::public::{EcdsaPublicKey, Ed25519PublicKey, KeyData, RsaPublicKey};
use ssh_key::{HashAlg, LineEnding, Mpint, PrivateKey, PublicKey};
use zeroize::Zeroizing;

use crate::{Item, Password, item};

/// The object identifiers of the algorithms in PKCS #8.
const RSA: &[u8] = b"\x2a\x86\x48\x86\xf7\x0d\x01\x01\x01";
const ECDSA: &[u8] = b"\x2a\x86\x48\xce\x3d\x02\x01";
const ED25519: &[u8] = b"\x2b\x65\x70";

/// What a server is given, and what `ssh-keygen -l` prints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "SshPublicKey"))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Public {
    /// One line of `authorized_keys`.
    pub public_key: String,
    pub fingerprint: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadKey {
    #[error("this is the public key; use the private one, from the file without .pub")]
    Public,
    #[error("this key's public half is under its passphrase; `ssh-keygen -p -f FILE` rewrites it")]
    Sealed,
    #[error("this is a PuTTY key; in PuTTYgen, choose Conversions, Export OpenSSH key")]
    Putty,
    #[error("this is not a whole private key; copy all of it, from -----BEGIN to -----END")]
    Unreadable,
}

/// A new Ed25519 key, as `ssh-keygen` writes one without a passphrase.
pub fn generate(comment: &str) -> Password {
    openssh(&Zeroizing::new(rimfrost_shared::random()), comment)
}

impl Public {
    /// Reads OpenSSH's format, with a passphrase or without, and PKCS #1, PKCS #8 and SEC 1.
    pub fn of_key(private_key: &str) -> Result<Self, BadKey> {
        let (label, bytes) = unarmored(private_key)?;
        let key = match label {
            "OPENSSH PRIVATE KEY" => PrivateKey::from_bytes(&bytes).ok().map(PublicKey::from),
            "PRIVATE KEY" => pkcs8(&bytes).map(PublicKey::from),
            "RSA PRIVATE KEY" => rsa(&bytes).map(PublicKey::from),
            "EC PRIVATE KEY" => ecdsa(&bytes).map(PublicKey::from),
            _ => None,
        };
        key.and_then(Self::new).ok_or(BadKey::Unreadable)
    }

    /// Where the private key does not tell it, an import may have kept the other manager's.
    pub fn of(item: &Item) -> Option<Self> {
        let kept = || Self::new(PublicKey::from_openssh(item::text(item, "public_key")).ok()?);
        Self::of_key(item::text(item, "private_key")).ok().or_else(kept)
    }

    fn new(mut key: PublicKey) -> Option<Self> {
        // A line break in it would add a line of its own to `authorized_keys`.
        key.set_comment(key.comment().as_str_lossy().replace(char::is_control, " "));
        let fingerprint = key.fingerprint(HashAlg::Sha256).to_string();
        Some(Self { public_key: key.to_openssh().ok()?, fingerprint })
    }
}

/// A key of PKCS #8 as `ssh` reads it, which for Ed25519 is in its own format alone.
#[cfg(feature = "transfer")]
pub(crate) fn from_pkcs8(der: &[u8]) -> Password {
    let key = algorithm_and_key(der).filter(|&(algorithm, _)| algorithm == ED25519);
    key.and_then(|(_, key)| inside(key)?.try_into().ok())
        .map_or_else(|| pem(der), |seed| openssh(seed, ""))
}

/// `None` for a key under a passphrase, and for OpenSSH's format of any but Ed25519.
#[cfg(feature = "transfer")]
pub(crate) fn to_pkcs8(private_key: &str) -> Option<Zeroizing<Vec<u8>>> {
    const HEAD: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";
    match unarmored(private_key).ok()? {
        ("PRIVATE KEY", der) => Some(der),
        (_, bytes) => {
            let seed = Zeroizing::new(
                PrivateKey::from_bytes(&bytes).ok()?.key_data().ed25519()?.private.to_bytes(),
            );
            Some(Zeroizing::new([HEAD, &*seed].concat()))
        }
    }
}

#[cfg(feature = "transfer")]
pub(crate) fn pem(pkcs8: &[u8]) -> Password {
    let lines: String = pkcs8.chunks(48).map(|line| BASE64.encode(line) + "\n").collect();
    Password::new(format!("-----BEGIN PRIVATE KEY-----\n{lines}-----END PRIVATE KEY-----\n"))
}

fn openssh(seed: &[u8; 32], comment: &str) -> Password {
    let pair =
        Ed25519Keypair { public: ed25519(seed), private: Ed25519PrivateKey::from_bytes(seed) };
    let key = PrivateKey::new(KeypairData::Ed25519(pair), comment);
    key.and_then(|key| key.to_openssh(LineEnding::LF)).expect("a plain key can be written")
}

/// The label and the bytes of a private key in PEM, however its lines are broken.
fn unarmored(text: &str) -> Result<(&str, Zeroizing<Vec<u8>>), BadKey> {
    if PublicKey::from_openssh(text.trim()).is_ok() || text.contains("PUBLIC KEY--") {
        return Err(BadKey::Public);
    } else if text.contains("PuTTY-User-Key-File") {
        return Err(BadKey::Putty);
    } else if text.contains("BEGIN ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED") {
        return Err(BadKey::Sealed);
    }
    let mut blocks =
        text.split("-----BEGIN ").skip(1).filter_map(|block| block.split_once("-----"));
    let (label, rest) =
        blocks.find(|(label, _)| label.ends_with("PRIVATE KEY")).ok_or(BadKey::Unreadable)?;
    let (body, _) = rest.split_once("-----END ").ok_or(BadKey::Unreadable)?;
    let body = Zeroizing::new(body.replace(char::is_whitespace, ""));
    let bytes = BASE64.decode(body.as_bytes()).map_err(|_| BadKey::Unreadable)?;
    Ok((label, Zeroizing::new(bytes)))
}

fn pkcs8(der: &[u8]) -> Option<KeyData> {
    match algorithm_and_key(der)? {
        (RSA, key) => rsa(key),
        (ECDSA, key) => ecdsa(key),
        (ED25519, key) => Some(ed25519(inside(key)?.try_into().ok()?).into()),
        _ => None,
    }
}

fn algorithm_and_key(pkcs8: &[u8]) -> Option<(&[u8], &[u8])> {
    let [_version, algorithm, key, ..] = members(inside(pkcs8)?)?[..] else { return None };
    Some((members(algorithm)?.first()?, key))
}

fn rsa(der: &[u8]) -> Option<KeyData> {
    let [_version, n, e, _d, ..] = members(inside(der)?)?[..] else { return None };
    Some(RsaPublicKey::new(Mpint::from_bytes(e).ok()?, Mpint::from_bytes(n).ok()?).ok()?.into())
}

fn ecdsa(der: &[u8]) -> Option<KeyData> {
    let bits = inside(members(inside(der)?)?.last()?)?;
    Some(EcdsaPublicKey::from_sec1_bytes(bits.strip_prefix(&[0])?).ok()?.into())
}

fn ed25519(seed: &[u8; 32]) -> Ed25519PublicKey {
    Ed25519PublicKey(ed25519_dalek::SigningKey::from_bytes(seed).verifying_key().to_bytes())
}

/// The content of one DER value.
fn inside(der: &[u8]) -> Option<&[u8]> {
    AnyRef::from_der(der).ok().map(AnyRef::value)
}

/// The contents of DER values that follow each other.
fn members(der: &[u8]) -> Option<Vec<&[u8]>> {
    let mut reader = SliceReader::new(der).ok()?;
    let mut members = Vec::new();
    while !reader.is_finished() {
        members.push(AnyRef::decode(&mut reader).ok()?.value());
    }
    Some(members)
}
