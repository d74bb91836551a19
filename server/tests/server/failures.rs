//! Crashes and disks that fail.

use std::fs;
use std::io::Write;

use crate::support::*;

on_both!(kill_9_loses_no_acknowledged_commit_and_leaves_no_half);

async fn kill_9_loses_no_acknowledged_commit_and_leaves_no_half(backend: Backend) {
    for commits in [20, 150] {
        let storage = Storage::new(backend);
        let server = storage.serve(&[]);
        let writers = Writers::start(&server, 4).await;
        writers.progress(commits).await;
        drop(server);
        let written = writers.stop().await;

        let server = storage.serve(&[]);
        for account in written {
            account.assert_none_lost(&server).await;
        }
        storage.command(&["check"]).await.unwrap();
    }
}

/// Serves from a tmpfs that is mounted in a namespace of its own, which needs no privileges.
fn serve_on_tmpfs(storage: &Storage, options: &str) -> Result<Process, String> {
    let dir = storage.path("data");
    fs::create_dir(&dir).unwrap();
    let script = format!(r#"mount -t tmpfs -o {options} tmpfs "$0" && exec "$@""#);
    let wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", &script, &dir];
    Process::serve_under(&wrapper, &["--data-dir", &dir])
}

#[tokio::test]
async fn a_full_disk_refuses_writes_serves_reads_and_heals() {
    let storage = Storage::new(Backend::Sqlite);
    let server = serve_on_tmpfs(&storage, "size=4m").unwrap();
    let mut ada = User::join(&server, "ada").await;
    let before = ada.push(json!({"records": [record(256)]})).await;

    let ballast = format!("/proc/{}/root{}", server.child.id(), storage.path("data/ballast"));
    fs::File::create(&ballast).unwrap().write_all(&vec![1; 4 << 20]).unwrap_err();
    let large = || json!({"records": ([64 * 1024; 4].map(record))});
    for reply in futures_util::future::join_all([(); 6].map(|()| ada.try_push(large()))).await {
        assert!(reply.refused(507, "storage_full").contains("disk is full"));
    }
    assert_eq!(ada.all("/api/sync?", "records").await, before["records"]);
    server.get("/healthz").await.is(200);
    assert!(server.log().contains("disk is full"));

    fs::remove_file(ballast).unwrap();
    ada.push(large()).await;
    assert_eq!(ada.all("/api/sync?", "records").await.as_array().unwrap().len(), 5);
}

#[tokio::test]
async fn on_a_full_disk_one_can_sign_out_and_delete_an_account_which_makes_room() {
    let storage = Storage::new(Backend::Sqlite);
    let server = serve_on_tmpfs(&storage, "size=8m").unwrap();
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    let phone = bob.second_device().await;
    let large = || json!({"records": Vec::from([2048; 100].map(record))});
    while ada.try_push(large()).await.status == 200 {
        ada.seq += 1;
    }
    let ballast = format!("/proc/{}/root{}", server.child.id(), storage.path("data/ballast"));
    fs::File::create(&ballast).unwrap().write_all(&vec![1; 8 << 20]).unwrap_err();
    bob.try_push(large()).await.refused(507, "storage_full");

    phone.send("POST", "/api/auth/logout", "").await.is(204);
    assert!(!phone.has_session().await);
    ada.call("/api/account/delete", json!({})).await.is(204);
    let database = ballast.replace("ballast", "rimfrost.db");
    eventually("the file shrinks", async || fs::metadata(&database).unwrap().len() < 1 << 19).await;
    bob.push(large()).await;
}

#[tokio::test]
async fn an_unwritable_volume_names_the_folder_the_uid_and_the_fix() {
    let storage = Storage::new(Backend::Sqlite);
    let message = serve_on_tmpfs(&storage, "ro").err().unwrap();
    for part in [&storage.path("data"), "uid 0", "podman unshare chown -R 0:0"] {
        assert!(message.contains(part), "{message}");
    }
}
