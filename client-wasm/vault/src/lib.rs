//! The vault for JavaScript. `js/vault/modules.ts` gives these functions their types.

#![cfg(all(
    target_arch = "wasm32",
    any(feature = "core", feature = "meter", feature = "transfer")
))]

#[cfg(feature = "transfer")]
mod bundle;
#[cfg(feature = "core")]
mod items;
mod js;
#[cfg(feature = "core")]
mod kinds;
#[cfg(feature = "meter")]
mod meter;
#[cfg(feature = "core")]
mod seeds;
#[cfg(feature = "transfer")]
mod transfer;
