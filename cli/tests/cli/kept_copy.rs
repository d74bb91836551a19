//! The sealed replica: offline, under crashes, and beside other commands.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::*;

fn folder(machine: &Machine) -> PathBuf {
    machine.status()["kept_copy"].as_str().unwrap().into()
}

#[test]
fn a_kept_copy_works_offline_and_across_a_reboot() {
    let (server, machine) = signed_up(&[]);
    machine.add("Mail", "hunter2");
    machine.run("list --offline").fails(7, "no kept copy");
    machine.run("login --keep-copy").says("A sealed copy is kept");
    machine.reboot();

    server.fail(Fault::Down);
    machine.run("get Mail").prints("hunter2");
    machine.run("add Bank").input("1234").says("saved in the kept copy only");
    machine.run("sync").fails(7, "cannot be reached");
    machine.run("logout").fails(2, "1 unsent edit");
    machine.run("clear").fails(2, "1 unsent edit");

    server.fail(Fault::None);
    machine.run("sync").succeeds();
    machine.run("logout").says("erased the kept copy");
    assert!(files(&machine.path("home/.local")).is_empty());
    machine.enter(&server, "get Bank").prints("1234");
}

#[test]
fn offline_unlock_is_throttled() {
    let (_server, machine) = signed_up(&["--keep-copy"]);
    machine.use_password("a wrong guess");
    // The waits double, so one of them soon outlasts the start of a process.
    let guess = || machine.run("list --offline").spawn().wait().unwrap().code().unwrap();
    assert_eq!(guess(), 3);
    assert_eq!((0..5).map(|_| guess()).find(|&code| code != 3), Some(4));
    machine.use_password(PASSWORD);
    let mut code = None;
    wait_until(|| "the wait to end".into(), || *code.insert(guess()) != 4);
    assert_eq!(code, Some(0));
}

#[test]
fn an_interrupted_password_change_settles_on_what_the_server_holds() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    let earlier = folder(&machine).join("earlier");
    let interrupt = |fault| {
        server.fail(fault);
        let passwd = machine.run("passwd --new-password-command").args([echo(NEW_PASSWORD)]);
        passwd.fails(7, "may or may not");
        server.fail(Fault::None);
        assert!(earlier.join("state.json").exists());
    };

    interrupt(Fault::DownBefore("/api/auth/password"));
    machine.run("sync").says("did not reach the server");
    assert!(!earlier.exists());

    interrupt(Fault::DownAfter("/api/auth/password"));
    machine.run("sync").says("went through");
    machine.use_password(NEW_PASSWORD);
    machine.run("list --offline").succeeds();
    machine.use_password(PASSWORD);
    machine.run("list --offline").fails(3, "password is wrong");
}

#[test]
fn commands_at_once_lose_no_edit() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    let names = ["a", "b", "c", "d"];
    for child in names.map(|name| machine.run("add --generate").args([name]).spawn()) {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    assert_eq!(machine.titles("--offline"), names);
    let other = Machine::new();
    assert_eq!(other.titles(&format!("--server {} --email {EMAIL}", server.url)), names);
}

/// Each import is killed as the journal changes for the first, second, third or fourth time.
#[test]
fn kill_9_in_the_middle_of_a_write_loses_nothing() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Mail", "hunter2");
    let copy = folder(&machine);
    let journals = || {
        let journals = files(&copy).into_iter().filter(|f| f.to_str().unwrap().contains("journal"));
        journals.filter_map(|file| Some(file.metadata().ok()?.len())).sum::<u64>()
    };

    let (mut count, mut killed) = (1, 0);
    for round in 1..=4 {
        let row = |row| format!("{round}-{row},{}\n", "x".repeat(2_000));
        machine
            .write("rows.csv", format!("name,password\n{}", (0..200).map(row).collect::<String>()));
        let mut import = machine.run("import rows.csv").spawn();
        for _ in 0..round {
            let before = journals();
            while journals() == before && import.try_wait().unwrap().is_none() {}
        }
        import.kill().unwrap();
        killed += usize::from(import.wait().unwrap().code().is_none());

        let now = machine.titles("").len();
        assert!(now == count || now == count + 200, "{count} items became {now}");
        count = now;
    }
    assert!(killed > 0);
    machine.run("get Mail --offline").prints("hunter2");
    assert_eq!(
        Machine::new().titles(&format!("--server {} --email {EMAIL}", server.url)).len(),
        count
    );
}

#[test]
fn a_full_disk_is_reported_and_the_copy_stays_whole() {
    let (_server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Mail", "hunter2");
    machine.write("note", "x".repeat(200_000));
    let script = r#"
        set -e
        mkdir small; mount -t tmpfs -o size=128k small small
        cp -a "$HOME/.local/share/rimfrost" small; export XDG_DATA_HOME="$PWD/small"
        "$RIMFROST" add Big --note < note || echo "exit $?"
        "$RIMFROST" get Mail"#;
    let outcome = machine.program("unshare").args(["-rm", "sh", "-c", script]).succeeds();
    assert_has(&outcome.stderr, "make room on the disk");
    assert_eq!(outcome.stdout, "exit 9\nhunter2\n");
}

/// `fixtures/kept-copy-1` is a home folder as the first format left it. It must open for ever.
#[test]
fn a_copy_in_the_first_format_opens_whole() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/kept-copy-1");
    let machine = Machine::new();
    copy_folder(&fixture.join("config"), &machine.path("home/.config"));
    copy_folder(&fixture.join("data"), &machine.path("home/.local/share"));
    let expected: Value =
        serde_json::from_slice(&fs::read(fixture.join("expected.json")).unwrap()).unwrap();

    assert_eq!(machine.status()["fingerprint"], expected["fingerprint"], "as last seen");
    let export = machine.run("export --offline --format json --output -").json();
    assert_eq!(export["items"], expected["items"]);
    machine.run("add Later --offline --generate").says("2 edits for `sync`");
    assert_eq!(machine.status()["fingerprint"], "J3V0-8RJP-2QKV-TDJG", "it covers the key too");

    let journal =
        files(&folder(&machine)).into_iter().find(|f| f.to_str().unwrap().contains("journal-"));
    fs::File::options().write(true).open(journal.unwrap()).unwrap().set_len(100).unwrap();
    machine.run("list --offline").fails(9, "damaged");
    machine.run("clear --force").succeeds();
}
