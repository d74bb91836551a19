//! A real server in the test's own process, on a port and in a folder of its own.

use std::path::Path;

use rimfrost_server::{Clock, Config};
use tempfile::TempDir;

pub struct Server {
    running: Option<rimfrost_server::Server>,
    url: String,
    data: TempDir,
    flags: Vec<String>,
    pub clock: Clock,
}

/// The data folder as it once was, sessions and all.
pub struct Snapshot(TempDir);

impl Server {
    pub async fn start() -> Self {
        Self::start_with(&[]).await
    }

    pub async fn start_with(flags: &[&str]) -> Self {
        let mut server = Self {
            running: None,
            url: "http://127.0.0.1:0".to_owned(),
            data: folder(),
            flags: flags.iter().map(ToString::to_string).collect(),
            clock: Clock::system(),
        };
        server.resume().await;
        server
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// Where it keeps the items' files.
    pub fn files_folder(&self) -> std::path::PathBuf {
        self.data.path().join("files")
    }

    pub async fn snapshot(&mut self) -> Snapshot {
        self.stop().await;
        let snapshot = Snapshot(copy_of(self.data.path()));
        self.resume().await;
        snapshot
    }

    pub async fn restore(&mut self, snapshot: &Snapshot) {
        self.stop().await;
        self.data = copy_of(snapshot.0.path());
        self.resume().await;
    }

    pub async fn stop(&mut self) {
        self.running.take().expect("the server is running").stop().await;
    }

    /// Starts again, at the same address.
    pub async fn resume(&mut self) {
        let (address, data) = (&self.url["http://".len()..], self.data.path().to_string_lossy());
        let usual =
            ["--listen", address, "--data-dir", &data, "--signups", "open", "--rate-limit", "off"];
        let flags = usual.into_iter().chain(self.flags.iter().map(String::as_str));
        let config = Config::from_flags(flags).expect("the flags are valid");
        let running = rimfrost_server::Server::start(config, self.clock.clone()).await;
        let running = self.running.insert(running.expect("the server starts"));
        self.url = running.url().to_string();
    }
}

fn folder() -> TempDir {
    tempfile::tempdir().expect("a temporary folder")
}

fn copy_of(original: &Path) -> TempDir {
    let copy = folder();
    for file in
        original.read_dir().expect("the data folder").flatten().filter(|file| file.path().is_file())
    {
        std::fs::copy(file.path(), copy.path().join(file.file_name())).expect("room for a copy");
    }
    copy
}
