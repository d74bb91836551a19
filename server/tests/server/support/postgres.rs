//! Throw-away PostgreSQL clusters, on a Unix socket in a folder of their own.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

/// PostgreSQL will not run as root.
const NOBODY: u32 = 65534;

pub struct Cluster {
    pub folder: PathBuf,
    /// Stops the cluster and removes it once its stdin closes, however this process ends.
    undertaker: Child,
}

impl Cluster {
    /// The one that tests share, each with a database of its own.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Cluster> = LazyLock::new(|| Cluster::start("fsync = off"));
        &SHARED
    }

    pub fn start(settings: &str) -> Self {
        // Directly in /tmp, where `nobody` can reach it and the socket's path stays short.
        let folder =
            tempfile::Builder::new().prefix("rimfrost-pg-").tempdir_in("/tmp").unwrap().keep();
        if rustix::process::geteuid().is_root() {
            std::os::unix::fs::chown(&folder, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut undertaker = tool(&folder, "/bin/sh");
        undertaker.args(["-c", r#"read _; "$0" stop -m immediate; rm -rf "$PGHOST""#]);
        undertaker.arg(program("pg_ctl")).process_group(0).stdin(Stdio::piped());
        let undertaker = undertaker.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let cluster = Self { folder, undertaker };

        // A collation for people, as real clusters have: it does not sort by bytes.
        let locale = ["--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en"];
        cluster.run(
            "initdb",
            &[&["--no-sync", "--auth=trust", "-U", "rimfrost"], &locale[..]].concat(),
        );
        let socket = cluster.folder.display();
        let own = format!("listen_addresses = ''\nunix_socket_directories = '{socket}'");
        let all = format!("{own}\nmax_connections = 400\nshared_buffers = 32MB\n{settings}\n");
        fs::write(cluster.folder.join("data/postgresql.conf"), all).unwrap();
        cluster.resume();
        cluster
    }

    /// The URL of a new, empty database.
    pub fn database(&self) -> String {
        let name = format!("test_{:x}", u64::from_be_bytes(rimfrost_shared::random()));
        self.run("createdb", &["-U", "rimfrost", &name]);
        format!("postgres:///{name}?user=rimfrost&host={}", self.folder.display())
    }

    /// Moves to a port on 127.0.0.1, with a new certificate for that address in `data/server.crt`.
    pub fn listen_with_tls(&self) -> u16 {
        let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=db \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE \
            -keyout data/server.key -out data/server.crt";
        let made = tool(&self.folder, "openssl").args(request.split(' ')).output();
        assert!(made.expect("openssl is not installed: apt-get install openssl").status.success());
        let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let options = format!("--options=-h 127.0.0.1 -p {port} -l");
        self.run("pg_ctl", &["restart", "--wait", "--log=log", &options]);
        port
    }

    /// Starts PgBouncer in session mode, with its socket beside the cluster's, for port 6432.
    pub fn pooler(&self) -> tokio::process::Child {
        let folder = self.folder.display();
        let settings = format!(
            "[databases]\n* = host={folder} user=rimfrost\n\
             [pgbouncer]\nunix_socket_dir = {folder}\nauth_type = any\npool_mode = session\n"
        );
        fs::write(self.folder.join("pgbouncer.ini"), settings).unwrap();
        let mut pooler = tokio::process::Command::from(tool(&self.folder, "pgbouncer"));
        let started = pooler.args(["-q", "pgbouncer.ini"]).kill_on_drop(true).spawn();
        started.expect("pgbouncer is not installed: apt-get install pgbouncer")
    }

    /// Ends the database with no checkpoint, as a crash would.
    pub fn crash(&self) {
        self.run("pg_ctl", &["stop", "-m", "immediate"]);
    }

    pub fn resume(&self) {
        self.run("pg_ctl", &["start", "--wait", "--timeout=120", "--log=log"]);
    }

    pub fn run(&self, name: &str, arguments: &[&str]) -> String {
        let output = tool(&self.folder, program(name)).args(arguments).output().unwrap();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        let _ = self.undertaker.wait();
    }
}

fn tool(folder: &Path, program: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.current_dir(folder).env("PGHOST", folder).env("PGDATA", folder.join("data"));
    if rustix::process::geteuid().is_root() {
        command.uid(NOBODY).gid(NOBODY);
    }
    command
}

/// Debian keeps the server's programs off the `PATH`.
fn program(name: &str) -> PathBuf {
    let versions = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders =
        versions.map(|version| version.path().join("bin")).chain(std::env::split_paths(&path));
    let found = folders.into_iter().find(|folder| folder.join("initdb").exists());
    found.expect("PostgreSQL is not installed: apt-get install postgresql").join(name)
}
