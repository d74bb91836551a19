//! The server beside atuin-server and bare SQLite, on loopback, in one run.
//!
//! `cargo bench -p rimfrost-server` runs `peers`, `scale`, `streams`, `sign-ins` and `neighbours`.
//! Name some after `--` to run only those, `postgres` for the figures on that database, or `floor`
//! for those of `peers` that need no atuin-server.

#![allow(clippy::unwrap_used, reason = "a benchmark that meets an error must stop")]

mod floor;
mod http;
mod load;
mod neighbours;
mod peers;
mod report;
mod scale;
mod subjects;
#[allow(dead_code, unused_imports, unused_macros, reason = "the tests use the rest")]
#[path = "../../tests/server/support/mod.rs"]
mod support;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let (flags, named): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` runs this too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return;
    }
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: maximum, maximum }).unwrap();

    let usual = ["peers", "scale", "streams", "sign-ins", "neighbours"].map(String::from).to_vec();
    for part in if named.is_empty() { usual } else { named } {
        match part.as_str() {
            "peers" => peers::compare().await,
            "floor" => peers::alone().await,
            "postgres" => peers::on_postgres().await,
            "scale" => scale::from_10_000_to_100_000().await,
            "streams" => load::streams().await,
            "sign-ins" => load::sign_ins().await,
            "neighbours" => neighbours::beside_a_heavy_account().await,
            other => panic!("no part is called {other}"),
        }
    }
}
