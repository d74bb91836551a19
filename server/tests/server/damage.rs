//! What `check` and `backup` make of rows that have changed behind the server's back.

use std::fs;

use crate::support::*;

on_both!(an_altered_row_is_named_by_its_account, a_wrong_count_blocks_nothing_and_is_repaired);

async fn an_altered_row_is_named_by_its_account(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (storage, file) = (&server.storage, server.storage.path("backup"));
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    ada.push(json!({"records": [record(0)]})).await;
    bob.push(json!({"records": [record(0)]})).await;

    let sixteen = storage.bytes_of("1000000000000000");
    for (change, fault) in [
        (format!("records SET ciphertext = {sixteen}"), "1 of its records"),
        ("records SET rev = 3".to_owned(), "1 of its records"),
        (format!("commits SET commit_id = {sixteen}"), "1 of its commit ids"),
        (format!("heads SET ciphertext = {sixteen}"), "its head"),
    ] {
        storage.sql(&format!(
            "UPDATE {change} WHERE log = (SELECT id FROM accounts WHERE handle = 'ada')"
        ));
        for command in [&["check", "--repair"][..], &["backup", &file]] {
            let message = storage.command(command).await.unwrap_err();
            assert!(message.contains(&format!("ada@example.org: {fault} changed")), "{message}");
            assert!(message.contains("Restore a backup") && !message.contains("bob"), "{message}");
        }
        assert!(!fs::exists(&file).unwrap());
        storage.command(&["check", "--repair", "--accept-damage"]).await.unwrap();
    }
}

async fn a_wrong_count_blocks_nothing_and_is_repaired(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (storage, file) = (&server.storage, server.storage.path("backup"));
    let mut ada = User::join(&server, "ada").await;
    ada.publish([json!(["x", "y"]), json!(["x"])].map(|tags| json!({"title": "t", "tags": tags})))
        .await;
    let seen = async || {
        let paths = ["/api/tags", "/api/activities?tag=x", "/api/account"];
        futures_util::future::join_all(paths.map(async |path| ada.get(path).await.is(200))).await
    };
    let before = seen().await;

    for change in [
        "UPDATE tags SET count = count + 1",
        "DELETE FROM listing_tags",
        "UPDATE heads SET byte_count = 7, listing_count = 9",
    ] {
        storage.sql(change);
        assert!(storage.command(&["check"]).await.unwrap_err().contains("check --repair"));
        storage.command(&["backup", &file]).await.unwrap();
        Storage::new(Backend::Sqlite).command(&["restore", &file]).await.unwrap();
        storage.command(&["check", "--repair"]).await.unwrap();
        assert_eq!(seen().await, before, "{change}");
    }
}
