//! `import`, `export` and `migrate`.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::harness::*;

const ROWS: &str =
    "name,url,username,password\nBlåbær,https://a.example,ada,\"x,\"\"y\"\nBank,,bob,=1+1\n";

#[test]
fn a_dry_run_reads_every_way_of_saving_alike() {
    let machine = Machine::new();
    let latin1 = ROWS.chars().map(|c| u8::try_from(c).unwrap()).collect();
    let saved: [Vec<u8>; 5] = [
        ROWS.into(),
        format!("\u{feff}{}", ROWS.replace('\n', "\r\n\r\n")).into(),
        format!("My passwords\n{}", ROWS.replace(',', ";").replace("name;url", "Name;URL")).into(),
        format!("\u{feff}{ROWS}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        latin1,
    ];
    for bytes in saved {
        machine.write("export.csv", bytes);
        machine.run("import export.csv --dry-run").prints("login\tBlåbær\tada\nlogin\tBank\tbob");
    }
    machine.run("import absent.csv").fails(2, "cannot read absent.csv");
    machine.run("import /dev/zero").fails(2, "larger than the limit");
}

#[test]
fn import_asks_nothing_skips_duplicates_and_names_bad_rows() {
    let (_server, machine) = signed_up(&[]);
    machine.write("export.csv", format!("{ROWS}Torn,,,a,b,c\n"));
    machine.run("import export.csv --dry-run").exits(10);
    assert_eq!(machine.status()["commits"], 0);
    let first = machine.run("import export.csv").exits(10);
    assert_has(&first.stdout, "Imported 2 items");
    assert_has(&first.stderr, "row 4 has more cells");
    machine.run("import -").input(ROWS).says("Skipped 2 items");
    machine.run("get Blåbær").prints("x,\"y");
}

#[test]
fn every_export_is_private_and_imports_back() {
    let (server, machine) = signed_up(&[]);
    machine.run("import -").input(ROWS).succeeds();
    let passphrase = ["--passphrase-command".into(), echo(NEW_PASSWORD)];
    machine.run("export --output encrypted").args(&passphrase).says("Exported 2 items");
    assert!(!holds(&fs::read(machine.path("work/encrypted")).unwrap(), "=1+1"));
    machine.run("export --format csv --output encrypted").fails(2, "--force");
    for format in ["json", "bitwarden", "csv", "cxf"] {
        machine.run(&format!("export --format {format} --output {format}")).says("not encrypted");
    }

    machine.run("signup --email bob@example.org --server").args([&server.url]).succeeds();
    machine.run("import encrypted").args(&passphrase).prints("Imported 2 items from Rimfrost.");
    for format in ["json", "bitwarden", "csv", "cxf"] {
        machine.run("import").args([format]).says("Skipped 2 items");
    }
    for file in files(&machine.path("work")) {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn a_keepass_database_comes_in_with_its_files_and_goes_out_again() {
    let (_server, machine) = signed_up(&[]);
    let database = fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../vault/tests/fixtures/sealed/4-argon2id.kdbx"
    ))
    .unwrap();
    machine.write("whole.kdbx", &database);
    machine.write("cut.kdbx", &database[..1000]);
    let import = |file, password| {
        machine.run("import").args([file, "--passphrase-command", &echo(password)])
    };
    import("whole.kdbx", "rim").fails(3, "does not open this database");
    import("cut.kdbx", "rim på ruta").fails(2, "damaged or cut short");
    machine.run("import whole.kdbx").fails(2, "--passphrase-command");
    import("whole.kdbx", "rim på ruta")
        .prints("Imported 2 items and 1 file from KeePass database.");
    assert_eq!(machine.run("file get Ferry ticket.txt --output -").succeeds().stdout, "4A");
    import("whole.kdbx", "rim på ruta").says("Skipped 2 items");

    let export = machine.run("export --format kdbx --output out.kdbx --passphrase-command");
    export.args([echo(NEW_PASSWORD)]).says("left out 1 file");
    import("out.kdbx", NEW_PASSWORD).says("Skipped 1 item");
}

#[test]
fn migrate_deletes_a_file_only_once_the_server_has_its_secrets() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    let env = machine.write(".env", "API_KEY=hunter2\n");
    let netrc = machine.write(".netrc", "machine api.example login ada password swordfish\n");
    let token = machine.write("token", "t0ken\n");
    machine.write("broken.env", "no assignment\n");
    machine.run("migrate .env broken.env --delete").fails(2, "broken.env: line 1");

    server.fail(Fault::NoPushes);
    machine.run("migrate .env .netrc token --delete").fails(7, "no file was deleted");
    server.fail(Fault::None);
    machine.run("migrate .env .netrc token").says("0 items added, 3 there already");
    assert!(env.exists() && netrc.exists() && token.exists());

    fs::hard_link(&env, machine.path("witness")).unwrap();
    let mut pty = Pty::spawn(machine.run("migrate .env .netrc token"));
    pty.answer("delete .env?", "y").answer("delete .netrc?", "").expect("delete token?");
    fs::write(&token, "newer\n").unwrap();
    pty.press("y\r").expect("changed since it was read").exits(10);
    assert!(!env.exists() && netrc.exists() && token.exists());
    assert_eq!(fs::read(machine.path("witness")).unwrap(), [0; 16]);

    symlink(&token, machine.path("work/link")).unwrap();
    assert_has(&machine.run("migrate .netrc link --delete").exits(10).stderr, "link is a link");
    assert!(!netrc.exists() && token.exists());

    let variables = "run --env A=work/API_KEY --env B=api.example --env C=work/token";
    let elsewhere = Machine::new();
    let run = elsewhere.enter(&server, variables).args(["--", "printenv", "A", "B", "C"]);
    run.prints("hunter2\nswordfish\nt0ken");
}
