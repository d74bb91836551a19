use std::io::Write;
use std::process::{Command, Stdio};
use std::{fs, path::Path};

use proptest::prelude::*;
use rimfrost_vault::archive::{self, ArchiveError};
use rimfrost_vault::{Item, derived, export, item, parts};
use serde_json::{Value, json};

use crate::{fixture, read};

const PASSPHRASE: &str = "rim på ruta";

/// Debian's `age` takes a passphrase only from a terminal, which `script` provides.
fn age(arguments: &str, folder: &Path) {
    let mut script = Command::new("script")
        .args(["--quiet", "--return", "--command", &format!("age {arguments}"), "/dev/null"])
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("this test needs util-linux's script");
    let mut keyboard = script.stdin.take().expect("it is piped");
    let times = if arguments.contains("--passphrase") { 2 } else { 1 };
    keyboard.write_all(format!("{PASSPHRASE}\n").repeat(times).as_bytes()).expect("it reads");
    let output = script.wait_with_output().expect("it ends");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
fn debians_age_opens_an_export_and_so_does_the_importer() {
    let folder = tempfile::tempdir().unwrap();
    let plain = fixture("rimfrost-1.json");
    let sealed = archive::encrypt(&plain, PASSPHRASE).unwrap();
    fs::write(folder.path().join("ours.age"), &sealed).unwrap();
    age("--decrypt --output opened ours.age", folder.path());
    assert_eq!(fs::read(folder.path().join("opened")).unwrap(), plain);
    assert_eq!(*archive::decrypt(&sealed, PASSPHRASE).unwrap(), plain);
}

#[test]
fn a_file_from_debians_age_opens() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("plain"), "text").unwrap();
    age("--passphrase --armor --output theirs.age plain", folder.path());
    let sealed = fs::read(folder.path().join("theirs.age")).unwrap();
    assert!(archive::is_encrypted(&sealed));
    assert_eq!(*archive::decrypt(&sealed, PASSPHRASE).unwrap(), b"text");
}

#[test]
fn a_wrong_passphrase_damage_and_an_absurd_cost_are_told_apart() {
    let sealed = fixture("rimfrost-1.json.age");
    assert_eq!(archive::decrypt(&sealed, "rim"), Err(ArchiveError::WrongPassphrase));
    assert_eq!(
        archive::decrypt(&sealed[..sealed.len() - 1], PASSPHRASE),
        Err(ArchiveError::Damaged)
    );

    let mut costly = sealed.clone();
    let cost = sealed.windows(4).position(|bytes| bytes == b" 18\n").unwrap();
    costly[cost + 1] = b'3';
    assert_eq!(archive::decrypt(&costly, PASSPHRASE), Err(ArchiveError::TooCostly));
    assert_eq!(archive::encrypt(b"", ""), Err(ArchiveError::NoPassphrase));
}

