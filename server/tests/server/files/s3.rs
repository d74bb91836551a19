//! Against a real S3 server. `make check-s3` starts one, and runs this.

use super::{THREE_CHUNKS, resumes_and_is_served};
use crate::support::*;

#[tokio::test]
#[ignore = "it needs the S3 server that `make check-s3` starts"]
async fn a_bucket_does_all_that_a_folder_does() {
    let setting = |name| std::env::var(name).expect("run `make check-s3`");
    let key = format!("--files-key-file={}", setting("S3_KEY_FILE"));
    let [first, second] =
        ["first", "second"].map(|prefix| format!("--files-url={}/{prefix}", setting("S3_BUCKET")));
    let server = Instance::start(Backend::Sqlite, &[&first, &key]).await;
    let (ada, file) = resumes_and_is_served(&server).await;
    assert_eq!(objects_in(&server.storage.data_dir().join("files")).len(), 0);

    let backup = server.storage.path("backup");
    server.storage.command(&["backup", &backup, &first, &key]).await.unwrap();
    let later = File::new(THREE_CHUNKS).upload(&ada).await;
    let storage = server.stop().await;
    storage.command(&["restore", "--force", &backup, &first, &key]).await.unwrap();
    assert!(storage.command(&["check", &first, &key]).await.unwrap().contains("checked: 2"));

    // From the bucket to a folder by a backup, and on to another place in the bucket by `move-to`.
    let (folder, moved) = (Storage::new(Backend::Sqlite), Storage::new(Backend::Postgres));
    folder.command(&["restore", &backup]).await.unwrap();
    folder.command(&["move-to", moved.url.as_ref().unwrap(), &second, &key]).await.unwrap();
    let server = Instance::on(moved, &[&second, &key]).await;
    let ada = User { client: ada.at(&server), ..ada }.second_device().await;
    assert!(file.is_served(&ada).await && !later.is_served(&ada).await);

    ada.call("/api/account/delete", json!({})).await.is(204);
    let rows = || server.storage.sql("SELECT count(*) FROM files");
    eventually("its files are erased", async || rows() == "0").await;
    let gone = storage.command(&["check", &second, &key]).await.unwrap_err();
    assert_eq!(gone.matches("of ada@example.org").count(), 2, "{gone}");

    let wrong = storage.path("wrong.key");
    std::fs::write(&wrong, "tester:hunter2").unwrap();
    let refusal =
        storage.command(&["check", &first, "--files-key-file", &wrong]).await.unwrap_err();
    assert!(refusal.contains("cannot be used") && !refusal.contains("hunter2"), "{refusal}");
}
