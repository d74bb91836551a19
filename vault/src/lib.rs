//! What Rimfrost's items mean. No I/O and no clock: times are passed in, as Unix seconds.
//!
//! An [`Item`] stays the JSON object that the engine stores, so fields from a newer client survive
//! an edit. Functions over many items answer with positions in the list that they were given.
//! No error quotes its input. `docs/vault.md` describes the stored fields.

#[cfg(feature = "transfer")]
pub mod archive;
#[cfg(feature = "transfer")]
pub mod bundle;
pub mod calendar;
mod compat;
pub mod convert;
pub mod coordinates;
pub mod dates;
pub mod derived;
pub mod doubts;
#[cfg(feature = "transfer")]
pub mod export;
pub mod generate;
mod gokey;
#[cfg(feature = "transfer")]
pub mod import;
pub mod item;
#[cfg(feature = "transfer")]
mod kdbx;
mod letters;
#[cfg(feature = "meter")]
mod meter;
pub mod parts;
pub mod passkey;
pub mod search;
pub mod seed;
pub mod ssh;
pub mod totp;
pub mod url;

#[allow(deprecated)]
pub use compat::Kind;
pub use item::{Item, ItemKind};
#[cfg(feature = "meter")]
pub use meter::{policy, report};

/// A password that is wiped when dropped.
pub type Password = zeroize::Zeroizing<String>;
