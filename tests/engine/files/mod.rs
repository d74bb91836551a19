//! Items' files, against the real server.

mod lying_server;
mod sharing;
mod sweeping;

use std::path::PathBuf;

use rimfrost_client::platform::async_trait;
use rimfrost_client::{Account, Attachment, Error, FileSource, Log, RecordId, Result, Source};
use serde_json::json;

use crate::support::*;

const CHUNK: usize = 1_024_000;

fn content(size: usize) -> Vec<u8> {
    let mut bytes = vec![0; size];
    fastrand::Rng::with_seed(size as u64).fill(&mut bytes);
    bytes
}

async fn add(log: &Log, item: RecordId, name: &str, bytes: &[u8]) -> Attachment {
    log.add_file(item, name, "", &mut &*bytes).await.unwrap()
}

async fn fetch(log: &Log, file: &Attachment) -> Result<Vec<u8>> {
    let (mut download, mut all) = (log.download(file).await?, Vec::new());
    while let Some(bytes) = download.next().await? {
        all.extend_from_slice(bytes);
    }
    Ok(all)
}

async fn names(account: &Account, id: RecordId) -> Vec<String> {
    let mut names: Vec<_> = item(account, id).await.files().into_iter().map(|it| it.name).collect();
    names.sort();
    names
}

/// Where the server keeps a file's parts.
fn folder_of(server: &Server, file: &Attachment) -> PathBuf {
    let name: String = file.id.0.iter().map(|byte| format!("{byte:02x}")).collect();
    let logs = server.files_folder().read_dir().unwrap();
    logs.map(|log| log.unwrap().path().join(&name)).find(|it| it.exists()).unwrap()
}

fn chunks_sent(device: &Device, method: &str) -> usize {
    let sent = device.wire.sent();
    sent.iter().filter(|it| it.method == method && it.path.contains("/chunks/")).count()
}

async fn bytes_used(account: &Account) -> usize {
    account.info().await.unwrap().usage.bytes as usize
}

/// Content whose reading does something once it gets to its eighth chunk.
struct Eventful<'a, F>(&'a [u8], F);

#[async_trait]
impl<F: Fn() -> Result<()> + Send> Source for Eventful<'_, F> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()> {
        if offset == 7 * CHUNK as u64 {
            self.1()?;
        }
        self.0.read(offset, into).await
    }
}

async fn interrupt(log: &Log, item: RecordId, bytes: &[u8]) {
    failure(log.add_file(item, "big", "", &mut Eventful(bytes, || Err(Error::Locked))).await);
}

#[tokio::test]
async fn files_of_any_size_reach_another_device_and_outlast_a_rotation() {
    let pair = Pair::new().await;
    let (id, sizes) = (pair.shared(note("Papers")).await, [0, 1, CHUNK, CHUNK + 1]);
    for size in sizes {
        add(&pair.a.own_log(), id, "passport\u{202e}gnp.exe\n", &content(size)).await;
    }
    pair.converge().await;
    let files = item(&pair.b, id).await.files();
    assert_eq!((files.len(), &*files[0].name), (4, "passport_gnp.exe_"));
    for (file, size) in files.iter().zip(sizes) {
        assert!(fetch(&pair.b.own_log(), file).await.unwrap() == content(size));
    }

    let telltales = [&content(CHUNK)[..32], b"passport"];
    for request in pair.laptop.wire.sent() {
        let body = request.body.unwrap_or_default();
        assert!(body.len() < 1 << 20 && !request.path.contains("passport"));
        let start = &body[..body.len().min(4096)];
        assert!(!telltales.iter().any(|it| start.windows(it.len()).any(|window| window == *it)));
    }
    pair.a.rotate((&password()).into(), &rimfrost_client::RecoveryCode::random()).await.unwrap();
    pair.a.sync().await.unwrap();
    assert!(fetch(&pair.a.own_log(), &files[3]).await.unwrap() == content(CHUNK + 1));
    assert_eq!(chunks_sent(&pair.laptop, "POST"), 5);
}

#[tokio::test]
async fn lists_of_files_merge_by_id() {
    let pair = Pair::new().await;
    let (id, a, b) = (pair.shared(note("Papers")).await, pair.a.own_log(), pair.b.own_log());
    let old = add(&a, id, "old", b"0").await;
    pair.converge().await;
    add(&a, id, "same name", b"1").await;
    add(&b, id, "same name", b"2").await;
    b.remove_file(id, old.id).await.unwrap();
    pair.converge().await;
    assert_eq!(names(&pair.a, id).await, ["same name", "same name"]);
    assert!(item(&pair.a, id).await.conflicts.is_empty());
}

#[tokio::test]
async fn a_cut_upload_resumes_after_a_restart_and_names_nothing_until_then() {
    let pair = Pair::new().await;
    let (id, bytes, wire) =
        (pair.shared(note("Papers")).await, content(8 * CHUNK), &pair.laptop.wire);
    let mut cut = Eventful(&bytes, || {
        wire.unplug();
        Ok(())
    });
    let error = failure(pair.a.own_log().add_file(id, "big", "", &mut cut).await);
    assert!(error.code() == "offline" && error.to_string().contains("needs the server"));
    assert_eq!(names(&pair.a, id).await, [""; 0]);

    wire.mend();
    let before = chunks_sent(&pair.laptop, "POST");
    let log = pair.laptop.unlock(&password()).await.unwrap().own_log();
    let file = add(&log, id, "big", &bytes).await;
    assert!(chunks_sent(&pair.laptop, "POST") - before <= 6);
    assert!(fetch(&log, &file).await.unwrap() == bytes);
}

