//! A program that uses every public name of the released crates: each function with its exact
//! types, each field, variant, constant and trait. The test is that it compiles.
//!
//! The modules were written out from the release's rustdoc JSON, and are never edited.
#![allow(dead_code, deprecated, unused_imports, clippy::all)]

use {
    rimfrost_audit as audit, rimfrost_client as client, rimfrost_server as server,
    rimfrost_shared as shared, rimfrost_vault as vault,
};

macro_rules! implements {
    ($type:ty: $($traits:tt)+) => {
        const _: () = {
            const fn check<T: $($traits)+>() {}
            check::<$type>()
        };
    };
}

/// Implements the crates' traits, as a program with a platform of its own does.
struct Own;

/// A program may move the future to another thread.
fn send<T: Send>(future: T) -> T {
    future
}

mod released_audit {
    use super::*;
    include!("fixtures/audit.rs");
}

mod released_client {
    use super::*;
    include!("fixtures/client.rs");
}

mod released_server {
    use super::*;
    include!("fixtures/server.rs");
}

mod released_shared {
    use super::*;
    include!("fixtures/shared.rs");
}

mod released_vault {
    use super::*;
    include!("fixtures/vault.rs");
}
