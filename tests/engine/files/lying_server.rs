use std::fs;
use std::path::Path;

use rimfrost_client::AlarmKind::{FileAltered, FileMissing};

use super::*;

type Lie = fn(&Path, &Path);

fn change(path: PathBuf, edit: impl Fn(&mut Vec<u8>)) {
    let mut bytes = fs::read(&path).unwrap();
    edit(&mut bytes);
    fs::write(path, bytes).unwrap();
}

fn copy(from: PathBuf, to: PathBuf) {
    fs::copy(from, to).unwrap();
}

#[tokio::test]
async fn an_altered_cut_or_reordered_file_is_an_alarm_before_any_false_byte() {
    let pair = Pair::new().await;
    let (id, log, bytes) =
        (pair.shared(note("Papers")).await, pair.a.own_log(), content(2 * CHUNK + 1));
    let (file, twin) = (add(&log, id, "one", &bytes).await, add(&log, id, "twin", &bytes).await);
    let (folder, twin) = (folder_of(&pair.server, &file), folder_of(&pair.server, &twin));
    const PARTS: [&str; 4] = ["0", "1", "2", "hashes"];
    let truth = PARTS.map(|part| fs::read(folder.join(part)).unwrap());

    let lies: [(Lie, _); 9] = [
        (|it, _| change(it.join("1"), |bytes| bytes[99] ^= 1), FileAltered),
        (|it, _| change(it.join("2"), |bytes| bytes.truncate(50)), FileAltered),
        (|it, _| change(it.join("0"), |bytes| bytes.extend([0; 9])), FileAltered),
        (|it, _| copy(it.join("0"), it.join("1")), FileAltered),
        (|it, _| fs::remove_file(it.join("2")).unwrap(), FileAltered),
        (|it, _| change(it.join("hashes"), |bytes| bytes.truncate(68)), FileAltered),
        (|it, twin| copy(twin.join("1"), it.join("1")), FileAltered),
        (|it, twin| PARTS.iter().for_each(|n| copy(twin.join(n), it.join(n))), FileAltered),
        (|it, _| fs::remove_file(it.join("hashes")).unwrap(), FileMissing),
    ];
    for (lie, kind) in lies {
        lie(&folder, &twin);
        let mut got = Vec::new();
        let outcome = async {
            let mut download = log.download(&file).await?;
            while let Some(next) = download.next().await? {
                got.extend_from_slice(next);
            }
            Ok(())
        };
        assert_eq!(alarm(outcome.await), kind);
        assert!(bytes.starts_with(&got));
        PARTS.iter().zip(&truth).for_each(|(part, it)| fs::write(folder.join(part), it).unwrap());
    }
    assert!(fetch(&log, &file).await.unwrap() == bytes);
}

#[tokio::test]
async fn a_made_up_seal_never_gets_a_nonce_used_twice() {
    let pair = Pair::new().await;
    let (id, log, bytes) =
        (pair.shared(note("Papers")).await, pair.a.own_log(), content(8 * CHUNK));
    interrupt(&log, id, &bytes).await;
    let chunks = || pair.laptop.wire.sent().into_iter().filter(|it| it.path.contains("/chunks/"));
    let first = chunks().next().unwrap();
    let (route, body) =
        (first.path.split("/chunks/").next().unwrap().to_owned(), first.body.unwrap());
    let nonce = rimfrost_shared::Nonce::try_from(&body[..24]).unwrap();
    let seal = json!({ "nonce": nonce, "tag": RecordId::random() });
    pair.laptop.wire.rewrite(&route, move |answer| answer["seals"][7] = seal.clone());

    let file = add(&log, id, "big", &bytes).await;
    assert!(!route.contains(&file.id.to_string()));
    assert_eq!(chunks().filter(|it| it.body.as_ref().unwrap().starts_with(&nonce.0)).count(), 1);
}
