//! Sharing between people at the command line.

use crate::harness::*;

fn person(server: &Server, handle: &str, flags: &[&str]) -> Machine {
    let machine = Machine::new();
    let signup =
        format!("signup --low-memory --server {} --email {handle}@example.org", server.url);
    machine.run(&signup).args(flags).succeeds();
    machine
}

fn invite(admin: &Machine, role: &str) -> String {
    let link = admin.run("space invite Family --role").args([role]).succeeds().stdout;
    assert!(link.starts_with("http://") && link.lines().count() == 1, "{link}");
    link
}

#[test]
fn people_share_a_space_and_one_is_removed() {
    let server = Server::start(&[]);
    let [ada, bo] = ["ada", "bo"].map(|handle| person(&server, handle, &[]));
    ada.run("space create Family").succeeds();
    let link = invite(&ada, "writer");
    bo.run("space join").input(&link).says("Waiting for an admin's device");
    ada.run("add Wifi --space family").input("first").says("bo joined as writer");
    bo.run("add Door --space Family").input("1234").says("will see this: ada, bo");

    // No member can catch a script's name, but an id is found anywhere.
    ada.run("get Door").fails(5, "The space \"Family\" has it: add --space ");
    ada.add("Bank", "mine");
    let all = ada.run("list --all --json").json();
    let places: Vec<_> = (0..3).map(|at| all[at]["space"].as_str()).collect();
    assert_eq!(places, [None, Some("Family"), Some("Family")]);
    ada.run("edit").args([all[1]["id"].as_str().unwrap()]).input("5678").succeeds();
    bo.run("get Door --space Family").prints("5678");

    ada.run("space role Family BO reader").succeeds();
    bo.run("rm Wifi --space Family").fails(1, "a reader cannot write");
    let removal = ada.run("space remove Family bo").succeeds();
    assert_has(&removal.stderr, "bo knew 2 passwords");
    ada.run("edit Wifi --space Family").input("second").succeeds();
    let checklist = ada.run("space exposed Family").succeeds().stdout;
    let ticks: Vec<_> = checklist.lines().map(|row| (&row[..3], row.contains("Wifi"))).collect();
    assert_eq!(ticks, [("[ ]", false), ("[x]", true)]);
    ada.run("mv Door --space Family --private").succeeds();
    ada.run("space exposed Family").says("bo also knew 1 password");
    bo.run("get Wifi --space Family").fails(5, "no space is called");
    bo.run("space join").input(&link).fails(1, "ask for a new link");

    let secret = &link.trim()[link.trim().len() - 40..];
    assert!(!holds(&server.requests(), secret) && !holds(&server.requests(), "Family"));
}

#[test]
fn a_move_shares_no_history_and_no_seed() {
    let server = Server::start(&[]);
    let ada = person(&server, "ada", &[]);
    ada.run("space create Family").succeeds();
    ada.add("Bank", "earlier");
    ada.run("edit Bank").input("current").succeeds();
    ada.run("seed new --allow-weak --seed-password-command").args([echo(NEW_PASSWORD)]).succeeds();
    ada.run("add Shop --derived shop.example").succeeds();
    let derived = ada.run("get Shop").succeeds().stdout;

    ada.run("mv Bank Shop --to Family").says("Moved 2 items");
    assert_eq!(ada.titles("--trash"), ["Bank", "Shop"]);
    assert!(!ada.run("get Bank --json --space Family").succeeds().stdout.contains("earlier"));
    ada.run("get Shop --space Family").prints(derived.trim());
    ada.run("mv Bank --space Family --private").succeeds();
    assert_eq!(ada.titles("--space Family"), ["Shop"]);
    ada.run("export --format json --output -").says("left out the items of 1 space");
    ada.run("seed new --space Family").fails(2, "--space is for");
}

#[test]
fn a_link_makes_an_account_only_where_the_operator_allows_it() {
    for flags in [&["--signups", "invite"][..], &["--signups", "invite", "--link-signups"]] {
        let server = Server::start(flags);
        let ada = person(&server, "ada", &["--invite", server.invitation()]);
        ada.run("space create Family").succeeds();
        let (link, bo) = (invite(&ada, "reader"), Machine::new());
        let signup = bo.run("signup --email bo@example.org --invite").args([link.trim()]);
        if flags.contains(&"--link-signups") {
            signup.says("Waiting for an admin's device");
            ada.run("space members Family").prints("ada\tadmin\nbo\treader");
        } else {
            signup.fails(2, "ask its operator");
        }
    }
}

#[test]
fn a_restore_is_noticed_in_every_log_and_repaired() {
    let mut server = Server::start(&[]);
    let ada = person(&server, "ada", &["--keep-copy"]);
    ada.run("space create Family").succeeds();
    ada.add("Bank", "mine");
    let backup = server.back_up();
    ada.run("add Wifi --space Family").input("first").succeeds();
    server.restore(backup);

    ada.run("sync").fails(8, "\"Family\": The server has rolled back");
    ada.run("get Bank").prints("mine");
    ada.run("get Wifi --space Family").fails(8, "rolled back");
    ada.run("logout").fails(2, "--force");
    ada.run("sync --repair").says("Repaired \"Family\"");
    Machine::new().enter(&server, "get Wifi --space Family").prints("first");
}
