//! A server that drops, replays or rolls back is caught, and a restored one is mended.

use std::sync::Arc;

use serde_json::Value;

use crate::harness::*;

fn alter(server: &Server, change: impl Fn(&mut Value) + Send + Sync + 'static) {
    server.fail(Fault::Pull(Arc::new(change)));
}

#[test]
fn a_relay_that_drops_replays_or_rolls_back_is_caught() {
    let (server, default) = signed_up(&[]);
    default.add("Mail", "old");
    let keeping = Machine::new();
    keeping.enter(&server, "login --keep-copy").succeeds();
    let old = server.last_pull();
    default.run("edit Mail").input("new").succeeds();

    alter(&server, |page| page["records"] = Value::Array(Vec::new()));
    default.run("sync").fails(8, "dropped, replayed");
    keeping.run("sync").fails(8, "dropped, replayed");

    let old_records = old["records"].clone();
    alter(&server, move |page| page["records"] = old_records.clone());
    default.run("get Mail").fails(8, "dropped, replayed");
    keeping.run("get Mail").fails(8, "dropped, replayed");

    server.fail(Fault::None);
    keeping.run("get Mail").prints("new");
    alter(&server, move |page| *page = old.clone());
    default.run("sync").fails(8, "rolled back");
    keeping.run("sync").fails(8, "rolled back");

    assert_eq!(keeping.status()["verification_failed"], true);
    keeping.run("logout").fails(2, "sync --repair");
    keeping.run("get Mail --offline").prints("new");
    server.fail(Fault::None);
    default.run("get Mail").prints("new");
}

#[test]
fn repair_mends_from_a_kept_copy_and_otherwise_only_accepts() {
    let (mut server, keeping) = signed_up(&["--keep-copy"]);
    let default = Machine::new();
    default.enter(&server, "login").succeeds();
    let backup = server.back_up();
    default.add("Mail", "hunter2");
    keeping.run("sync --repair").says("nothing was repaired");

    server.restore(backup);
    default.run("sync --repair").says("only accepted the server's state");
    assert!(default.titles("").is_empty());
    keeping.run("sync").fails(8, "sync --repair");
    keeping.run("sync --repair").says("Mended the server");
    default.run("get Mail").prints("hunter2");
    assert_eq!(default.status()["fingerprint"], keeping.status()["fingerprint"]);
}

#[test]
fn repair_after_a_lost_rotation_and_password_change_retires_the_key_again() {
    let (mut server, machine) = signed_up(&["--keep-copy"]);
    let backup = server.back_up();
    machine.run("rotate").succeeds();
    machine.run("passwd --new-password-command").args([echo(NEW_PASSWORD)]).succeeds();
    machine.use_password(NEW_PASSWORD);
    machine.add("Mail", "hunter2");

    server.restore(backup);
    let repair = machine.run("sync --repair --server-password-command").args([echo(PASSWORD)]);
    let repaired = repair.succeeds();
    assert_has(&repaired.stderr, "earlier recovery code");
    assert_has(&repaired.stderr, "retired key");

    let other = Machine::new();
    let recover = other.enter(&server, "recover").args(["--new-password-command", &echo(PASSWORD)]);
    recover.input(repaired.stdout).succeeds();
    other.run("get Mail").prints("hunter2");
}

#[test]
fn a_rollback_is_caught_after_a_reboot_and_a_blind_repair_asks_first() {
    let (server, machine) = signed_up(&[]);
    machine.add("Mail", "old");
    machine.run("sync").succeeds();
    let old = server.last_pull();
    machine.run("edit Mail").input("new").succeeds();
    machine.reboot();

    let old_records = old["records"].clone();
    alter(&server, move |page| *page = old.clone());
    machine.run("get Mail").without("XDG_RUNTIME_DIR").fails(8, "rolled back");

    alter(&server, move |page| page["records"] = old_records.clone());
    let mut repair = Pty::spawn(machine.run("sync --repair"));
    repair.expect("cannot be checked").answer("Repair anyway?", "").exits(130);
    server.fail(Fault::None);
    machine.run("get Mail").prints("new");
}

#[test]
fn another_account_under_the_same_email_is_accepted_only_by_login() {
    let (mut server, machine) = signed_up(&[]);
    server.restore(tempfile::tempdir().unwrap());
    Machine::new().enter(&server, "signup").succeeds();
    machine.reboot();
    machine.run("list").fails(8, "another account");
    machine.run("login").says("another account");
    machine.run("list --json").prints("[]");
}

#[test]
fn lies_about_the_account_cost_neither_the_copy_nor_the_keys() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Mail", "hunter2");
    server.fail(Fault::Swallow("/api/auth/rotate"));
    let rotate = machine.run("rotate").exits(8).stderr;
    assert!(!rotate.contains("key is replaced") && rotate.contains("Keep the earlier"), "{rotate}");

    for email in ["Ada@Example.org", "eve@example.org"] {
        server.rewrite("/api/account", move |account| account["email"] = email.into());
        machine.enter(&server, "sync").succeeds();
        machine.enter(&server, "get Mail --offline").prints("hunter2");
    }

    let cheap = serde_json::json!({ "memory_kib": 65536, "passes": 12 });
    server.rewrite("/api/account", move |account| account["kdf"] = cheap.clone());
    let passwd = machine.enter(&server, "passwd --new-password-command").args([echo(NEW_PASSWORD)]);
    passwd.spawn().wait().unwrap();
    assert!(holds(&server.requests(), "262144") && !holds(&server.requests(), r#"kib":65536"#));
}

#[test]
fn endless_pages_end_the_command() {
    let (server, machine) = signed_up(&[]);
    machine.add("Mail", "hunter2");
    let pages = std::sync::atomic::AtomicU32::new(0);
    machine.run("sync").succeeds();
    let first = server.last_pull();
    server.fail(Fault::Forge(Arc::new(move || {
        let number = pages.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        let mut page = first.clone();
        page["cursor"] = if number < 1_000 { number.to_string().into() } else { Value::Null };
        page
    })));
    machine.run("list").exits(8);
}
