//! Keys, and everything that is sealed with them. Each secret is wiped on drop and cannot be printed.

/// Declares a type for one key's role.
macro_rules! secret {
    ($(#[$doc:meta])* $vis:vis struct $name:ident($field_vis:vis $bytes:ty);) => {
        $(#[$doc])*
        #[derive(zeroize::Zeroize, zeroize::ZeroizeOnDrop)]
        $vis struct $name($field_vis $bytes);

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(concat!(stringify!($name), "(..)"))
            }
        }
    };
}

mod data_key;
mod envelope;
mod file;
mod head;
mod keyring;
mod record_keys;
mod recovery_code;
mod schedule;
mod space;
mod stretch;
#[cfg(test)]
mod vectors;

pub use data_key::{DataKey, KeyId};
pub use envelope::{Password, PasswordWrap};
pub use file::{FileCipher, PlainChunk};
pub use head::{Digest, Vouched};
pub use keyring::Keyring;
pub use record_keys::RecordKeys;
pub use recovery_code::{RecoveryCode, Typo};
pub use space::{Amended, Amendment, BadLink, Link, MemberKeys, SpaceKey, SpaceKeyring};
pub use stretch::{Job, Memory, OutOfMemory, Stretched};

pub use crate::chain::Chain;

/// The key is wrong, or the bytes or their context were altered. Nothing tells which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the data does not open with this key")]
pub struct DoesNotOpen;
