mod activities;
mod bundle;
mod derived;
mod export;
mod import_faults;
mod import_formats;
mod items;
mod kinds;
mod policy;
mod search;
mod seeds;
mod ssh;
mod totp;
mod urls;

use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use rimfrost_vault::{Item, import};
use serde_json::Value;

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn item(json: Value) -> Item {
    serde_json::from_value(json).expect("an object")
}

fn fixture(name: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    std::fs::read(path).expect("the fixture exists")
}

fn read(file: impl AsRef<[u8]>) -> import::Import {
    import::read(file.as_ref(), &import::Options::default()).expect("the file is readable")
}
