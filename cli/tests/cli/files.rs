//! `file`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::harness::*;

const CHUNK: usize = 1_024_000;

fn content(size: usize) -> Vec<u8> {
    (0..size).map(|n| (n % 251) as u8).collect()
}

fn in_work(machine: &Machine) -> Vec<String> {
    let name = |path: std::path::PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    let mut names: Vec<_> = files(&machine.path("work")).into_iter().map(name).collect();
    names.sort();
    names
}

fn count(haystack: &[u8], needle: &str) -> usize {
    memchr::memmem::find_iter(haystack, needle).count()
}

#[test]
fn a_file_is_added_listed_fetched_and_removed_and_its_name_is_never_a_path() {
    let (_server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Passport", "1234");
    machine.write("scan.txt", "a scan");
    machine.run("file add Passport missing").without_password().fails(2, "cannot read missing");
    machine.run("file add Passport .").without_password().fails(2, "not a plain file");
    machine.run("file add Passport scan.txt --offline").fails(7, "needs the server");
    Pty::spawn(machine.run("file add Passport scan.txt")).expect("#] 6 B of 6 B").exits(0);
    machine.run("file add Passport scan.txt").fails(2, "--force");
    machine.run("file add Passport scan.txt --name").args(["../escape\x1b[2J"]).succeeds();

    let listed = machine.run("file list Passport --json").json();
    assert_eq!((&listed[0]["size"], &listed[1]["name"]), (&6.into(), &"../escape_[2J".into()));
    assert_eq!(machine.run("get Passport --json").json()["files"], listed);
    assert_eq!(machine.run("file get Passport scan.txt -o -").succeeds().stdout, "a scan");
    machine
        .run("file get Passport ../escape_[2J -o scan.txt")
        .without_password()
        .fails(2, "exists");
    machine.run("file get Passport ../escape_[2J --output copy").succeeds();
    let copy = machine.path("work/copy");
    assert_eq!(copy.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read(copy).unwrap(), b"a scan");

    machine.run("file rm Passport scan.txt").says("Removed");
    machine.run("file get Passport scan.txt -o gone").fails(5, "../escape_[2J");
    assert_eq!(in_work(&machine), ["copy", "scan.txt"]);
}

#[test]
fn a_cut_transfer_resumes_and_an_altered_file_leaves_nothing() {
    let (server, machine) = signed_up(&[]);
    machine.add("Video", "1234");
    machine.write("big", content(8 * CHUNK));
    server.fail(Fault::DownBefore("/chunks/7"));
    machine.run("file add Video big").fails(7, "goes on where it stopped");
    server.fail(Fault::None);
    let before = count(&server.requests(), "/chunks/");
    machine.run("file add Video big").succeeds();
    assert!(count(&server.requests(), "/chunks/") - before <= 6);

    server.fail(Fault::DownBefore("/chunks/7"));
    machine.run("file get Video big -o copy").fails(7, ".part: run this again");
    server.fail(Fault::None);
    let before = count(&server.requests(), "/chunks/");
    machine.run("file get Video big -o copy").succeeds();
    assert!(count(&server.requests(), "/chunks/") - before <= 6);
    assert!(fs::read(machine.path("work/copy")).unwrap() == content(8 * CHUNK));

    let chunks = files(&server.files_folder());
    let chunk = |index| chunks.iter().find(|path| path.ends_with(index)).unwrap();
    fs::copy(chunk("6"), chunk("7")).unwrap();
    machine.run("file get Video big -o altered").fails(8, "altered, cut or reordered");
    assert_eq!(in_work(&machine), ["big", "copy"]);
}

#[test]
fn the_encrypted_export_holds_the_files_and_an_import_stores_them_anew() {
    let (server, machine) = signed_up(&[]);
    machine.add("Passport", "1234");
    for (name, size) in [("scan", CHUNK + 1), ("empty", 0)] {
        machine.write(name, content(size));
        machine.run("file add Passport").args([name]).succeeds();
    }
    let with_passphrase =
        |words| machine.run(words).args(["--passphrase-command", &echo(NEW_PASSWORD)]);
    with_passphrase("export -o all.age").succeeds();
    machine.run("export --format csv -o all.csv").says("left out 2 files");
    with_passphrase("import all.age").says("Skipped 1 item");

    for chunk in files(&server.files_folder()).iter().filter(|path| path.ends_with("1")) {
        fs::remove_file(chunk).unwrap();
    }
    with_passphrase("export -o broken.age").fails(8, "--no-files");
    assert_eq!(in_work(&machine), ["all.age", "all.csv", "empty", "scan"]);

    machine.run("rm Passport --purge").succeeds();
    let whole = fs::read(machine.path("work/all.age")).unwrap();
    machine.write("cut.age", &whole[..whole.len() / 2]);
    with_passphrase("import cut.age").fails(2, "damaged or cut short");
    with_passphrase("import all.age").succeeds();
    machine.run("file get Passport scan -o copy").succeeds();
    assert!(fs::read(machine.path("work/copy")).unwrap() == content(CHUNK + 1));
    assert_eq!(machine.run("file get Passport empty -o -").succeeds().stdout, "");
}
