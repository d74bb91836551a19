//! What version 0.1.0 stored must open for ever. `fixtures/0.1.0/README.md` says what is there.

use std::fs;
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::harness::*;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/0.1.0").join(name)
}

fn read(name: &str) -> Value {
    serde_json::from_slice(&fs::read(fixture(name)).unwrap()).unwrap()
}

fn expected(name: &str) -> String {
    read("expected.json")[name].as_str().unwrap().to_owned()
}

/// A frozen machine, as if its server had always had this test's address.
fn thaw(name: &str, server: &Server) -> Machine {
    let folder = |url: &str| HEXLOWER.encode(&Sha256::digest(url)[..8]);
    let (machine, then) = (Machine::new(), expected("server"));
    copy_folder(&fixture(name), machine.root.path());
    for path in walk(machine.root.path()).into_iter().filter(|path| path.ends_with(folder(&then))) {
        fs::rename(&path, path.with_file_name(folder(&server.url))).unwrap();
    }
    let settings = machine.path("home/.config/rimfrost/settings.json");
    fs::write(&settings, fs::read_to_string(&settings).unwrap().replace(&then, &server.url))
        .unwrap();
    machine
}

/// In an order that does not depend on their ids.
fn items(export: &Value) -> Vec<Value> {
    let mut items = export["items"].as_array().unwrap().clone();
    items.iter_mut().for_each(|item| drop(item.as_object_mut().unwrap().remove("id")));
    items.sort_by_key(Value::to_string);
    items
}

#[test]
fn the_released_database_and_machines_open_whole_and_send_what_waited() {
    let (mut server, data) = (Server::start(&[]), tempfile::tempdir().unwrap());
    copy_folder(&fixture("server"), data.path());
    server.restore(data);
    let (laptop, desktop) = (thaw("laptop", &server), thaw("desktop", &server));
    let export = |machine: &Machine, flags| {
        items(&machine.run(&format!("export --format json --output - {flags}")).json())
    };
    let mut all = read("exports/vault.json");
    let mut with = |title, password| {
        let unsent = json!({ "kind": "login", "title": title, "password": password });
        all["items"].as_array_mut().unwrap().push(unsent);
        items(&all)
    };

    laptop.run("logout").fails(2, "1 unsent edit");
    assert_eq!(export(&laptop, "--offline"), with("Unsent 1", "from the laptop"));
    laptop.run("sync").says("different values in 1 item");
    let everything = with("Unsent 2", "from the desktop");
    assert_eq!(export(&desktop, ""), everything);

    let phone = Machine::new();
    let recover = phone.enter(&server, "recover").args(["--new-password-command", &echo(PASSWORD)]);
    recover.input(expected("recovery_code")).succeeds();
    assert_eq!(export(&phone, ""), everything);
    phone.run("get Shop").prints(&expected("shop.example"));
}

#[test]
fn the_released_exports_and_seed_files_open() {
    let (_server, machine) = signed_up(&[]);
    let import = |name: &str| machine.run("import").args([fixture("exports").join(name)]);
    import("vault.age").args(["--passphrase-command", &echo(NEW_PASSWORD)]).succeeds();
    let export = machine.run("export --format json --output -").json();
    assert_eq!(items(&export), items(&read("exports/vault.json")));
    for name in ["vault.csv", "bitwarden.json"] {
        import(name).says("Skipped 3 items already in the vault");
    }

    let derive = |words, seed: &str| {
        machine.run(words).args([fixture("seeds").join(seed)]).input(NEW_PASSWORD)
    };
    derive("derive shop.example --length 20 --gokey 0.1 --seed-file", "0.1.gokey")
        .prints(&expected("shop.example"));
    derive("derive other.example --length 20 --seed-file", "0.2.gokey")
        .prints(&expected("other.example"));
}
