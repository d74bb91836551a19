//! One type for each role that bytes play on the wire: base64url in JSON, raw in binary formats.

use std::fmt;
use std::str::FromStr;

use base64_simd::URL_SAFE_NO_PAD as BASE64;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use zeroize::{Zeroize, ZeroizeOnDrop};

/// Draws bytes from the operating system's generator.
///
/// # Panics
/// When there is no such generator: nothing safe can be done without one.
pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes).expect("the system's random number generator failed");
    bytes
}

/// Bytes of the wrong length or spelling. It never quotes them, since they may be secret.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {0} bytes, as base64url without padding")]
pub struct BadBytes(usize);

macro_rules! on_the_wire {
    ($name:ident, $length:literal) => {
        impl TryFrom<&[u8]> for $name {
            type Error = BadBytes;

            fn try_from(bytes: &[u8]) -> Result<Self, BadBytes> {
                bytes.try_into().map(Self).map_err(|_| BadBytes($length))
            }
        }

        impl FromStr for $name {
            type Err = BadBytes;

            fn from_str(text: &str) -> Result<Self, BadBytes> {
                decode_array(text).map(Self)
            }
        }

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serialize(&self.0, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserialize(deserializer, ArrayVisitor).map(Self)
            }
        }

        #[cfg(feature = "openapi")]
        described_as_base64!($name, Some(($length as usize * 4).div_ceil(3)));
    };
}

#[cfg(feature = "openapi")]
macro_rules! described_as_base64 {
    ($name:ident, $characters:expr) => {
        impl utoipa::PartialSchema for $name {
            fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
                utoipa::openapi::ObjectBuilder::new()
                    .schema_type(utoipa::openapi::Type::String)
                    .description(Some("base64url without padding"))
                    .pattern(Some(base64_pattern($characters)))
                    .min_length($characters)
                    .max_length($characters)
                    .into()
            }
        }

        impl utoipa::ToSchema for $name {}
    };
}

/// The unused bits of the last character are zero. No length stands for a ciphertext, whose tag
/// alone is 22 characters.
#[cfg(feature = "openapi")]
fn base64_pattern(characters: Option<usize>) -> String {
    const ANY: &str = "[A-Za-z0-9_-]";
    let ends = [ANY, "", "[AQgw]", "[AEIMQUYcgkosw048]"];
    match characters {
        Some(length) => format!("^{ANY}{{{}}}{}$", length - 1, ends[length % 4]),
        None => format!("^({ANY}{{4}}){{5,}}({ANY}{}|{ANY}{{2}}{}|{ANY}{{4}})$", ends[2], ends[3]),
    }
}

macro_rules! public_bytes {
    ($($(#[$doc:meta])* $name:ident: $length:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub [u8; $length]);

        impl $name {
            /// A fresh random value.
            pub fn random() -> Self {
                Self(random())
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&BASE64.encode_to_string(self.0))
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}({self})", stringify!($name))
            }
        }

        on_the_wire!($name, $length);
    )*};
}

public_bytes! {
    /// Names an account for good. Every ciphertext is bound to it.
    AccountId: 16;
    /// Names a record through all its revisions.
    RecordId: 16;
    /// Names a commit, so that one whose answer was lost can be recognised.
    CommitId: 16;
    /// Names a space, and commits to the entry that founded it.
    SpaceId: 16;
    /// Names an entry of a roster, and so the roster up to it.
    EntryHash: 32;
    /// Names a file within its log.
    FileId: 16;
    /// Commits to a file's id, size and chunks.
    FileHash: 32;
    /// The Poly1305 tag of a file's chunk.
    Tag: 16;
    /// One of the envelope's three salts, or that of a member's keys.
    Salt: 16;
    /// An XChaCha20-Poly1305 nonce.
    Nonce: 24;
    /// The data key, sealed under a password or a recovery code.
    WrappedDek: 48;
}

/// Proves a password or a recovery code to the server, and opens nothing.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct Verifier(pub [u8; 32]);

on_the_wire!(Verifier, 32);

impl fmt::Debug for Verifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Verifier(..)")
    }
}

/// One file's key, as its item holds it.
#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct FileKey(pub [u8; 32]);

on_the_wire!(FileKey, 32);

impl fmt::Debug for FileKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("FileKey(..)")
    }
}

/// A token or a one-time code: it travels as text, but cannot be printed by accident.
#[derive(Clone, Serialize, Deserialize, Zeroize, ZeroizeOnDrop)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(transparent)]
pub struct SecretText(String);

impl SecretText {
    /// The text itself.
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl From<String> for SecretText {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl fmt::Debug for SecretText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretText(..)")
    }
}

/// Sealed bytes of any length, their tag included.
#[derive(Clone, PartialEq, Eq)]
pub struct Ciphertext(pub Vec<u8>);

impl fmt::Debug for Ciphertext {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Ciphertext({} bytes)", self.0.len())
    }
}

impl Serialize for Ciphertext {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, serializer)
    }
}

impl<'de> Deserialize<'de> for Ciphertext {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize(deserializer, VecVisitor).map(Self)
    }
}

#[cfg(feature = "openapi")]
described_as_base64!(Ciphertext, None);

fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    if serializer.is_human_readable() {
        serializer.serialize_str(&BASE64.encode_to_string(bytes))
    } else {
        serializer.serialize_bytes(bytes)
    }
}

fn deserialize<'de, D, V>(deserializer: D, visitor: V) -> Result<V::Value, D::Error>
where
    D: Deserializer<'de>,
    V: de::Visitor<'de>,
{
    if deserializer.is_human_readable() {
        deserializer.deserialize_str(visitor)
    } else {
        deserializer.deserialize_bytes(visitor)
    }
}

fn decode_array<const N: usize>(text: &str) -> Result<[u8; N], BadBytes> {
    let mut bytes = [0; N];
    if text.len() != BASE64.encoded_length(N) {
        return Err(BadBytes(N));
    }
    BASE64
        .decode(text.as_bytes(), base64_simd::Out::from_slice(&mut bytes))
        .map_err(|_| BadBytes(N))?;
    Ok(bytes)
}

struct ArrayVisitor<const N: usize>;

impl<const N: usize> de::Visitor<'_> for ArrayVisitor<N> {
    type Value = [u8; N];

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{N} bytes as base64url")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<[u8; N], E> {
        decode_array(text).map_err(E::custom)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<[u8; N], E> {
        bytes.try_into().map_err(|_| E::custom(BadBytes(N)))
    }
}

struct VecVisitor;

impl de::Visitor<'_> for VecVisitor {
    type Value = Vec<u8>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("bytes as base64url")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Vec<u8>, E> {
        BASE64.decode_to_vec(text).map_err(|_| E::custom("expected base64url without padding"))
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Vec<u8>, E> {
        Ok(bytes.to_vec())
    }
}
