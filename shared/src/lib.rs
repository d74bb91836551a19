//! The Rimfrost scheme, as `docs/protocol.md` fixes it. No I/O and no clock.
//!
//! [`wire`], [`file`](mod@file), [`limits`], [`space`], [`text`] and [`throttle`] are for both sides. Keys and decryption
//! are in `keys`, behind a feature of that name which the server does not enable.

mod bytes;
mod chain;
mod cost;
pub mod file;
#[cfg(feature = "keys")]
pub mod keys;
pub mod limits;
mod normal_form;
pub mod space;
pub mod text;
pub mod throttle;
pub mod wire;

pub use bytes::{
    AccountId, BadBytes, Ciphertext, CommitId, EntryHash, FileHash, FileId, FileKey, Nonce,
    RecordId, Salt, SecretText, SpaceId, Tag, Verifier, WrappedDek, random,
};
pub use cost::{Cost, CostOutOfBounds};
