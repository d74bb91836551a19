//! An edit that the server does not have yet is never lost unasked, and never in the way.

use std::fs;

use crate::harness::*;

#[test]
fn a_slow_failing_sync_does_not_hide_an_edit_from_logout() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    server.fail(Fault::Stall("/api/sync"));
    let mut sync = machine.run("sync").spawn();
    wait_until(|| "the pull".into(), || server.has_stalled());
    machine.run("add Bank --offline").input("1234").succeeds();
    server.fail(Fault::Down);
    assert_eq!(sync.wait().unwrap().code(), Some(7));
    machine.run("logout").fails(2, "1 unsent edit");
    machine.run("clear").fails(2, "1 unsent edit");
}

#[test]
fn an_edit_follows_the_server_to_a_new_address() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    machine.run("add Bank --offline").input("1234").succeeds();
    let login = machine.run("login --server").args([server.another_address()]).succeeds();
    assert_has(&login.stderr, "Sent 1 edit");
    assert_has(&login.stderr, "A sealed copy is kept");
    Machine::new().enter(&server, "get Bank").prints("1234");

    machine.run("add Later --offline --generate").succeeds();
    let elsewhere = Server::start(&[]);
    machine.enter(&elsewhere, "signup").says("another copy holds 1 unsent edit");
}

#[test]
fn in_a_full_account_a_stuck_edit_blocks_nothing_and_can_be_discarded() {
    let (server, machine) = (Server::start(&["--max-account-records", "1"]), Machine::new());
    machine.enter(&server, "signup --keep-copy").succeeds();
    machine.add("Mail", "hunter2");
    let rows = format!("name,password\nBank,{0}\nShop,{0}\n", "x".repeat(20_000));
    machine.run("import -").input(rows).fails(1, "rimfrost discard");

    let size = || -> u64 {
        files(&machine.path("home")).iter().map(|file| file.metadata().unwrap().len()).sum()
    };
    let before = size();
    assert_eq!(machine.titles("--unsent"), ["Bank", "Shop"]);
    assert!(size() < before + 2_000, "a read made {before} bytes into {}", size());

    machine.run("edit Mail").input("shorter").succeeds();
    machine.run("passwd --new-password-command").args([echo(NEW_PASSWORD)]).says("is changed");
    machine.use_password(NEW_PASSWORD);
    machine.run("rotate").says("key is replaced");
    machine.run("discard Mail").fails(5, "list --unsent");
    machine.run("discard Bank").says("Discarded 1 unsent edit");
    machine.run("discard --all").says("Discarded 1 unsent edit");
    assert_eq!(machine.titles(""), ["Mail"]);
    machine.run("logout").succeeds();
}

#[test]
fn another_command_does_not_spoil_an_edit_that_waits_at_its_prompt() {
    let (server, machine) = signed_up(&[]);
    machine.add("Mail", "old");
    let mut edit = Pty::spawn(machine.run("edit Mail --field PIN"));
    edit.expect("The item's PIN:");
    Machine::new().enter(&server, "add Bank --generate").succeeds();
    machine.run("get Mail").prints("old");
    edit.press("1234\r").exits(0);
    machine.run("get Mail --field PIN").prints("1234");
}

#[test]
fn a_copy_belongs_to_its_account_through_a_change_of_email_and_key() {
    let (server, keeping) = signed_up(&["--keep-copy"]);
    keeping.add("Mail", "hunter2");
    let default = Machine::new();
    default.enter(&server, "login").succeeds();
    change_email(&server, "moved@example.org");
    for machine in [&keeping, &default] {
        machine.reboot();
        machine.run("get Mail").fails(3, "login --email NEW");
    }

    default.run("rotate --email moved@example.org").succeeds();
    keeping.run("login --email moved@example.org").says("A sealed copy is kept");
    assert_eq!(keeping.titles("--offline"), ["Mail"]);
}

#[test]
fn an_incomplete_copy_is_never_listed_or_exported() {
    let (_server, machine) = signed_up(&[]);
    machine.add("Mail", "hunter2");
    // A head with no records, in the place of a kept copy.
    copy_folder(&machine.path("run"), &machine.path("home/.local/share"));
    machine.reboot();
    machine.run("export --offline --format json --output out").fails(7, "incomplete");
    assert!(!fs::exists(machine.path("work/out")).unwrap());
    machine.run("sync").succeeds();
    assert_eq!(machine.titles("--offline"), ["Mail"]);
}
