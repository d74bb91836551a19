//! Derived passwords, against gokey itself.

use std::fs;

use crate::harness::*;

fn gokey(machine: &Machine, flags: &str) -> String {
    let gokey = machine.program("gokey").args(["-p", NEW_PASSWORD]).args(flags.split(' '));
    gokey.succeeds().stdout.trim_end().to_owned()
}

#[test]
fn an_imported_seed_derives_what_gokey_does_and_exports_unchanged() {
    let (_server, machine) = signed_up(&[]);
    gokey(&machine, "-t seed -o seed");
    let import = || machine.run("seed import seed --seed-password-command");
    import().args([echo("wrong")]).fails(3, "does not open");
    machine.run("derive example.com").fails(5, "no seed yet");
    import().args([echo(NEW_PASSWORD)]).says("keep it as secret");

    machine.run("derive example.com").prints(&gokey(&machine, "-s seed -r example.com"));
    let second = gokey(&machine, "-s seed -r example.com:2 -l 24");
    machine.run("derive example.com --version 2 --length 24").prints(&second);
    machine.run("seed export --output backup").succeeds();
    let [seed, backup] = ["work/seed", "work/backup"].map(|f| fs::read(machine.path(f)).unwrap());
    assert_eq!(seed, backup);
}

#[test]
fn a_stored_site_uses_a_new_seed_and_moves_to_its_next_version() {
    let (_server, machine) = signed_up(&[]);
    machine
        .run("seed new --gokey 0.1 --name main --seed-password-command")
        .args([echo(NEW_PASSWORD)])
        .succeeds();
    machine.run("seed export --output seed").succeeds();
    machine.run("add Shop --derived shop.example").succeeds();
    machine.run("get Shop").prints(&gokey(&machine, "-s seed -r shop.example -l 20"));
    machine.run("edit Shop --generate").says("change it at the site too");
    let short = r#"{"recipe": {"seed": "", "realm": "a", "version": 1, "length": 2}}"#;
    machine.run("edit Shop --json").input(short).fails(2, "choose a length");
    machine.run("derive shop.example").prints(&gokey(&machine, "-s seed -r shop.example:2 -l 20"));
    machine.run("rm main").fails(2, "while a site uses them");
}

#[test]
fn a_new_seed_follows_gokey_0_2_and_its_file_and_passphrase_are_enough() {
    let (_server, machine) = signed_up(&[]);
    machine.run("seed new --seed-password-command").args([echo(NEW_PASSWORD)]).says("gokey 0.2");
    let file = machine.path("work/seed");
    machine.run("seed export --output").args([&file]).succeeds();
    let password = machine.run("derive example.com --version 3").succeeds().stdout;

    let bare = Machine::new();
    let derive = || bare.run("derive example.com --version 3 --seed-file").args([&file]);
    derive().input(NEW_PASSWORD).prints(password.trim_end());
    derive().input("wrong").fails(3, "does not open");
    let as_0_1 = gokey(&machine, "-s seed -r example.com:3");
    assert_ne!(as_0_1, password.trim_end());
    derive().args(["--gokey", "0.1"]).input(NEW_PASSWORD).prints(&as_0_1);
    assert!(walk(&bare.path("home")).is_empty());
}
