//! Backups that are encrypted, timed and watched, and commands that must not mislead.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

use crate::support::*;

on_both!(
    an_encrypted_backup_opens_only_with_its_key,
    a_failed_backup_shows_in_the_metrics_until_one_succeeds,
);

fn run(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().expect(program);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// The file of a new key from the real age, and its public half.
fn age_key(storage: &Storage, name: &str) -> (String, String) {
    let file = storage.path(name);
    run("age-keygen", &["-o", &file]);
    let public = run("age-keygen", &["-y", &file]);
    (file, public)
}

async fn an_encrypted_backup_opens_only_with_its_key(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let storage = &server.storage;
    User::join(&server, "ada").await.push(json!({"records": [record(100_000)]})).await;
    let [(key, public), (spare, spare_public), (other, _)] =
        ["key", "spare", "other"].map(|name| age_key(storage, name));
    fs::create_dir(storage.path("out")).unwrap();
    let file = storage.path("out/backup");
    for _and_again_over_it in 0..2 {
        let backup = ["backup", &file, "--recipient", &public, "--recipient", &spare_public];
        storage.command(&backup).await.unwrap();
    }
    assert!(!holds(&bytes_in(storage.path("out").as_ref()), "ada@example.org"));
    assert!(storage.command(&["backup", &file]).await.unwrap_err().contains("--recipient"));

    let empty = Storage::new(Backend::Sqlite);
    let cut = storage.path("cut");
    fs::write(&cut, &fs::read(&file).unwrap()[..70_000]).unwrap();
    for (arguments, why) in [
        (&["restore", &file][..], "--identity"),
        (&["restore", &file, "--identity", &other], "not encrypted to the key"),
        (&["restore", &file, "--identity", &file], "cannot read"),
        (&["restore", &cut, "--identity", &key], "cut short"),
    ] {
        let message = empty.command(arguments).await.unwrap_err();
        assert!(message.contains(why) && !empty.data_dir().exists(), "{message}");
    }
    let by_windows = fs::read_to_string(&key).unwrap().replace('\n', "\r\n");
    fs::write(&key, format!("\u{feff}{by_windows}")).unwrap();
    empty.command(&["restore", &file, "--identity", &key]).await.unwrap();
    assert!(empty.command(&["users"]).await.unwrap().contains("ada@example.org"));

    let plain = storage.path("plain");
    run("age", &["-d", "-i", &spare, "-o", &plain, &file]);
    empty.command(&["restore", "--force", &plain]).await.unwrap();
}

#[tokio::test]
async fn encrypting_neither_quotes_a_secret_key_nor_replaces_another_age_file() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let (storage, file) = (&server.storage, server.storage.path("file.age"));
    let (key, public) = age_key(storage, "key");
    let secret = fs::read_to_string(&key).unwrap().lines().last().unwrap().to_owned();
    run("age", &["-r", &public, "-o", &file, &key]);
    for (arguments, why) in [
        (["backup", &file, "--recipient", &secret], "public key"),
        (["backup", &file, "--recipient", &public], "is not a backup"),
        (["restore", &file, "--identity", &secret], "not the secret itself"),
    ] {
        let message = storage.command(&arguments).await.unwrap_err();
        assert!(message.contains(why) && !message.contains(&secret), "{message}");
    }
}

async fn a_failed_backup_shows_in_the_metrics_until_one_succeeds(backend: Backend) {
    let server = Instance::start(backend, &["--metrics-listen=127.0.0.1:0"]).await;
    let state = async || {
        let text = Client::new(&server.server.metrics_url().unwrap()).get("/metrics").await.text;
        ["rimfrost_backup_failed ", "rimfrost_backup_last_success_seconds "].map(|name| {
            text.lines().find_map(|line| line.strip_prefix(name)).unwrap().parse::<i64>().unwrap()
        })
    };
    assert_eq!(state().await, [0, 0]);
    server.storage.command(&["backup", &server.storage.path("no/folder")]).await.unwrap_err();
    assert_eq!(state().await, [1, 0]);
    server.storage.command(&["backup", &server.storage.path("backup")]).await.unwrap();
    let [failed, at] = state().await;
    assert!(failed == 0 && at >= server.clock.seconds());
}