#[tokio::test]
async fn a_changed_source_starts_a_new_file_and_a_cancelled_one_frees_its_room() {
    let pair = Pair::new().await;
    let (id, log, mut bytes) =
        (pair.shared(note("Papers")).await, pair.a.own_log(), content(8 * CHUNK));
    interrupt(&log, id, &bytes).await;
    assert!(bytes_used(&pair.a).await > 8 * CHUNK);
    log.cancel_file(id, "big").await.unwrap();
    assert!(bytes_used(&pair.a).await < CHUNK);

    interrupt(&log, id, &bytes).await;
    let earlier = pair.laptop.wire.sent().pop().unwrap().path;
    bytes.iter_mut().step_by(CHUNK).for_each(|byte| *byte ^= 1);
    let file = add(&log, id, "big", &bytes).await;
    assert!(!earlier.contains(&file.id.to_string()));
    assert!(fetch(&log, &file).await.unwrap() == bytes);
    assert!(bytes_used(&pair.a).await < 9 * CHUNK);
}

#[tokio::test]
async fn a_download_resumes_from_as_much_as_verifies() {
    let pair = Pair::new().await;
    let (id, log, bytes) =
        (pair.shared(note("Papers")).await, pair.a.own_log(), content(3 * CHUNK + 5));
    let file = add(&log, id, "big", &bytes).await;
    let mut altered = bytes.clone();
    altered[CHUNK + 9] ^= 1;
    for (start, kept) in
        [(&bytes[..2 * CHUNK + 7], 2 * CHUNK), (&altered, CHUNK), (&bytes, bytes.len())]
    {
        let (mut download, mut rest) = (log.download(&file).await.unwrap(), Vec::new());
        assert_eq!(download.resume(&mut &*start).await.unwrap(), kept as u64);
        while let Some(next) = download.next().await.unwrap() {
            rest.extend_from_slice(next);
        }
        assert!(rest == bytes[kept..]);
    }
    assert_eq!(chunks_sent(&pair.laptop, "GET"), 2 + 3);
}

#[tokio::test]
async fn what_cannot_be_added_is_refused_before_any_chunk_is_sent() {
    let flags = ["--max-file-bytes=4096", "--max-account-bytes=4000"];
    let pair = Pair::on(Server::start_with(&flags).await).await;
    let (id, log) = (pair.shared(note("Papers")).await, pair.a.own_log());
    let refusal = async |item, name, size| {
        failure(log.add_file(item, name, "", &mut &*content(size)).await).to_string()
    };
    assert!(refusal(id, "big", 4097).await.contains("up to 4.0 KiB"));
    assert!(refusal(id, "big", 4096).await.contains("quota"));
    assert!(refusal(id, " ", 1).await.contains("needs a name"));
    assert!(refusal(RecordId::random(), "small", 1).await.contains("no such item"));

    let mut on_disk = tempfile::tempfile().unwrap();
    let mut source = FileSource::new(on_disk.try_clone().unwrap()).unwrap();
    std::io::Write::write_all(&mut on_disk, b"more").unwrap();
    let error = failure(log.add_file(id, "growing", "", &mut source).await);
    assert!(error.to_string().contains("changed while it was read"));
    pair.laptop.wire.unplug();
    assert!(refusal(id, "small", 1).await.contains("needs the server"));
    assert_eq!(chunks_sent(&pair.laptop, "POST"), 0);
}

#[tokio::test]
async fn nonsense_in_a_list_of_files_hides_no_other_file() {
    let pair = Pair::new().await;
    let file = pair.a.own_log().upload("real", "", &mut &b"real"[..]).await.unwrap();
    let mut huge = json!(file);
    (huge["size"], huge["id"]) = (u64::MAX.into(), json!(RecordId::random()));
    let id = pair.shared(json!({ "files": [7, null, {"id": 1}, huge, file, file] })).await;
    assert_eq!(names(&pair.b, id).await, ["real"]);

    let other = pair.shared(json!({ "files": "an app's own field" })).await;
    assert_eq!(failure(pair.a.own_log().attach(other, &file).await).code(), "invalid_item");
}

#[tokio::test]
async fn a_transfer_can_run_as_a_task_of_its_own() {
    let pair = Pair::new().await;
    let (id, log) = (pair.shared(note("Papers")).await, pair.a.own_log());
    let space = pair.a.create_space("Home").await.unwrap();
    let task = tokio::spawn(async move {
        add(&log, id, "deed", b"deed").await;
        log.move_to(&log.list(None).await, &space, false).await?;
        fetch(&space, &space.list(None).await[0].files()[0]).await
    });
    assert_eq!(task.await.unwrap().unwrap(), b"deed");
}
