//! Accounts, recovery and verified end-to-end encrypted sync against a Rimfrost server.
//!
//! A [`Client`] signs up, signs in or unlocks, and gives an [`Account`]. Its items are JSON objects
//! of any `kind`. An edit is safe on the device once its call returns; [`Account::sync`] exchanges
//! edits with the server and checks everything that comes back. A [`Space`] is shared with other
//! accounts, and has the same calls on items.
//!
//! ```
//! use rimfrost_client::platform::{MemoryStore, Platform};
//! use rimfrost_client::{Client, Password, RecoveryCode, SignUp};
//! use serde_json::json;
//!
//! # #[tokio::main] async fn main() -> Result<(), rimfrost_client::Error> {
//! # let server = rimfrost_tests::Server::start().await;
//! # let url = server.url();
//! let laptop = Client::new(Platform::native(url, MemoryStore::default())?);
//! let password = Password::new("a long walk over the moor");
//! let code = RecoveryCode::random(); // Have the person save `code.to_text()` first.
//! let account = laptop.sign_up(SignUp::new("me@example.com", "me", &password, &code)).await?;
//! account.put(&json!({ "kind": "todo", "title": "Wax the skis" })).await?;
//! account.sync().await?;
//!
//! let phone = Client::new(Platform::native(url, MemoryStore::default())?);
//! let account = phone.sign_in("me@example.com", (&password).into()).await?;
//! account.sync().await?;
//! assert_eq!(account.list(Some("todo")).await[0].data["title"], "Wax the skis");
//! # Ok(()) }
//! ```

#![warn(missing_docs)]
// A browser has one thread, and its objects are neither `Send` nor `Sync`.
#![cfg_attr(target_family = "wasm", allow(clippy::arc_with_non_send_sync))]

mod account;
mod api;
mod client;
mod error;
mod event_stream;
mod file;
mod item;
mod local;
mod log;
pub mod platform;
mod replica;
mod space;
mod stretch;

pub use account::{Account, Connection, Doubts, Event, Status};
pub use client::{Client, Credentials, Retention, SignUp};
pub use error::{Alarm, AlarmKind, Error, Result};
#[cfg(feature = "native")]
pub use file::FileSource;
pub use file::{Attachment, Download, Source};
pub use item::Item;
pub use item::kinds::is_reserved;
pub use local::{Checkpoint, Notice, Profile};
pub use log::Log;
pub use rimfrost_shared::keys::{Link, Password, RecoveryCode};
pub use rimfrost_shared::space::{Act, Fault, Invitation, Member, Person, Role, Step};
pub use rimfrost_shared::{AccountId, Cost, EntryHash, FileId, RecordId, SpaceId, wire};
pub use space::{Exposure, Space, SpaceInfo, SpaceState};

#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