/// These files were written by version 1. They must stay readable, and never be written anew.
#[test]
fn frozen_exports_still_import() {
    let plain = fixture("rimfrost-1.json");
    assert_eq!(*archive::decrypt(&fixture("rimfrost-1.json.age"), PASSPHRASE).unwrap(), plain);
    let items = read(&plain).items;
    assert_eq!(export::json(&items, 1_750_000_000).as_bytes(), plain);
    assert_eq!(*derived::password(&items[3], &items).unwrap(), r#"IMG'rK4q?!X;~=J!t'fe"#);
    // The same file in gokey 0.1.2, and in a build of it with the fix that 0.2 has.
    assert_eq!(*derived::password(&items[7], &items).unwrap(), "g[Bc^xrLJ/dlBJ/2C7%.");
    assert_eq!(read(fixture("rimfrost-1.csv")).items, items[..2]);
}

#[test]
fn only_the_full_export_has_seeds_activities_and_the_trash() {
    let mut items = read(fixture("rimfrost-1.json")).items;
    items[1].insert("trashed".into(), true.into());
    assert_eq!(read(export::json(&items, 0)).items, items);
    items[0].insert("versions".into(), json!(["local"]));
    for file in [export::csv(&items), export::bitwarden(&items)] {
        assert_eq!(read(&file).items.len(), 1);
        assert!(!file.contains("local"));
    }
}

#[test]
fn the_bitwarden_export_needs_no_help_from_its_extra_key() {
    let login = &read(fixture("bitwarden.json")).items[0];
    let file: Value = serde_json::from_str(&export::bitwarden([login])).unwrap();
    let entry = &file["items"][0];
    assert_eq!(entry["login"]["password"], item::text(login, "password"));
    assert_eq!(entry["login"]["uris"][0]["uri"], "https://ferry.example/login");
    assert_eq!(entry["passwordHistory"][0]["lastUsedDate"], "2024-01-02T03:04:05.678Z");
    assert_eq!(file["folders"], json!([{ "id": entry["folderId"], "name": "travel/sea" }]));
    assert_eq!((&entry["type"], entry.get("rimfrost_1")), (&json!(1), None));
}

#[test]
fn values_that_the_importer_passes_over_elsewhere_come_back_from_csv() {
    let urls = ["chrome://FirefoxAccounts", "http://sn"];
    let login =
        crate::item(json!({ "kind": "login", "urls": urls[..1], "password": "\u{1}".repeat(99) }));
    let other = crate::item(json!({ "kind": "login", "urls": urls[1..] }));
    assert_eq!(read(export::csv([&login, &other])).items, [login, other]);
}

#[test]
fn bitwardens_json_comes_back_as_it_went_in() {
    let mut file: Value = serde_json::from_slice(&fixture("bitwarden-whole.json")).unwrap();
    let items = read(file.to_string()).items;
    let mut again: Value = serde_json::from_str(&export::bitwarden(&items)).unwrap();
    assert_eq!(again["items"][0]["folderId"], again["folders"][0]["id"]);
    for file in [&mut file, &mut again] {
        (file["folders"][0]["id"], file["items"][0]["folderId"]) = Default::default();
        file["items"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|entry| entry["id"] = Value::Null);
    }
    assert_eq!(again, file);
}

#[test]
fn the_exchange_format_needs_no_help_from_its_extension() {
    let mut items = read(fixture("bitwarden-whole.json")).items;
    items[4]["private_key"] = rimfrost_vault::ssh::generate("").as_str().into();
    let mut file: Value = serde_json::from_str(&export::cxf(&items, 0)).unwrap();
    let entries = file["accounts"][0]["items"].as_array_mut().unwrap();
    entries.iter_mut().for_each(|entry| entry["extensions"] = Value::Null);
    let again = read(file.to_string()).items;
    for (ours, theirs) in items.iter().zip(&again) {
        for key in [
            "kind",
            "title",
            "password",
            "urls",
            "tags",
            "favorite",
            "notes",
            "number",
            "exp_month",
            "city",
            "private_key",
        ] {
            assert_eq!(ours.get(key), theirs.get(key), "{key}");
        }
    }
    assert_eq!(again[0]["passkeys"][0]["secret"], items[0]["passkeys"][0]["secret"]);

    items[0]["passkeys"][0]["counter"] = 7.into();
    assert!(
        export::stays_out_of_cxf(&items[0])
            && !export::cxf(&items, 0).contains(r#""type":"passkey""#)
    );
}

#[test]
fn an_edited_cell_wins_over_the_last_column() {
    let login =
        |notes| crate::item(json!({ "kind": "login", "title": " A ", "notes": notes, "other": 1 }));
    let edited = export::csv([&login("one\r\ntwo")]).replacen("one\r\ntwo", "three", 1);
    assert_eq!(read(edited).items, [login("three")]);
}

#[test]
fn no_export_or_import_carries_the_keys_of_files_or_the_engines_records() {
    let login = crate::item(
        json!({ "kind": "login", "files": [{ "id": "a", "key": "hush", "hash": "b" }] }),
    );
    for file in [
        export::json([&login], 0),
        export::bitwarden([&login]),
        export::csv([&login]),
        export::cxf([&login], 0),
    ] {
        assert!(!file.contains("hush"), "{file}");
    }
    let items =
        json!([login, { "kind": "rimfrost:membership" }, { "kind": "album", "files": ["a.png"] }]);
    let import = read(json!({ "format": "rimfrost", "version": 1, "items": items }).to_string());
    assert_eq!(json!(import.items), json!([{ "kind": "login" }, items[2]]));
    assert_eq!(import.remarks(), [(rimfrost_vault::import::Remark::NoItem, 2)]);
}

pub fn awkward_item() -> impl Strategy<Value = Item> {
    let text = || r#"(\PC|[-=+@＝'";,: \t\r\n\x00]){0,8}"#;
    let list = || prop::collection::vec(text(), 0..3);
    let texts = [text(), text(), text(), text(), text()];
    ("login|note|card|identity|ssh_key", texts, list(), list(), list(), list()).prop_map(
        |(kind, texts, urls, tags, fields, old)| {
            let fields = fields.iter().map(|text| json!({ "name": text, "value": text }));
            let history =
                old.iter().map(|text| json!({ "password": text, "replaced_at": text.len() }));
            let mut item = crate::item(json!({ "kind": kind }));
            let parts = parts::of(&item).iter().zip(texts.iter().rev().chain(&tags));
            parts.for_each(|(part, text)| item::set_text(&mut item, part.key, text));
            for (key, text) in ["title", "username", "password", "totp", "notes"].iter().zip(&texts)
            {
                item::set_text(&mut item, key, text);
            }
            let lists = [
                ("urls", urls.into()),
                ("tags", tags.into()),
                ("fields", fields.collect()),
                ("history", history.collect()),
                ("unknown", json!(old)),
            ];
            lists.into_iter().for_each(|(key, list)| item::set(&mut item, key, list));
            item
        },
    )
}

proptest! {
    #![proptest_config(crate::seeded(150))]

    #[test]
    fn every_export_imports_back_unchanged(items in prop::collection::vec(awkward_item(), 0..4)) {
        for file in [export::json(&items, 0), export::bitwarden(&items), export::csv(&items), export::cxf(&items, 0)] {
            let import = read(&file);
            prop_assert_eq!((&import.items, import.left_out), (&items, vec![]), "{}", file);
        }
    }

    #[test]
    fn no_cell_starts_a_formula_wherever_a_spreadsheet_cuts(item in awkward_item()) {
        let csv = export::csv([&item]);
        // Every second piece between quotes is outside a cell, and there a comma cuts.
        let pieces = csv.split('"').zip(["\n", ","].into_iter().cycle());
        let cells: String = pieces.map(|(piece, comma)| piece.replace(',', comma)).collect();
        for cell in cells.split([';', '\t', '\r', '\n']) {
            let start = cell.trim_start();
            prop_assert!(!start.starts_with(['=', '+', '-', '@', '＝']), "{csv}");
        }
    }
}
