mod activities;
mod bundle;
mod derived;
mod export;
mod import_faults;
mod import_formats;
mod import_fuzz;
mod import_managers;
mod import_sealed;
mod items;
mod keepass;
mod kinds;
mod policy;
mod search;
mod seeds;
mod ssh;
mod totp;
mod urls;

use std::io::{Cursor, Write};
use std::path::Path;

use proptest::test_runner::{Config, RngSeed};
use rimfrost_vault::Item;
use rimfrost_vault::import::{self, Caution, Found, LeftOut, Reading, Refusal, Remark, Settings};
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

/// A [`Reading`] with its items as values, and their files as names and texts.
struct Read {
    source: &'static str,
    items: Vec<Item>,
    files: Vec<(String, String)>,
    left_out: Vec<LeftOut>,
    cautions: Vec<Caution>,
}

impl Read {
    fn of(reading: Reading) -> Self {
        let files = reading.items.iter().flat_map(|found| &found.files);
        let files =
            files.map(|file| (file.name.clone(), String::from_utf8_lossy(&file.content).into()));
        Self {
            source: reading.source,
            items: reading.items.iter().map(Found::item).collect(),
            files: files.collect(),
            left_out: reading.left_out,
            cautions: reading.cautions,
        }
    }

    /// Each remark, with the number of the first entry that it is about.
    fn remarks(&self) -> Vec<(Remark, usize)> {
        let remark = |caution: &Caution| match caution {
            Caution::Entries { remark, first, .. } => Some((*remark, first.number)),
            _ => None,
        };
        self.cautions.iter().filter_map(remark).collect()
    }
}

fn open(file: impl AsRef<[u8]>, choose: impl FnOnce(&mut Settings)) -> Result<Reading, Refusal> {
    let mut settings = Settings::default();
    choose(&mut settings);
    import::open(file.as_ref(), &settings)
}

fn unseal(file: impl AsRef<[u8]>, password: &str) -> Result<Read, Refusal> {
    open(file, |settings| settings.password = Some(password.to_owned().into())).map(Read::of)
}

fn refusal(file: impl AsRef<[u8]>) -> Option<Refusal> {
    open(file, |_| ()).err()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in members {
        zip.start_file(path, zip::write::SimpleFileOptions::default()).expect("the path is new");
        zip.write_all(content).expect("it is in memory");
    }
    zip.finish().expect("it is in memory").into_inner()
}

fn read(file: impl AsRef<[u8]>) -> Read {
    Read::of(open(file, |_| ()).expect("the file is readable"))
}
