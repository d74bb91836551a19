//! The built command against the real server.
#![allow(clippy::unwrap_used)]

mod account;
mod audit;
mod files;
mod folders;
mod harness;
mod items;
mod kept_copy;
mod kinds;
mod mail;
mod misbehaving;
mod network;
mod prompts;
mod released;
mod seeds;
mod spaces;
mod traces;
mod transfer;
mod unsent;
