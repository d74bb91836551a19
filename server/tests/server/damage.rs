//! What `check` and `backup` make of rows that have changed behind the server's back.

use std::fs;

use crate::support::*;

on_both!(
    an_altered_row_is_named_by_its_account,
    a_lost_row_is_named_and_can_be_given_up,
    a_listing_that_cannot_be_read_stops_nothing,
    a_wrong_count_blocks_nothing_and_is_repaired
);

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
        (format!("accounts SET rec_salt = {sixteen}"), "its keys"),
    ] {
        let key = if change.starts_with("accounts") { "id" } else { "log" };
        storage.sql(&format!(
            "UPDATE {change} WHERE {key} = (SELECT id FROM accounts WHERE handle = 'ada')"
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

async fn a_lost_row_is_named_and_can_be_given_up(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (storage, mut ada) = (&server.storage, User::join(&server, "ada").await);
    for _ in 0..3 {
        ada.push(json!({"records": [record(0)]})).await;
    }
    for loss in [
        "DELETE FROM commits WHERE seq = 2",
        "UPDATE heads SET seq = seq + 1099511627776",
        "DELETE FROM records",
    ] {
        storage.sql(loss);
        assert!(storage.command(&["check"]).await.unwrap_err().contains("ada@example.org: "));
        storage.command(&["check", "--repair", "--accept-damage"]).await.unwrap();
        storage.command(&["backup", &storage.path("backup")]).await.unwrap();
        assert_eq!(ada.get("/api/sync").await.is(200)["head"]["seq"], 3, "{loss}");
    }
}

async fn a_listing_that_cannot_be_read_stops_nothing(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (storage, mut ada) = (&server.storage, User::join(&server, "ada").await);
    ada.publish([json!({"title": "t", "tags": ["x"]})]).await;
    let garbage = storage.bytes_of("'{not JSON, in thirty-two bytes..'");
    storage.sql(&format!(
        "UPDATE slots SET text = {garbage} WHERE slot IN (SELECT slot FROM listings)"
    ));

    let listed = async || ada.get("/api/activities").await.is(200)["activities"].clone();
    assert_eq!(listed().await[0]["title"], "(This listing is damaged.)");
    assert!(storage.command(&["check"]).await.unwrap_err().contains("cannot be read: 1"));
    storage.command(&["check", "--repair"]).await.unwrap();
    assert_eq!(listed().await, json!([]));
}
