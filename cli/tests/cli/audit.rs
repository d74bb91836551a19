//! The audit log, with its key in a real GNOME Keyring.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use serde_json::Value;

use crate::harness::*;

/// A session bus of its own with an unlocked keyring. Both end when this is dropped.
struct Keyring {
    session: Child,
    address: String,
    _machine: Machine,
}

impl Keyring {
    fn start() -> Self {
        let script = r#"
            printf login | gnome-keyring-daemon --foreground --unlock --components=secrets >&2 &
            until dbus-send --session --print-reply --dest=org.freedesktop.DBus / \
                org.freedesktop.DBus.GetNameOwner string:org.freedesktop.secrets >&2
            do kill -0 $! || exit; sleep 0.1; done
            echo "$DBUS_SESSION_BUS_ADDRESS"
            read -r _; kill $!; wait"#;
        let machine = Machine::new();
        let mut run = machine.program("dbus-run-session").args(["--", "sh", "-c", script]);
        let piped = run.command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut session = piped.spawn().expect("dbus-run-session is installed");
        let mut lines = BufReader::new(session.stdout.take().unwrap()).lines();
        let address = lines.next().expect("gnome-keyring is installed").unwrap();
        Self { session, address, _machine: machine }
    }

    fn serves(&self, run: Run) -> Run {
        run.env("DBUS_SESSION_BUS_ADDRESS", &self.address)
    }
}

impl Drop for Keyring {
    fn drop(&mut self) {
        let _ = self.session.wait();
    }
}

#[test]
fn the_log_names_items_and_outcomes_and_shows_tampering() {
    let ((server, machine), keyring) = (signed_up(&[]), Keyring::start());
    let run = |words| keyring.serves(machine.run(words));
    assert_eq!(files(&machine.path("home/.local/state")).len(), 1, "a bookmark, and no log");
    run("audit on --audit-log my.log").says("my.log");
    run("add Mail").input("hunter2").succeeds();
    run("get Mail").prints("hunter2");
    run("get Bank").exits(5);
    run("edit Mail").input("swordfish").succeeds();
    run("rm Mail").succeeds();
    run("passwd --new-password-command").args([echo(NEW_PASSWORD)]).succeeds();
    run("list").exits(3);

    let path = machine.path("work/my.log");
    // A run that crosses midnight has rotated.
    let mut parts = files(&machine.path("work"));
    parts.retain(|part| part.extension().unwrap() != "anchor");
    parts.sort_by_key(|part| *part == path);
    let log: String = parts.iter().map(|part| fs::read_to_string(part).unwrap()).collect();
    let describe = |line| {
        let entry: Value = serde_json::from_str(line).unwrap();
        let parts = ["event", "outcome", "subject"].map(|field| entry[field].as_str().unwrap());
        parts.join(" ").replace(" success", "").replace(&format!(" {EMAIL}"), "")
    };
    assert_eq!(
        log.lines().map(describe).collect::<Vec<_>>().join(", "),
        "audit_on, unlock, add Mail, lock, unlock, get Mail, lock, unlock, get failure Bank, lock, \
         unlock, update Mail, lock, unlock, delete Mail, lock, unlock, password_change, lock, \
         unlock failure"
    );
    assert!(
        !["hunter2", "swordfish", PASSWORD, NEW_PASSWORD].iter().any(|value| log.contains(value))
    );

    let verify = || run("audit verify").without_password();
    assert_has(&verify().succeeds().stdout, "intact: 20 entries");
    let current = fs::read_to_string(&path).unwrap();
    fs::write(&path, current.replace("failure", "success")).unwrap();
    verify().fails(8, "my.log was edited");
    fs::write(&path, current).unwrap();

    // Another account has another key, and cannot write into this chain.
    let other = run("login --email bob@example.org --server").args([&server.url]);
    assert_has(&other.exits(3).stderr, "a log with another key");
    verify().succeeds();

    files(&machine.path("work")).iter().for_each(|file| fs::remove_file(file).unwrap());
    verify().fails(8, "my.log is missing");
    run("audit off").succeeds();
    verify().fails(8, "anchor was gone");

    run("clear").succeeds();
    assert!(files(&machine.path("work")).is_empty());
    keyring.serves(machine.enter(&server, "audit verify")).fails(8, "no audit key");
}

#[test]
fn the_log_outlasts_a_change_of_email_and_calls_no_lost_edit_a_success() {
    let ((server, machine), keyring) = (signed_up(&[]), Keyring::start());
    let run = |words| keyring.serves(machine.run(words));
    run("audit on").says(".log");
    change_email(&server, "moved@example.org");
    run("sync").says("email is now moved@example.org");

    server.fail(Fault::NoPushes);
    run("add Mail --generate").env("XDG_RUNTIME_DIR", "").fails(7, "may not have been saved");
    assert_has(&run("audit verify").succeeds().stdout, "intact: 6 entries");
    let parts = files(&machine.path("home/.local/state"));
    let log: String = parts.iter().map(|part| fs::read_to_string(part).unwrap()).collect();
    assert_has(log.lines().find(|line| line.contains("Mail")).unwrap(), "failure");
}

#[test]
fn without_a_keychain_it_warns_and_goes_on_unlogged() {
    let (_server, machine) = signed_up(&[]);
    machine.run("add Mail --generate --audit-log my.log").says("goes unlogged");
    assert!(files(&machine.path("work")).is_empty());
    machine.run("audit verify").fails(9, "needs an unlocked keychain");
}
