//! The command on a real terminal.

use std::time::{Duration, Instant};

use crate::harness::*;

#[test]
fn signup_meters_masks_and_asks_twice() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let mut pty = Pty::spawn(machine.enter(&server, "signup").without_password());
    pty.expect("New password:").press("Aaaaaaaaaaaa1!").expect("] weak, ").expect("Repeats");
    pty.press("\r").answer("Use it anyway?", "n");
    pty.answer("New password:", "").expect("A suggestion: ");
    pty.expect("New password:").press(PASSWORD).expect("] strong, ").expect("****").press("\r");
    pty.answer("Type it again:", "something else").expect("The two differ");
    pty.answer("New password:", PASSWORD).answer("Type it again:", PASSWORD);
    pty.expect("recovery code").answer("Have you saved it?", "y").expect("Deriving keys");
    let screen = pty.exits(0);
    assert!(!screen.contains("heron") && !screen.contains("aaaa"), "{screen:?}");

    let mut pty = Pty::spawn(machine.run("add Mail").without_password());
    // Ctrl-U, an arrow key, and a backspace over a letter of two bytes.
    pty.answer("Password:", &format!("oops\x15{PASSWORD}\x1b[Då\x7f"));
    pty.answer("The item's password:", "hunter2").answer("Type it again:", "hunter2");
    assert!(!pty.exits(0).contains("hunter2"));

    let mut pty = Pty::spawn(machine.run("edit Mail --field notes"));
    pty.expect("The item's notes:").press("one\rtwo\x04").exits(0);

    let mut pty = Pty::spawn(machine.run("edit Mail --field key"));
    pty.answer("The item's key:", "-----BEGIN\rAAAA").expect("takes one line").exits(2);

    let script = r#"echo piped | "$RIMFROST" edit Mail"#;
    let piped = machine.program("setsid").args(["--ctty", "sh", "-c", script]).without_password();
    Pty::spawn(piped).answer("Password:", PASSWORD).exits(0);
    let item = machine.run("get Mail --json").json();
    assert_eq!([&item["password"], &item["history"][0]["password"]], ["piped", "hunter2"]);
    assert_eq!(item["notes"], "one\ntwo");
}

#[test]
fn three_rejected_choices_bring_a_pause_and_ctrl_c_restores_the_terminal() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let mut pty = Pty::spawn(machine.enter(&server, "signup").without_password());
    pty.answer("New password:", "short").answer("New password:", "password123");
    let before_third = Instant::now();
    pty.answer("New password:", "tiny").expect("again in 5 seconds").expect("New password:");
    assert!(before_third.elapsed() >= Duration::from_secs(5));
    pty.press("half\x03").exits(130);
}

#[test]
fn control_characters_never_reach_a_terminal_raw() {
    let (_server, machine) = signed_up(&[]);
    let evil = "x\x1b]0;owned\x07\u{9b}31m\u{202e}";
    let item = serde_json::json!({ "title": evil, "username": evil, "password": evil });
    machine.run("add x --json").input(item.to_string()).succeeds();
    for command in ["list", "get owned", "get owned --all", "get owned --json"] {
        let screen = Pty::spawn(machine.run(command)).exits(0);
        assert_has(&screen, "owned");
        assert!(!screen.contains("\x1b]") && !screen.contains(['\x07', '\u{9b}', '\u{202e}']));
    }
    machine.run("get owned").prints(evil);
}

#[test]
fn the_rest_of_a_paste_never_reaches_the_shell() {
    let (_server, machine) = signed_up(&[]);
    let script = r#""$RIMFROST" list; echo ended; read -r line; echo "the shell got <$line>""#;
    for first in [format!("{PASSWORD}\r"), "\x03".into()] {
        let mut pty = Pty::spawn(machine.program("sh").args(["-c", script]).without_password());
        pty.expect("Password:").press(&format!("{first}{}", "a second secret\r".repeat(500)));
        pty.expect("ended").press("typed\r").expect("the shell got <typed>");
        assert!(!pty.exits(0).contains("second secret"));
    }
}
