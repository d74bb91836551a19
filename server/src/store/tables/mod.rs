//! The queries, one file for each group of tables.

mod accounts;
mod board;
mod checksums;
mod events;
mod faults;
mod files;
mod handles;
mod invites;
mod mails;
mod records;
mod seats;
mod sessions;
mod settings;
mod slots;
mod space_faults;
mod spaces;
mod sweeps;
mod tags;
mod throttles;
mod upkeep;

pub use accounts::{Account, PasswordKeys, RecoveryKeys};
pub use board::{BoardPlace, Listed, Span};
pub use faults::Faults;
pub use files::{FileBytes, FileRow, FileState, Place};
pub use mails::{Mail, QueuedMail};
pub use records::{Holdings, Position, Tip};
pub use seats::Seat;
pub use sessions::{NewSession, Session};
pub use spaces::{Space, SpaceUsage};
pub(super) use tags::TAG_KEY;
pub use throttles::Counter;

use serde::{Deserialize, Serialize};

use super::row::stored_as_inner;

/// An account's key in the database. It never leaves the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AccountKey(pub(super) i64);

/// A log's key in the database. It never leaves the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LogKey(pub(super) i64);

/// Names a session without giving any power over it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SessionId(pub i64);

/// The SHA-256 of a token or a code, which is all that is stored of one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TokenHash(pub [u8; 32]);

stored_as_inner!(AccountKey, LogKey, SessionId, TokenHash);

impl AccountKey {
    pub fn random() -> Self {
        Self(random_id())
    }

    /// The account's own log.
    pub fn log(self) -> LogKey {
        LogKey(self.0)
    }
}

impl LogKey {
    /// For a space.
    pub fn random() -> Self {
        Self(random_id())
    }

    /// The account whose own log this is, if it is anyone's.
    pub fn account(self) -> AccountKey {
        AccountKey(self.0)
    }
}

/// A positive number that is in no order with any other.
pub fn random_id() -> i64 {
    (i64::from_be_bytes(rimfrost_shared::random()) & i64::MAX).clamp(1, i64::MAX - 1)
}
