//! `backup`, `restore` and `check`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use sha2::{Digest, Sha256};

use crate::support::*;

on_both!(a_backup_under_write_load_restores_on_an_empty_folder, check_notices_a_missing_record);

async fn a_backup_under_write_load_restores_on_an_empty_folder(backend: Backend) {
    let storage = Storage::new(backend);
    let (server, file) = (storage.serve(&[]), storage.path("nightly.backup"));
    let unknown = json!({"email": "nobody@example.org"});
    let salts = server.post("/api/auth/challenge", &unknown).await.is(200);
    let writers = Writers::start(&server, 3).await;
    for _and_again_over_it in 0..2 {
        writers.progress(30).await;
        storage.command(&["backup", &file]).await.unwrap();
    }
    writers.progress(10).await;
    let written = writers.stop().await;
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);

    let empty = Storage::new(Backend::Sqlite);
    let said = empty.command(&["restore", &file]).await.unwrap();
    assert!(
        said.contains("passwords, recovery codes and second factors are again those of the backup")
    );
    let restored = Instance::on(empty, &[]).await;
    let mut commits = 0;
    for account in written {
        let user = User { client: account.user.at(&restored), ..account.user.clone() };
        assert!(!user.has_session().await);
        commits += account.whole_commits(&user.second_device().await.client).await;
    }
    assert!(commits >= 60);
    assert_eq!(restored.post("/api/auth/challenge", &unknown).await.is(200), salts);
}

async fn check_notices_a_missing_record(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    User::join(&server, "ada").await.push(json!({"records": [record(256)]})).await;
    assert!(server.storage.command(&["check"]).await.unwrap().starts_with("ok"));
    server.storage.sql("DELETE FROM records");
    assert!(server.storage.command(&["check"]).await.unwrap_err().contains("records differ"));

    let file = server.storage.path("backup");
    assert!(server.storage.command(&["backup", &file]).await.unwrap_err().contains("damaged"));
    assert!(!fs::exists(file).unwrap());
}

#[tokio::test]
async fn a_backup_clears_away_the_draft_of_one_that_was_killed() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let files = ["rimfrost-draft-0000000a", "rimfrost-draft-0000000b", "older.backup"];
    let files = files.map(|name| server.storage.path(name));
    for (file, hours) in files.iter().zip([24, 1, 24]) {
        let then = std::time::SystemTime::now() - std::time::Duration::from_hours(hours);
        fs::File::create(file).unwrap().set_modified(then).unwrap();
    }
    server.storage.command(&["backup", &server.storage.path("backup")]).await.unwrap();
    assert_eq!(files.map(|file| fs::exists(file).unwrap()), [false, true, true]);
}

/// A stopped server with the accounts ada and bob, and a backup from before bob.
async fn backed_up() -> (Storage, String) {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    User::join(&server, "ada").await.push(json!({"records": [record(20_000)]})).await;
    let file = server.storage.path("backup");
    server.storage.command(&["backup", &file]).await.unwrap();
    User::join(&server, "bob").await;
    (server.stop().await, file)
}

#[tokio::test]
async fn check_notices_a_damaged_page() {
    let (storage, _) = backed_up().await;
    let page: usize = storage
        .sql("SELECT rootpage FROM sqlite_schema WHERE name = 'records_in_order'")
        .parse()
        .unwrap();
    let mut bytes = fs::read(storage.path("data/rimfrost.db")).unwrap();
    bytes[page * 4096 - 40..page * 4096].fill(7);
    fs::write(storage.path("data/rimfrost.db"), bytes).unwrap();
    assert!(storage.command(&["check"]).await.unwrap_err().contains("damaged"));
}

#[tokio::test]
async fn restore_refuses_a_damaged_or_newer_backup_before_it_touches_anything() {
    let (storage, file) = backed_up().await;
    let (good, before) = (fs::read(&file).unwrap(), bytes_in(&storage.data_dir()));
    let flipped = |at: usize| {
        let mut bytes = good.clone();
        bytes[at] ^= 2;
        bytes
    };
    let mut newer = flipped(good.len() - 34)[..good.len() - 32].to_vec();
    newer.extend(Sha256::digest(&newer));

    let absent = Storage::new(Backend::Sqlite);
    for (bytes, why) in [
        (flipped(good.len() - 9000), "checksum"),
        (good[..good.len() - 1].to_vec(), "end is missing"),
        (Vec::new(), "not a backup"),
        (flipped(good.len() - 37), "newer version"),
        (newer, "newer version"),
    ] {
        fs::write(&file, bytes).unwrap();
        for target in [&storage, &absent] {
            let message = target.command(&["restore", "--force", &file]).await.unwrap_err();
            assert!(message.contains(why), "{message}");
        }
        assert!(bytes_in(&storage.data_dir()) == before && !absent.data_dir().exists());
    }
}

#[tokio::test]
async fn restore_needs_a_stopped_server_and_force_and_keeps_what_it_replaces() {
    let (storage, file) = backed_up().await;
    let server = storage.serve(&[]);
    User::join(&server, "only-in-the-wal").await;
    let running = storage.command(&["restore", "--force", &file]).await.unwrap_err();
    assert!(running.contains("stop it first"), "{running}");
    drop(server);
    assert!(storage.command(&["restore", &file]).await.unwrap_err().contains("--force"));

    let kept = storage.path("data/replaced-1");
    assert!(storage.command(&["restore", "--force", &file]).await.unwrap().contains(&kept));
    assert_eq!(storage.sql("SELECT handle FROM accounts"), "ada");
    assert!(
        rimfrost_server(&["users", "--data-dir", &kept]).await.unwrap().contains("only-in-the-wal")
    );
}

#[tokio::test]
async fn backup_overwrites_nothing_but_a_backup() {
    let (storage, _) = backed_up().await;
    let refused =
        storage.command(&["backup", &storage.path("data/rimfrost.db")]).await.unwrap_err();
    assert!(refused.contains("is not a backup"), "{refused}");
    assert!(storage.command(&["users"]).await.unwrap().contains("bob@example.org"));
}
