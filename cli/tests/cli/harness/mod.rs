//! A server behind a relay, machines to run the command on, and a terminal to type into.

mod machine;
mod pty;
mod server;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, thread};

pub use machine::{BINARY, Machine, Run};
pub use pty::Pty;
use rimfrost_client::platform::{MemoryStore, Platform};
use rimfrost_client::{Client, Password};
pub use server::{Fault, Server};

pub const EMAIL: &str = "ada@example.org";
pub const PASSWORD: &str = "quartz heron mends 41 fjords";
pub const NEW_PASSWORD: &str = "velvet otter counts 73 lamps";

/// A server with one account, and the machine that made it.
pub fn signed_up(flags: &[&str]) -> (Server, Machine) {
    let (server, machine) = (Server::start(&[]), Machine::new());
    machine.enter(&server, "signup").args(flags).succeeds();
    (server, machine)
}

/// As another device would. The command cannot.
pub fn change_email(server: &Server, email: &str) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let client = Client::new(Platform::native(&server.url, MemoryStore::default()).unwrap());
        let password = Password::new(PASSWORD);
        let account = client.sign_in(EMAIL, (&password).into()).await.unwrap();
        account.change_email((&password).into(), email).await.unwrap();
    });
}

/// A shell command that prints `secret`.
pub fn echo(secret: &str) -> String {
    format!("echo '{secret}'")
}

#[track_caller]
pub fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in {text:?}");
}

pub fn holds(bytes: &[u8], wanted: impl AsRef<[u8]>) -> bool {
    memchr::memmem::find(bytes, wanted.as_ref()).is_some()
}

#[track_caller]
pub fn wait_until(what: impl Fn() -> String, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "still waiting for {}", what());
        thread::sleep(Duration::from_millis(1));
    }
}

/// Every file and folder below `root`, each folder before its content.
pub fn walk(root: &Path) -> Vec<PathBuf> {
    let children = fs::read_dir(root).into_iter().flatten().flatten().map(|entry| entry.path());
    children.flat_map(|path| [path.clone()].into_iter().chain(walk(&path))).collect()
}

pub fn files(root: &Path) -> Vec<PathBuf> {
    walk(root).into_iter().filter(|path| path.is_file()).collect()
}

pub fn copy_folder(from: &Path, to: &Path) {
    for file in files(from) {
        let target = to.join(file.strip_prefix(from).unwrap());
        fs::create_dir_all(target.parent().unwrap()).unwrap();
        fs::copy(file, target).unwrap();
    }
}
