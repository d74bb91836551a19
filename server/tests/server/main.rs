//! The server, tested over HTTP with bodies written from `docs/protocol.md`, on both databases.

#![allow(clippy::unwrap_used, reason = "helpers outside #[test] functions are tests too")]

mod support;

mod accounts;
mod alerts;
mod audit;
mod backups;
mod board;
mod browsers;
mod damage;
mod database_link;
mod failures;
mod files;
mod fixtures;
mod handles;
mod keys;
mod live;
mod mail;
mod mailed_codes;
mod neighbours;
mod operator;
mod refusals;
mod replicas;
mod running;
mod safekeeping;
mod sealing;
mod second_factor;
mod sessions;
mod spaces;
mod sync;
mod throttle;
mod upgrades;
mod wiping;
