//! What is left on the disk and in memory.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, chown, symlink};
use std::path::Path;
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::harness::*;

const NOBODY: u32 = 65_534;

fn tokens(machine: &Machine) -> Value {
    let mut all = files(&machine.path("run")).into_iter();
    let session = all.find(|file| file.extension().is_some_and(|end| end == "session")).unwrap();
    serde_json::from_slice(&fs::read(session).unwrap()).unwrap()
}

fn contents(folder: &Path) -> Vec<u8> {
    files(folder).iter().flat_map(|file| fs::read(file).unwrap()).collect()
}

#[track_caller]
fn assert_private(machine: &Machine, uid: u32) {
    for path in ["home", "run"].into_iter().flat_map(|folder| walk(&machine.path(folder))) {
        let metadata = path.metadata().unwrap();
        let mode = if metadata.is_dir() { 0o700 } else { 0o600 };
        assert_eq!((metadata.mode() & 0o777, metadata.uid()), (mode, uid), "{path:?}");
    }
}

fn own_uid() -> u32 {
    rustix::process::geteuid().as_raw()
}

#[test]
fn a_default_run_leaves_no_token_or_secret_in_the_home_folder() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let code = machine.enter(&server, "signup").succeeds().stdout;
    machine.add("Private title", &"private-password ".repeat(2_000));
    assert_private(&machine, own_uid());

    let [home, run] = ["home", "run"].map(|folder| contents(&machine.path(folder)));
    for secret in [PASSWORD, code.trim(), "Private title", "private-password"] {
        assert!(![&home, &run, &server.requests()].iter().any(|bytes| holds(bytes, secret)));
    }
    let tokens = tokens(&machine);
    for token in ["token", "device_token"].map(|name| tokens[name].as_str().unwrap()) {
        assert!(holds(&run, token) && !holds(&home, token));
    }
    assert_eq!(files(&machine.path("home")).len(), 2, "the settings and a bookmark");
    let small = |file: &_| fs::read(file).unwrap().len() < 300;
    assert!(files(&machine.path("home")).iter().all(small), "neither has room for a wrapped key");

    let token = tokens["token"].as_str().unwrap();
    assert_eq!(server.call(token, "/api/account", None).0, 200);
    machine.run("logout").without_password().succeeds();
    assert_eq!(server.call(token, "/api/account", None).0, 401);
    assert!(files(&machine.path("run")).is_empty());
}

#[test]
fn without_a_runtime_folder_each_command_signs_in_and_out() {
    let (server, other) = signed_up(&[]);
    let machine = Machine::new();
    let bare = |run: Run| run.without("XDG_RUNTIME_DIR");
    bare(machine.enter(&server, "login")).says("each command signs in anew");
    bare(machine.run("add Mail")).input("hunter2").succeeds();
    assert_eq!(files(machine.root.path()).len(), 3, "settings, bookmark, and the test's password");
    bare(machine.run("login --keep-copy")).succeeds();
    bare(machine.run("get Mail")).prints("hunter2");

    let token = tokens(&other)["token"].clone();
    let (_, answer) = server.call(token.as_str().unwrap(), "/api/account/sessions", None);
    assert_eq!(answer["sessions"].as_array().unwrap().len(), 1);
}

#[test]
fn clear_overwrites_and_removes_everything() {
    let (server, machine) = signed_up(&["--keep-copy"]);
    machine.add("Private title", "hunter2");
    assert_private(&machine, own_uid());
    let (home, token) = (contents(&machine.path("home")), tokens(&machine)["token"].clone());
    let token = token.as_str().unwrap();
    assert!(!["Private title", "hunter2", token].iter().any(|secret| holds(&home, secret)));

    let state = ["home", "run"].into_iter().flat_map(|folder| files(&machine.path(folder)));
    for (number, file) in state.enumerate() {
        fs::hard_link(file, machine.path("work").join(number.to_string())).unwrap();
    }
    machine.run("clear").without_password().says("SSDs, snapshots and backups");
    assert!(files(&machine.path("home")).is_empty() && walk(&machine.path("run")).is_empty());
    let remains = contents(&machine.path("work"));
    assert!(remains.len() > 1_000 && remains.iter().all(|&byte| byte == 0));
    assert_eq!(server.call(token, "/api/account", None).0, 401);
}

