//! A server in this process, with a clock that moves only when told to.

use std::io::{BufRead, BufReader, Write};
use std::ops::Deref;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rimfrost_server::{Clock, Config, Server};
use tempfile::TempDir;

use super::process::Running;
use super::{Client, Cluster, Process, rimfrost_server};

#[derive(Clone, Copy, PartialEq)]
pub enum Backend {
    Sqlite,
    Postgres,
}

/// Where a server keeps its state, and a scratch folder around it.
pub struct Storage {
    scratch: TempDir,
    pub url: Option<String>,
}

impl Storage {
    pub fn new(backend: Backend) -> Self {
        Self::at((backend == Backend::Postgres).then(|| Cluster::shared().database()))
    }

    pub fn at(url: Option<String>) -> Self {
        Self { scratch: tempfile::tempdir().unwrap(), url }
    }

    pub fn data_dir(&self) -> PathBuf {
        self.path("data").into()
    }

    pub fn path(&self, name: &str) -> String {
        self.scratch.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn serve(&self, flags: &[&str]) -> Process {
        Process::serve(&[flags, &[&self.flag()]].concat())
    }

    pub async fn command(&self, arguments: &[&str]) -> Result<String, String> {
        rimfrost_server(&[arguments, &[&self.flag()]].concat()).await
    }

    pub fn begin_command(&self, arguments: &[&str]) -> Running {
        let data_dir = format!("--data-dir={}", self.path("data"));
        let url = self.url.as_ref().map(|_| self.flag());
        Running::start(&[arguments, &[&data_dir], url.as_deref().as_slice()].concat())
    }

    /// Runs a statement that can read a table `numbers`, whose column `n` goes from 1 to `count`.
    pub fn sql_for_each(&self, count: usize, statement: &str) {
        self.sql(&format!(
            "WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count})
             {statement}"
        ));
    }

    /// SQL for the bytes of an expression's text.
    pub fn bytes_of(&self, expression: &str) -> String {
        let kind = if self.url.is_some() { "BYTEA" } else { "BLOB" };
        format!("CAST(CAST({expression} AS TEXT) AS {kind})")
    }

    /// Runs SQL in a transaction that stays open.
    pub fn hold(&self, statement: &str) -> Held {
        let mut shell = Command::new(if self.url.is_some() { "psql" } else { "sqlite3" });
        match &self.url {
            Some(url) => shell.args(["-XAtq", "-vON_ERROR_STOP=1", url]),
            None => shell.args(["-bail", "-cmd", ".timeout 60000", &self.path("data/rimfrost.db")]),
        };
        let mut shell = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(shell.stdin.as_ref().unwrap(), "BEGIN; {statement};\nSELECT 'held';").unwrap();
        let mut lines = BufReader::new(shell.stdout.as_mut().unwrap()).lines();
        assert!(lines.any(|line| line.unwrap() == "held"));
        Held(shell)
    }

    /// Runs SQL behind the server's back, and gives what it printed.
    pub fn sql(&self, statement: &str) -> String {
        let Some(url) = &self.url else {
            let mut sqlite = std::process::Command::new("sqlite3");
            sqlite.args(["-cmd", ".timeout 60000", &self.path("data/rimfrost.db"), statement]);
            let output =
                sqlite.output().expect("sqlite3 is not installed: apt-get install sqlite3");
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            return String::from_utf8(output.stdout).unwrap().trim().to_owned();
        };
        Cluster::shared().run("psql", &["-XAtd", url, "-c", statement]).trim().to_owned()
    }

    /// Every row, with bytes in hex.
    pub fn dump(&self) -> String {
        match &self.url {
            Some(url) => Cluster::shared().run("pg_dump", &["-d", url]),
            None => self.sql(".dump"),
        }
    }

    fn flag(&self) -> String {
        match &self.url {
            Some(url) => format!("--database-url={url}"),
            None => format!("--data-dir={}", self.path("data")),
        }
    }
}

pub struct Held(Child);

impl Held {
    pub fn commit(mut self) {
        writeln!(self.0.stdin.take().unwrap(), "COMMIT;").unwrap();
        assert!(self.0.wait().unwrap().success());
    }
}

pub struct Instance {
    pub server: Server,
    pub storage: Storage,
    pub clock: Clock,
    client: Client,
}

impl Instance {
    pub async fn start(backend: Backend, flags: &[&str]) -> Self {
        Self::on(Storage::new(backend), flags).await
    }

    pub async fn on(storage: Storage, flags: &[&str]) -> Self {
        Self::with_clock(storage, Clock::stopped_at(Clock::system().seconds() as u64), flags).await
    }

    pub async fn with_clock(storage: Storage, clock: Clock, flags: &[&str]) -> Self {
        let (flag, folder) = (storage.flag(), format!("--data-dir={}", storage.path("data")));
        let ours = ["--listen=127.0.0.1:0", "--signups=open", "--rate-limit=off", &folder, &flag];
        let config = Config::from_flags([&ours, flags].concat()).unwrap();
        let server = Server::start(config, clock.clone()).await.unwrap();
        Self { client: Client::new(&server.url()), server, storage, clock }
    }

    pub async fn stop(self) -> Storage {
        self.server.stop().await;
        self.storage
    }

    /// It comes back on another port.
    pub async fn restart(self, flags: &[&str]) -> Self {
        let clock = self.clock.clone();
        Self::with_clock(self.stop().await, clock, flags).await
    }

    pub fn wait(&self, seconds: u64) {
        self.clock.advance(Duration::from_secs(seconds));
    }
}

impl Deref for Instance {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}
