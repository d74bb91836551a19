//! The real binary.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::ops::Deref;
use std::process::{Child, Command, ExitStatus, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::NamedTempFile;

use super::Client;

const BINARY: &str = env!("CARGO_BIN_EXE_rimfrost-server");

/// Runs a command, and gives its stdout if it succeeded and its stderr if not.
pub async fn rimfrost_server(arguments: &[&str]) -> Result<String, String> {
    let output = tokio::process::Command::new(BINARY).args(arguments).kill_on_drop(true).output();
    let output = tokio::time::timeout(super::PATIENCE, output).await.unwrap().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

/// A command under way, killed when dropped.
pub struct Running(Child);

impl Running {
    pub fn start(arguments: &[&str]) -> Self {
        Self(Command::new(BINARY).args(arguments).stdin(Stdio::null()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `rimfrost-server serve`, killed when dropped.
pub struct Process {
    client: Client,
    pub child: Child,
    pub stdout: std::io::Lines<BufReader<std::process::ChildStdout>>,
    log: NamedTempFile,
}

impl Process {
    pub fn serve(flags: &[&str]) -> Self {
        Self::serve_under(&[], flags).unwrap()
    }

    /// `wrapper` is a command that ends by running its arguments. An error is the server's log.
    pub fn serve_under(wrapper: &[&str], flags: &[&str]) -> Result<Self, String> {
        let ours = [BINARY, "serve", "--listen=127.0.0.1:0", "--signups=open", "--rate-limit=off"];
        let (line, log) = ([wrapper, &ours, flags].concat(), NamedTempFile::new().unwrap());
        let mut command = Command::new(line[0]);
        command.args(&line[1..]).stdout(Stdio::piped()).stderr(File::create(&log).unwrap());
        let mut child = command.spawn().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap()).lines();
        let Some(first) = stdout.next() else {
            assert!(!child.wait().unwrap().success());
            return Err(fs::read_to_string(&log).unwrap());
        };
        let client = Client::new(first.unwrap().rsplit(' ').next().unwrap());
        Ok(Self { client, child, stdout, log })
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub async fn exited(&mut self) -> ExitStatus {
        super::eventually("the server exits", async || self.child.try_wait().unwrap().is_some())
            .await;
        self.child.wait().unwrap()
    }
}

impl Deref for Process {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
