mod client;
mod file;
mod instance;
mod postgres;
mod process;
mod smtp;
mod user;
mod writers;

use std::path::Path;
use std::time::{Duration, Instant};

pub use client::{Client, Reply};
pub use file::{File, objects_in};
pub use instance::{Backend, Instance, Storage};
pub use postgres::Cluster;
pub use process::{Process, rimfrost_server};
pub use serde_json::{Value, json};
pub use smtp::Smtp;
pub use user::{User, bytes, head, password, record, recovery, signup};
pub use writers::Writers;

/// Only a broken server takes this long, however busy the machine.
pub const PATIENCE: Duration = Duration::from_secs(90);

/// Makes two tests of an `async fn(backend: Backend)`, one for each database.
macro_rules! on_both {
    ($($name:ident),* $(,)?) => {$(
        mod $name {
            #[tokio::test]
            async fn sqlite() {
                super::$name(super::Backend::Sqlite).await;
            }

            #[tokio::test]
            async fn postgres() {
                super::$name(super::Backend::Postgres).await;
            }
        }
    )*};
}
pub(crate) use on_both;

pub async fn eventually(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    let deadline = Instant::now() + PATIENCE;
    while !holds().await {
        assert!(Instant::now() < deadline, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// One field of each object in a list.
pub fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

/// Every byte in a folder. Another process reads them: closing a database file in this one would
/// drop the locks of a server that runs here.
pub fn bytes_in(folder: &Path) -> Vec<u8> {
    let mut cat = std::process::Command::new("sh");
    let output = cat.args(["-c", "cat *"]).current_dir(folder).output().unwrap();
    assert!(output.status.success());
    output.stdout
}

pub fn holds(haystack: &[u8], needle: impl AsRef<[u8]>) -> bool {
    haystack.windows(needle.as_ref().len()).any(|window| window == needle.as_ref())
}
