//! Mailed codes, through a real SMTP server.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::harness::*;

#[test]
fn a_confirmed_account_is_recovered_only_with_a_mailed_code() {
    // It ends with its stdin, and so with this test.
    let mut python = Command::new("/usr/bin/python3");
    python.arg("../tests/smtp.py").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut smtp = python.spawn().unwrap();
    let mut lines = BufReader::new(smtp.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port = lines.next().expect("apt-get install python3-aiosmtpd");
    let mut mailed_code = || {
        let mail: serde_json::Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
        mail["text"]
            .as_str()
            .unwrap()
            .lines()
            .find(|line| line.starts_with("    "))
            .unwrap()
            .to_owned()
    };
    let url = format!("--smtp-url=smtp://127.0.0.1:{port}");
    let server = Server::start(&[&url, "--mail-from=sync@example.org", "--confirm-recovery"]);
    let (laptop, phone) = (Machine::new(), Machine::new());
    let recovery_code = laptop.enter(&server, "signup").succeeds().stdout;

    let mut terminal = Pty::spawn(laptop.run("confirm-email"));
    terminal.expect("on its way");
    assert_has(&terminal.answer("Code from the mail:", &mailed_code()).exits(0), "is confirmed");

    let recover = || {
        let recover = phone.enter(&server, "recover").input(&*recovery_code);
        recover.args(["--new-password-command", &echo(NEW_PASSWORD)])
    };
    recover().fails(2, "--mailed-code-command");
    recover().args(["--mailed-code-command", &echo(&mailed_code())]).says("new password is set");
    recover().args(["--mailed-code-command", &echo("wrong")]).fails(3, "mailed code is wrong");
    smtp.wait().unwrap();
}
