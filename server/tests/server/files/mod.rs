//! Files: uploads, the quota, and how they end.

mod keeping;
mod s3;

use crate::support::*;

const DAY: u64 = 24 * 60 * 60;
const THREE_CHUNKS: usize = 2_100_224;

on_both!(
    an_upload_resumes_and_is_served_only_when_whole,
    files_count_against_the_quota_from_the_start,
    unfinished_files_go_after_a_day_and_released_ones_after_thirty,
    deleting_an_account_erases_its_files,
);

async fn listed(user: &User) -> Value {
    user.get("/api/files").await.is(200)
}

async fn head_of(user: &User) -> Value {
    user.get("/api/sync").await.is(200)["head"]["nonce"].clone()
}

async fn release(user: &User, file: &File) {
    let sweep = json!({"head": head_of(user).await, "release": [file.id]});
    user.post("/api/files", &sweep).await.is(204);
}

fn objects(storage: &Storage) -> Vec<std::path::PathBuf> {
    objects_in(&storage.data_dir().join("files"))
}

async fn an_upload_resumes_and_is_served_only_when_whole(backend: Backend) {
    resumes_and_is_served(&Instance::start(backend, &[]).await).await;
}

async fn resumes_and_is_served(server: &Instance) -> (User, File) {
    let (ada, bob) = (User::join(server, "ada").await, User::join(server, "bob").await);
    let file = File::new(THREE_CHUNKS);
    file.put(&ada, 0).await.refused(404, "not_found");
    assert_eq!(file.begin(&ada).await.is(200), json!({"seals": []}));
    file.put(&ada, 2).await.is(204);
    file.put(&ada, 2).await.is(204);
    file.finish(&ada).await.refused(409, "conflict");
    ada.get(&file.path("/chunks/2")).await.refused(404, "not_found");
    assert_eq!(listed(&ada).await["kept"], json!([]));

    let (last, encode) = (&file.chunks[2], |bytes| data_encoding::BASE64URL_NOPAD.encode(bytes));
    let seal = json!({"nonce": encode(&last[..24]), "tag": encode(&last[last.len() - 16..])});
    assert_eq!(file.begin(&ada).await.is(200), json!({"seals": [null, null, seal]}));
    let rival = File { id: file.id.clone(), ..File::new(THREE_CHUNKS) };
    rival.put(&ada, 2).await.refused(409, "conflict");
    let file = file.upload(&ada).await;
    rival.put(&ada, 0).await.refused(409, "conflict");
    rival.finish(&ada).await.refused(409, "conflict");
    ada.send("DELETE", &file.path(""), "").await.is(204);

    assert!(file.is_served(&ada).await && !file.is_served(&bob).await);
    assert_eq!(listed(&ada).await, json!({"kept": [file.id], "released": []}));
    (ada, file)
}

#[tokio::test]
async fn bad_sizes_and_places_are_refused_and_a_chunk_is_inert() {
    let server = Instance::start(Backend::Sqlite, &["--max-file-bytes=1000"]).await;
    let ada = User::join(&server, "ada").await;
    let file = File::new(1024).upload(&ada).await;
    for bytes in [1025, 1 << 40, u64::MAX] {
        let reply = ada.post(&File::new(256).path(""), &json!({"bytes": bytes})).await;
        assert!(reply.refused(413, "too_large").contains("1000 bytes"));
    }
    ada.post(&file.path(""), &json!({"bytes": 256})).await.refused(409, "conflict");
    for (place, length) in [("0", 1063), ("1", 1064), ("4294967295", 0), ("-1", 1064), ("..", 1)] {
        let path = file.path(&format!("/chunks/{place}"));
        ada.send("POST", &path, vec![0; length]).await.refused(400, "bad_request");
    }
    ada.send("POST", &file.path("/chunks/0"), vec![0; 1 << 20]).await.refused(413, "too_large");
    server.get(&file.path("/chunks/0")).await.refused(401, "no_session");

    let chunk = ada.get(&file.path("/chunks/0")).await;
    assert_eq!(chunk.header("content-type"), "application/octet-stream");
    assert_eq!(chunk.header("x-content-type-options"), "nosniff");
    assert!(chunk.header("content-security-policy").starts_with("default-src 'none'"));
}

