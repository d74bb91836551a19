//! A database and a backup made by version 0.1.0. Every later version must open them whole.

use std::fs;

use rimfrost_server::Clock;

use crate::second_factor::{code, switch_on};
use crate::support::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");
const MADE_AT: u64 = 1_800_000_000;
pub const READS: [&str; 5] = ["sync?since=0", "activities", "tags", "account", "account/events"];

pub fn fixture(name: &str) -> String {
    format!("{FOLDER}/0.1.0.{name}")
}

pub async fn open(storage: Storage) -> (Instance, User, Value) {
    let known: Value = serde_json::from_slice(&fs::read(fixture("json")).unwrap()).unwrap();
    let flags = ["--signups=invite", "--data-dir", &storage.path("data")];
    let server = Instance::with_clock(storage, Clock::stopped_at(MADE_AT + 30), &flags).await;
    server.storage.command(&["check"]).await.unwrap();
    let (made_with, tokens) = (known["signup"].clone(), known["tokens"].clone());
    let ada = User { client: server.bearing(&tokens["token"]), made_with, tokens, seq: 2 };
    (server, ada, known)
}

/// Newer versions may add fields, and keep those that there were.
fn covers(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => {
            then.iter().all(|(name, old)| covers(&now[name], old))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| covers(now, then))
        }
        _ => now == then,
    }
}

pub async fn assert_reads(user: &Client, known: &Value, paths: &[&str]) {
    for path in paths {
        let now = user.get(&format!("/api/{path}")).await.is(200);
        assert!(covers(&now, &known["reads"][path]), "{path}: {now}");
    }
}

/// Signs in with each credential, and gives the last session.
async fn assert_credentials(server: &Instance, ada: &User, known: &Value) -> Client {
    let salts = server.post("/api/auth/challenge", &json!({"email": "nobody@example.org"})).await;
    assert_eq!(salts.is(200), known["made_up"]);
    ada.login(json!({})).await.throttled();
    let recovery = ada.call("/api/auth/recovery-unlock", json!({})).await.is(200);
    assert_eq!(recovery["wrapped_dek_rec"], ada.made_with["recovery"]["wrapped_dek_rec"]);
    let totp = code(server, &known["totp"]);
    let answer =
        ada.login(json!({"totp": totp, "device_token": ada.tokens["device_token"]})).await.is(200);
    assert_eq!(answer["wrapped_dek_pw"], ada.made_with["password"]["wrapped_dek_pw"]);
    server.bearing(&answer["token"])
}

#[tokio::test]
async fn the_frozen_database_opens_whole() {
    let storage = Storage::new(Backend::Sqlite);
    fs::create_dir(storage.data_dir()).unwrap();
    fs::copy(fixture("db"), storage.path("data/rimfrost.db")).unwrap();
    let (server, mut ada, known) = open(storage).await;
    assert_reads(&ada, &known, &READS).await;
    assert_credentials(&server, &ada, &known).await;
    ada.call("/api/account/totp/disable", json!({"totp": known["backup_code"]})).await.is(204);
    ada.push(json!({"records": [record(256)]})).await;
}

/// The same database, after that version's `move-to`, as `pg_dump` wrote it.
#[tokio::test]
async fn the_frozen_postgres_database_opens_whole() {
    let storage = Storage::new(Backend::Postgres);
    storage.sql(&fs::read_to_string(fixture("postgres.sql")).unwrap());
    let (server, mut ada, known) = open(storage).await;
    assert_reads(&ada, &known, &READS).await;
    assert_credentials(&server, &ada, &known).await;
    ada.push(json!({"records": [record(256)]})).await;
}

#[tokio::test]
async fn the_frozen_audit_log_verifies_with_its_key() {
    let storage = Storage::new(Backend::Sqlite);
    for name in ["server.log", "server.log.anchor", "audit.key"] {
        fs::copy(fixture(&format!("audit/{name}")), storage.path(name)).unwrap();
    }
    let (log, key) = (storage.path("server.log"), storage.path("audit.key"));
    let verify = ["audit", "verify", "--audit-log", &log, "--audit-key", &key];
    let entries = fs::read_to_string(&log).unwrap().lines().count();
    assert!(
        rimfrost_server(&verify).await.unwrap().contains(&format!("intact: {entries} entries"))
    );
}

#[tokio::test]
async fn the_frozen_backup_restores_whole() {
    let storage = Storage::new(Backend::Sqlite);
    storage.command(&["restore", &fixture("backup")]).await.unwrap();
    let (server, ada, known) = open(storage).await;
    assert!(!ada.has_session().await);
    let session = assert_credentials(&server, &ada, &known).await;
    assert_reads(&session, &known, &READS[..4]).await;
}

#[tokio::test]
#[ignore = "makes this version's fixtures; run it once for each new schema"]
async fn freeze() {
    let path = |name: &str| format!("{FOLDER}/{}.{name}", env!("CARGO_PKG_VERSION"));
    assert!(!fs::exists(path("json")).unwrap(), "a released fixture never changes");
    let server =
        Instance::with_clock(Storage::new(Backend::Sqlite), Clock::stopped_at(MADE_AT), &[]).await;
    let mut ada = User::join(&server, "åsa").await;
    ada.push(json!({"records": [record(256), record(8192)]})).await;
    let place = json!({"title": "Ski", "visibility": "public", "tags": ["snø", "ås"], "loc_label": "Nordmarka", "loc_lat": 60.1, "loc_lng": 10.7, "scheduled_at": MADE_AT + 3600});
    ada.publish([place, json!({"title": "Sauna", "tags": ["ås"]})]).await;
    let (totp, backup_codes) = switch_on(&server, &ada).await;
    ada.guess().await.is(401);

    let made_up =
        server.post("/api/auth/challenge", &json!({"email": "nobody@example.org"})).await.is(200);
    let mut known = json!({
        "signup": ada.made_with, "tokens": ada.tokens, "totp": totp,
        "backup_code": backup_codes[0], "made_up": made_up,
    });
    for read in READS {
        known["reads"][read] = ada.get(&format!("/api/{read}")).await.is(200);
    }
    let storage = server.stop().await;
    storage.command(&["backup", &path("backup")]).await.unwrap();
    fs::copy(storage.path("data/rimfrost.db"), path("db")).unwrap();
    fs::write(path("json"), format!("{known:#}\n")).unwrap();
}