/// Only root can be under sudo. For anyone else the same variables must change nothing.
#[test]
fn under_sudo_state_goes_to_the_real_user_and_stays_theirs() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let is_root = own_uid() == 0;
    let (owner, process_home) = if is_root { (NOBODY, "work") } else { (own_uid(), "home") };
    fs::set_permissions(machine.root.path(), Permissions::from_mode(0o755)).unwrap();
    for folder in ["home", "run"] {
        chown(machine.path(folder), Some(owner), None).unwrap();
    }
    let sudo = |run: Run| {
        let home = machine.path(if is_root { "home" } else { "work" });
        let run = run.env("SUDO_USER", "nobody").env("SUDO_HOME", home);
        let own_home = machine.path(process_home);
        run.env("XDG_CONFIG_HOME", own_home.join(".config")).env("HOME", own_home)
    };
    sudo(machine.enter(&server, "signup --keep-copy")).succeeds();
    sudo(machine.run("add Mail")).input("hunter2").succeeds();
    assert!(machine.path("home/.config/rimfrost/settings.json").exists());
    assert!(walk(&machine.path("work")).is_empty());
    assert_private(&machine, owner);

    // A link in their home leads nowhere that they could not write themselves.
    let (config, closed) = (machine.path("home/.config"), machine.path("closed"));
    fs::create_dir(&closed).unwrap();
    fs::set_permissions(&closed, Permissions::from_mode(0o555)).unwrap();
    fs::remove_dir_all(&config).unwrap();
    symlink(&closed, config).unwrap();
    sudo(machine.run("audit on")).fails(9, "Permission denied");
    assert!(walk(&closed).is_empty());
}

/// All of a process's writable memory. It cannot be dumped, so only root may read it, or the owner
/// of its user namespace.
fn memory(pid: u32) -> Vec<u8> {
    let file = File::open(format!("/proc/{pid}/mem")).unwrap();
    let mut memory = Vec::new();
    for line in fs::read_to_string(format!("/proc/{pid}/maps")).unwrap().lines() {
        if let [start, end, "rw", ..] = line.split(['-', ' ']).collect::<Vec<_>>()[..] {
            let [start, end] = [start, end].map(|hex| u64::from_str_radix(hex, 16).unwrap());
            let mut region = vec![0; (end - start) as usize];
            file.read_exact_at(&mut region, start).unwrap();
            memory.append(&mut region);
        }
    }
    memory
}

#[test]
fn no_trace_of_the_password_is_in_memory_one_second_after_unlock() {
    let (server, machine) = signed_up(&[]);
    let has_trace = |memory: &[u8]| {
        let wide: Vec<_> = PASSWORD.chars().flat_map(|c| u32::from(c).to_ne_bytes()).collect();
        PASSWORD.as_bytes().chunks_exact(12).chain([&wide[..48]]).any(|piece| holds(memory, piece))
    };
    let spawn = |words: &str, typed: bool| {
        let run = machine.program("unshare").args(["-r", BINARY]).args(words.split(' '));
        Pty::spawn(if typed { run.without_password() } else { run })
    };
    let check = |pty: &mut Pty| {
        pty.expect("The item's password:");
        thread::sleep(Duration::from_secs(1));
        let memory = memory(pty.child.id());
        assert!(holds(&memory, &server.url) && !has_trace(&memory));
        pty.press("\x03").exits(130);
    };

    let mut typed = spawn("add Mail", true);
    typed.expect("Password:").press(PASSWORD).expect(&"*".repeat(PASSWORD.len()));
    assert!(has_trace(&memory(typed.child.id())), "the scan finds it while it is being typed");
    let limits = fs::read_to_string(format!("/proc/{}/limits", typed.child.id())).unwrap();
    let core = limits.lines().find_map(|line| line.strip_prefix("Max core file size")).unwrap();
    assert_eq!(core.split_whitespace().next(), Some("0"));
    check(typed.press("\r"));

    // From a command, and by way of the server.
    machine.reboot();
    check(&mut spawn("add Mail", false));
}

#[test]
fn all_four_folders_may_be_one() {
    let (server, machine) = (Server::start(&[]), Machine::new());
    let variables = ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"];
    let in_one =
        |run| variables.iter().fold(run, |run: Run, name| run.env(name, machine.path("run")));
    Pty::spawn(in_one(machine.enter(&server, "signup"))).answer("Have you saved it?", "y").exits(0);
    in_one(machine.run("clear")).succeeds();
    assert!(walk(&machine.path("run")).is_empty());
}
