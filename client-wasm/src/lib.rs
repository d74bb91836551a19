//! The engine's bindings, which run in a worker. Items and answers cross as JSON text, which both
//! sides parse faster than they could convert objects.

#![cfg(target_family = "wasm")]
#![cfg_attr(not(all(feature = "door", feature = "engine")), allow(dead_code))]
#![allow(clippy::arc_with_non_send_sync, reason = "a worker has one thread")]

#[cfg(feature = "engine")]
mod account;
#[cfg(feature = "engine")]
mod client;
#[cfg(feature = "door")]
mod door;
#[cfg(feature = "engine")]
mod files;
mod host;
mod json;
#[cfg(feature = "engine")]
mod log;
mod request;
#[cfg(feature = "engine")]
mod space;