async fn files_count_against_the_quota_from_the_start(backend: Backend) {
    let server = Instance::start(backend, &["--max-account-bytes=100000"]).await;
    let mut ada = User::join(&server, "ada").await;
    let (begun, next) = (File::new(98_816), File::new(98_816));
    begun.begin(&ada).await.is(200);
    assert_eq!(ada.get("/api/account").await.is(200)["usage"]["bytes"], 98_816);
    assert!(File::new(256).begin(&ada).await.refused(413, "account_full").contains("184 B"));
    ada.try_push(json!({"records": [record(2048)]})).await.refused(413, "account_full");
    ada.send("DELETE", &begun.path(""), "").await.is(204);

    // One quota's worth of released files is free, and no more.
    release(&ada, &next.upload(&ada).await).await;
    let kept = File::new(98_816).upload(&ada).await;
    ada.push(json!({"records": [record(512)]})).await;
    release(&ada, &kept).await;
    File::new(25_600).begin(&ada).await.refused(413, "account_full");
}

async fn unfinished_files_go_after_a_day_and_released_ones_after_thirty(backend: Backend) {
    let mut server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let (unused, back) = (File::new(256).upload(&ada).await, File::new(256).upload(&ada).await);
    let unfinished = File::new(256);
    unfinished.begin(&ada).await.is(200);
    unfinished.put(&ada, 0).await.is(204);

    let late = json!({"head": head_of(&ada).await, "release": [unused.id]});
    ada.push(json!({})).await;
    ada.post("/api/files", &late).await.refused(409, "stale");
    release(&ada, &unused).await;
    release(&ada, &back).await;

    for (days, objects_left) in [(29, 4), (2, 2)] {
        server.wait(days * DAY);
        server = server.restart(&[]).await;
        ada.client = ada.at(&server);
        eventually("they are erased", async || objects(&server.storage).len() == objects_left)
            .await;
        assert_eq!(unused.is_served(&ada).await, objects_left == 4);
        ada.post("/api/files", &json!({"reclaim": [back.id]})).await.is(204);
    }
    assert!(back.is_served(&ada).await);
    assert_eq!(listed(&ada).await, json!({"kept": [back.id], "released": []}));
}

async fn deleting_an_account_erases_its_files(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut users = Vec::new();
    for name in ["ada", "bob", "cy"] {
        let user = User::join(&server, name).await;
        users.push((File::new(256).upload(&user).await, user));
    }
    let folder = format!("--data-dir={}", server.storage.path("data"));
    server.storage.command(&["users", "delete", "bob@example.org", &folder]).await.unwrap();
    assert_eq!(objects(&server.storage).len(), 4);
    users[0].1.call("/api/account/delete", json!({})).await.is(204);
    let rows = || server.storage.sql("SELECT count(*) FROM files");
    eventually("they are erased", async || rows() == "1").await;
    assert_eq!(objects(&server.storage).len(), 2);
    assert!(users[2].0.is_served(&users[2].1).await);
}

#[tokio::test]
async fn a_full_disk_is_named_and_the_upload_goes_on_once_there_is_room() {
    let storage = Storage::new(Backend::Sqlite);
    let folder = format!("--data-dir={}", storage.path("data"));
    let cramped = Process::serve_under(&["prlimit", "--fsize=1000000"], &[&folder]).unwrap();
    let (mut ada, file) = (User::join(&cramped, "ada").await, File::new(THREE_CHUNKS));
    file.begin(&ada).await.is(200);
    file.put(&ada, 2).await.is(204);
    assert!(file.put(&ada, 0).await.refused(507, "storage_full").contains("disk is full"));
    drop(cramped);

    let roomy = storage.serve(&[]);
    ada.client = ada.at(&roomy);
    assert!(file.begin(&ada).await.is(200)["seals"][2].is_object());
    assert!(file.upload(&ada).await.is_served(&ada).await);
}
