//! Upgrading what version 0.1.0 stored, and restoring its backups, with a kill half-way.

use std::fs;

use sha2::{Digest, Sha256};

use crate::fixtures::{READS, assert_reads, fixture, open};
use crate::support::*;

on_both!(an_upgrade_keeps_everything_and_leaves_a_backup, a_killed_upgrade_changes_nothing);

/// The frozen database, on either backend.
fn first_version(backend: Backend) -> Storage {
    let sqlite = Storage::new(Backend::Sqlite);
    fs::create_dir(sqlite.data_dir()).unwrap();
    fs::copy(fixture("db"), sqlite.path("data/rimfrost.db")).unwrap();
    if backend == Backend::Sqlite {
        return sqlite;
    }
    let postgres = Storage::new(backend);
    postgres.sql(include_str!("../../migrations/postgres/0001_initial.sql"));
    postgres.sql("CREATE TABLE migrations (version BIGINT PRIMARY KEY)");
    postgres.sql(&sqlite.sql(".dump --data-only").replace("X'", "'\\x"));
    postgres
}

/// More than SQLite's cache holds, so that a migration writes to the WAL long before it commits.
fn add_records(storage: &Storage) {
    let (id, text) = (storage.bytes_of("1000000000000000 + n"), "x".repeat(1000));
    let text = storage.bytes_of(&format!("'{text}'"));
    storage.sql_for_each(10_000, &format!(
        "INSERT INTO records SELECT account, {id}, 3000 + n, 1000, 1, 1, nonce, {text} FROM numbers, heads"
    ));
    storage.sql(
        "UPDATE heads SET record_count = record_count + 10000, byte_count = byte_count + 10000000",
    );
}

fn size(path: &str) -> u64 {
    fs::metadata(path).map_or(0, |file| file.len())
}

async fn an_upgrade_keeps_everything_and_leaves_a_backup(backend: Backend) {
    let (server, mut ada, known) = open(first_version(backend)).await;
    assert_reads(&ada, &known, &READS).await;
    let board = ada.all("/api/activities?tag=sn%C3%B8&", "activities").await;
    assert_eq!(each(&board, "title"), ["Ski"]);
    ada.push(json!({"records": [record(256)], "unpublish": [board[0]["record_id"]]})).await;
    assert_eq!(ada.get("/api/tags").await.is(200)["tags"], json!([{"name": "ås", "count": 1}]));
    server.storage.command(&["check"]).await.unwrap();

    let (restored, backup) = (Storage::new(Backend::Sqlite), "data/before-upgrade-from-1.backup");
    restored.command(&["restore", &server.storage.path(backup)]).await.unwrap();
    assert_eq!(restored.sql("SELECT count(*) FROM records"), "4");
    let moved = Storage::new(Backend::Postgres);
    restored.command(&["move-to", moved.url.as_ref().unwrap()]).await.unwrap();
    moved.command(&["check"]).await.unwrap();
}

async fn a_killed_upgrade_changes_nothing(backend: Backend) {
    let storage = first_version(backend);
    add_records(&storage);
    // On PostgreSQL, this stops the migration at the last table that it alters.
    let reader = storage.hold("SELECT count(*) FROM throttles");
    let upgrade = storage.begin_command(&["serve", "--listen=127.0.0.1:0"]);
    let waiting =
        "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'throttles'::regclass
                   AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
    eventually("it is half-way", async || match backend {
        Backend::Sqlite => size(&storage.path("data/rimfrost.db-wal")) > 1 << 20,
        Backend::Postgres => storage.sql(waiting) == "1",
    })
    .await;
    drop(upgrade);
    reader.commit();
    assert_eq!(storage.sql("SELECT max(version) FROM migrations"), "1");

    let (server, ada, known) = open(storage).await;
    assert_reads(&ada, &known, &["activities", "tags"]).await;
    assert_eq!(server.storage.sql("SELECT count(*) FROM records"), "10004");
}

#[tokio::test]
async fn a_killed_restore_of_an_old_backup_changes_nothing() {
    let old = first_version(Backend::Sqlite);
    add_records(&old);
    let mut backup = fs::read(old.path("data/rimfrost.db")).unwrap();
    backup.extend(b"RIMFROST-BACKUP-\0\0\0\x01\0\0\0\x01");
    backup.extend(Sha256::digest(&backup));
    let file = old.path("backup");
    fs::write(&file, backup).unwrap();

    let server = Instance::start(Backend::Sqlite, &[]).await;
    User::join(&server, "bob").await;
    let storage = server.stop().await;
    let restore = storage.begin_command(&["restore", "--force", &file]);
    eventually("it is half-way", async || {
        let mut files =
            fs::read_dir(storage.data_dir()).unwrap().map(|entry| entry.unwrap().path());
        files.any(|path| path.to_str().is_some_and(|p| p.ends_with("-wal") && size(p) > 1 << 20))
    })
    .await;
    drop(restore);
    assert_eq!(storage.sql("SELECT handle FROM accounts"), "bob");

    storage.command(&["restore", "--force", &file]).await.unwrap();
    assert_eq!(storage.sql("SELECT count(*) FROM records"), "10004");
}
