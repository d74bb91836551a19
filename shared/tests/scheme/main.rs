//! What the scheme must refuse, and the rules that hold for any input.

#![allow(clippy::unwrap_used)]

mod files;
mod rejection;
mod space;
mod spelling;
mod throttle;

fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config { rng_seed, failure_persistence: None, ..Default::default() }
}