/// Runs the units' own command lines, with the escapes that systemd would undo.
#[tokio::test]
async fn backing_up_now_keeps_last_nights_backup() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    for unit in ["packaging/deb", "podman"] {
        let folder = server.storage.path(&unit.replace('/', "-"));
        fs::create_dir(&folder).unwrap();
        let old = fs::File::create(format!("{folder}/2020-01-01.backup")).unwrap();
        old.set_modified(std::time::UNIX_EPOCH).unwrap();
        let text = fs::read_to_string(format!("../{unit}/rimfrost-backup.service")).unwrap();
        let lines = text.lines().filter_map(|line| line.strip_prefix("ExecStart="));
        let script = lines.collect::<Vec<_>>().join("\n").replace("%%", "%").replace("$$", "$");
        let script = script
            .replace("/usr/bin/podman exec ${CONTAINER} ", "")
            .replace("/usr/bin/podman cp ${CONTAINER}:/data/", "cp ")
            .replace("rimfrost-server", env!("CARGO_BIN_EXE_rimfrost-server"))
            .replace("/var/backups/rimfrost", &folder);
        let data_dir = format!("RIMFROST_DATA_DIR={}", server.storage.path("data"));
        let (home, into) = (server.storage.path(""), format!("FOLDER={folder}"));
        for _ in 0..2 {
            run("env", &["-C", &home, &data_dir, &into, "sh", "-efc", &script]);
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "{unit}");
        assert!(!fs::exists(format!("{folder}/2020-01-01.backup")).unwrap());
    }
}

#[tokio::test]
async fn links_are_never_replaced() {
    let storage = Instance::start(Backend::Sqlite, &[]).await.stop().await;
    let [link, backup, database, elsewhere] =
        ["link", "backup", "data/rimfrost.db", "elsewhere.db"].map(|name| storage.path(name));
    symlink("backup", &link).unwrap();
    assert!(storage.command(&["backup", &link]).await.unwrap().contains(&backup));
    assert!(fs::read_link(&link).is_ok() && fs::exists(&backup).unwrap());

    fs::rename(&database, &elsewhere).unwrap();
    symlink(&elsewhere, &database).unwrap();
    let message = storage.command(&["restore", "--force", &backup]).await.unwrap_err();
    assert!(message.contains("is a link to") && message.contains(&elsewhere), "{message}");
    assert!(fs::read_link(&database).is_ok());

    fs::remove_file(&database).unwrap();
    fs::hard_link(&elsewhere, &database).unwrap();
    assert!(storage.command(&["restore", "--force", &backup]).await.unwrap().contains("hard link"));
}

#[tokio::test]
async fn after_a_move_the_old_folder_says_where_the_data_went() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    User::join(&server, "ada").await;
    let (storage, url) = (server.stop().await, Cluster::shared().database());
    let backup = storage.path("backup");
    storage.command(&["backup", &backup]).await.unwrap();
    storage.command(&["move-to", &format!("{url}&password=hunter2")]).await.unwrap();

    let database = url.split('?').next().unwrap();
    for command in [
        &["users", "disable", "ada@example.org"][..],
        &["invite"],
        &["check"],
        &["backup", &backup],
        &["restore", "--force", &backup],
        &["move-to", &url],
        &["serve", "--listen=127.0.0.1:0"],
    ] {
        let message = storage.command(command).await.unwrap_err();
        assert!(message.contains("has moved") && message.contains(database), "{message}");
    }
    assert!(!holds(&bytes_in(&storage.data_dir()), "hunter2"));
    fs::remove_file(storage.path("data/moved-to")).unwrap();
    assert!(storage.command(&["users"]).await.unwrap().contains("active"));
}

#[tokio::test]
async fn a_secret_setting_comes_from_a_file_and_an_unknown_one_is_named() {
    let storage = Storage::new(Backend::Postgres);
    let (file, data_dir) = (storage.path("url"), format!("--data-dir={}", storage.path("data")));
    let serve =
        |variables: &[&str]| Process::serve_under(&[&["env"], variables].concat(), &[&data_dir]);
    let from_file = format!("RIMFROST_DATABASE_URL_FILE={file}");
    let refusal = |variables: &[&str]| serve(variables).err().unwrap();
    assert!(refusal(&[&from_file]).contains(&file));
    fs::write(&file, "\n").unwrap();
    assert!(refusal(&[&from_file]).contains("must hold the value"));
    assert!(!refusal(&["RIMFROST_DATABASE_URL_FILE=postgres://u:hunter2@db"]).contains("hunter2"));

    fs::write(&file, format!("\u{feff}{}\r\n", storage.url.as_ref().unwrap())).unwrap();
    assert!(refusal(&[&from_file, "RIMFROST_DATABASE_URL=x"]).contains("cannot be used with"));
    let server = serve(&[&from_file, "RIMFROST_SIGNUP=hunter2", "RIMFROST_INVITE_DAYS=3"]).unwrap();
    User::join(&server, "ada").await;
    assert_eq!(storage.sql("SELECT handle FROM accounts"), "ada");
    assert!(!storage.data_dir().exists());
    let log = server.log();
    assert!(log.contains("\"RIMFROST_SIGNUP\"") && !log.contains("hunter2"), "{log}");
    assert!(!log.contains("INVITE_DAYS") && !log.contains("URL_FILE"), "{log}");
}
