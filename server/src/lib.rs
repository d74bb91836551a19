//! The Rimfrost server. A request goes `routes` → `rules` → `store`.
//!
//! The `rimfrost-server` command is the way to run it. Tests can start one in their own process:
//!
//! ```
//! use rimfrost_server::{Clock, Config, Server};
//!
//! # tokio::runtime::Runtime::new()?.block_on(async {
//! let folder = tempfile::tempdir()?;
//! let flags = ["--listen", "127.0.0.1:0", "--data-dir", &folder.path().to_string_lossy()];
//! let server = Server::start(Config::from_flags(flags)?, Clock::system()).await?;
//! assert!(server.url().starts_with("http://127.0.0.1:"));
//! server.stop().await;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! # })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod clock;
mod commands;
mod config;
mod failure;
mod mail;
mod metrics;
mod public_url;
mod routes;
mod rules;
mod serve;
mod store;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use clock::Clock;
pub use commands::main;
pub use config::Config;
pub use failure::Failure;
pub use serve::Server;

/// No lock in this crate guards anything that a panic could leave half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
