//! Signing up and in, and changing the keys.

use rimfrost_client::platform::{MemoryStore, Platform};
use rimfrost_client::{Client, Password};
use rimfrost_vault::totp::Totp;

use crate::harness::*;

#[test]
fn passwd_recover_and_rotate_keep_the_items() {
    let (server, laptop, desktop) = (Server::start(&[]), Machine::new(), Machine::new());
    let first_code = laptop.enter(&server, "signup").succeeds().stdout;
    laptop.add("Mail", "hunter2");
    desktop.enter(&server, "login").succeeds();
    assert_eq!(desktop.status()["fingerprint"], laptop.status()["fingerprint"]);

    laptop.run("passwd --new-password-command").args([echo(NEW_PASSWORD)]).says("is changed");
    laptop.use_password(NEW_PASSWORD);
    desktop.use_password(NEW_PASSWORD);
    desktop.run("get Mail").prints("hunter2");

    let second_code = laptop.run("rotate").succeeds().stdout;
    let pull = laptop.run("sync").succeeds();
    assert_has(&pull.stderr, laptop.status()["fingerprint"].as_str().unwrap());
    assert_eq!(server.last_pull()["records"][0]["epoch"], 2);

    let phone = Machine::new();
    let recover =
        || phone.enter(&server, "recover").args(["--new-password-command", &echo(PASSWORD)]);
    recover().input(&second_code[1..]).exits(2);
    // The usual command may print the very password that has leaked.
    phone.enter(&server, "recover").input(&*second_code).fails(2, "--new-password-command");
    recover().input(second_code.to_lowercase()).says("new password is set");
    phone.run("get Mail").prints("hunter2");
    desktop.run("get Mail").fails(3, "the server has another password now");
    recover().input(first_code).fails(3, "recovery code is wrong");
}

#[test]
fn a_new_password_follows_the_policy() {
    let (server, machine) = (Server::start(&["--require-password-classes"]), Machine::new());
    for (password, cause) in [
        ("password123", "at least 12 characters"),
        (PASSWORD, "Add an upper-case letter"),
        ("Aaaaaaaaaaaa1!", "--allow-weak"),
    ] {
        machine.use_password(password);
        machine.enter(&server, "signup").fails(2, cause);
    }
    machine.enter(&server, "signup --allow-weak").succeeds();
    machine.enter(&server, "signup --allow-weak --handle other").exits(1);
}

#[test]
fn nothing_prompts_without_a_terminal_and_a_failed_command_stops_the_run() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let login = || machine.enter(&server, "login");
    login().without_password().input(PASSWORD).fails(2, "use --password-command");
    login().args(["--password-command", "echo half; false"]).fails(1, "the password failed");
    machine.enter(&server, "add Mail").fails(2, "stdin is empty");
    machine.enter(&server, "add Mail").input(vec![b'x'; 300_000]).fails(2, "limit");
    assert!(!holds(&server.requests(), "/api/auth/"));
    login().fails(3, "email or password is wrong");
    server.fail(Fault::Down);
    login().fails(7, "cannot be reached");
}

#[test]
fn an_invitation_link_names_the_server() {
    let (server, machine) = (Server::start(&["--signups", "invite"]), Machine::new());
    machine.enter(&server, "signup").fails(2, "needs an invitation");
    machine.run("signup --email a@example.org --invite").args([server.invitation()]).succeeds();
    assert_eq!(machine.status()["server"], server.url);
}

#[test]
fn the_second_factor_comes_from_a_command() {
    let (server, _) = signed_up(&[]);
    let (backup_codes, five_minutes_fast) =
        tokio::runtime::Runtime::new().unwrap().block_on(async {
            let client =
                Client::new(Platform::native(&server.url, MemoryStore::default()).unwrap());
            let password = Password::new(PASSWORD);
            let account = client.sign_in(EMAIL, (&password).into()).await.unwrap();
            let setup = account.begin_totp((&password).into()).await.unwrap();
            let now = std::time::UNIX_EPOCH.elapsed().unwrap().as_secs().cast_signed();
            let code = |at| Totp::parse(setup.secret.expose()).unwrap().code(at).digits;
            (account.confirm_totp(&code(now)).await.unwrap().backup_codes, code(now + 300))
        });
    let machine = Machine::new();
    machine.enter(&server, "login").fails(2, "use --totp-command");
    machine
        .enter(&server, "login")
        .args(["--totp-command", &echo(backup_codes[0].expose())])
        .succeeds();
    machine.run("list --json").prints("[]");
    let late = Machine::new();
    late.enter(&server, "login")
        .args(["--totp-command", &echo(&five_minutes_fast)])
        .fails(3, "clock");
}

#[test]
fn plain_http_is_refused_except_to_loopback() {
    // Even if the check were gone, --offline would keep this from the network.
    let login = "login --offline --email a@example.org --server http://vault.invalid";
    Machine::new().run(login).fails(2, "Plain HTTP is refused");
}
