//! Files in `backup`, `restore`, `check` and `move-to`.

use std::fs;

use super::{THREE_CHUNKS, listed, objects};
use crate::support::*;

on_both!(a_backup_holds_the_files_unless_told_not_to);

async fn a_backup_holds_the_files_unless_told_not_to(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let file = File::new(THREE_CHUNKS).upload(&ada).await;
    let (backup, folder) = (server.storage.path("backup"), server.storage.path("data"));
    for (flags, has_files) in [(&[][..], true), (&["--no-files"], false)] {
        let command = [&["backup", &backup, "--data-dir", &folder], flags].concat();
        server.storage.command(&command).await.unwrap();
        assert_eq!(fs::metadata(&backup).unwrap().len() > THREE_CHUNKS as u64, has_files);

        let empty = Storage::new(Backend::Sqlite);
        empty.command(&["restore", &backup]).await.unwrap();
        assert_eq!(empty.command(&["check"]).await.is_ok(), has_files);
        let restored = Instance::on(empty, &[]).await;
        let ada = User { client: ada.at(&restored), ..ada.clone() }.second_device().await;
        assert_eq!(file.is_served(&ada).await, has_files);
    }
}

#[tokio::test]
async fn files_that_came_after_a_backup_can_be_reclaimed_after_its_restore() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let (ada, backup) = (User::join(&server, "ada").await, server.storage.path("backup"));
    let earlier = File::new(256).upload(&ada).await;
    server.storage.command(&["backup", &backup]).await.unwrap();
    let later = File::new(THREE_CHUNKS).upload(&ada).await;

    let storage = server.stop().await;
    storage.command(&["restore", "--force", &backup]).await.unwrap();
    assert!(storage.command(&["check"]).await.unwrap().contains("Files checked: 2"));
    let server = Instance::on(storage, &[]).await;
    let ada = User { client: ada.at(&server), ..ada }.second_device().await;
    assert_eq!(listed(&ada).await, json!({"kept": [earlier.id], "released": [later.id]}));
    assert!(later.is_served(&ada).await);
}

#[tokio::test]
async fn a_damaged_file_is_named_and_can_be_put_back_or_given_up() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let (ada, storage) = (User::join(&server, "ada").await, &server.storage);
    let file = File::new(THREE_CHUNKS).upload(&ada).await;
    let (good, partial) = (storage.path("good"), storage.path("partial"));
    storage.command(&["backup", &good]).await.unwrap();

    let chunk = objects(storage).into_iter().find(|path| path.ends_with("1")).unwrap();
    let whole = fs::read(&chunk).unwrap();
    let flipped = [&[!whole[0]], &whole[1..]].concat();
    for damaged in [Some(&flipped[..]), Some(&whole[..100]), Some(&[]), None] {
        damaged.map_or_else(|| fs::remove_file(&chunk), |it| fs::write(&chunk, it)).unwrap();
        assert!(storage.command(&["check"]).await.unwrap_err().contains("of ada@example.org"));
        storage.command(&["restore", "--only-files", &good]).await.unwrap();
        assert!(file.is_served(&ada).await);
    }

    let elsewhere = format!("--files-url=file://{}", storage.path("elsewhere"));
    let refusal = storage.command(&["check", "--repair", "--accept-damage", &elsewhere]).await;
    assert!(refusal.unwrap_err().contains("no file was given up") && file.is_served(&ada).await);

    fs::remove_file(&chunk).unwrap();
    assert!(storage.command(&["backup", &partial]).await.unwrap_err().contains("holds all else"));
    storage.command(&["restore", "--only-files", &partial]).await.unwrap_err();
    storage.command(&["check", "--repair", "--accept-damage"]).await.unwrap();
    storage.command(&["backup", &partial]).await.unwrap();
    assert_eq!(listed(&ada).await["kept"], json!([]));
}

#[tokio::test]
async fn move_to_takes_the_files_to_where_replicas_share_them() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let ada = User::join(&server, "ada").await;
    let file = File::new(THREE_CHUNKS).upload(&ada).await;
    let (old, new) = (server.stop().await, Storage::new(Backend::Postgres));
    let (url, shared) =
        (new.url.clone().unwrap(), format!("--files-url=file://{}", new.path("nfs")));
    old.command(&["move-to", &url, &shared]).await.unwrap();
    drop(old);

    let replicas = [
        Instance::on(new, &[&shared]).await,
        Instance::on(Storage::at(Some(url)), &[&shared]).await,
    ];
    let [one, other] = replicas.each_ref().map(|replica| ada.at(replica));
    assert!(file.is_served(&one).await);
    assert!(File::new(256).upload(&one).await.is_served(&other).await);
}
