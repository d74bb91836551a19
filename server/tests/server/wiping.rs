//! What is withdrawn from the board leaves SQLite's files too.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::support::*;

/// The number in each `mark00000` that is anywhere in the data folder.
fn marks_in(storage: &Storage) -> BTreeSet<usize> {
    let bytes = bytes_in(&storage.data_dir());
    let text = String::from_utf8_lossy(&bytes);
    text.split("mark").skip(1).filter_map(|rest| rest.get(..5)?.parse().ok()).collect()
}

fn marked(number: usize) -> Value {
    let mark = format!("mark{number:05}");
    let title = format!("{mark}{}", "x".repeat(number * 37 % 400));
    json!({"title": title, "loc_label": mark, "tags": [mark, "common"]})
}

#[tokio::test]
async fn a_withdrawn_or_edited_listing_is_gone_before_the_answer() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let ids = ada.publish((0..3).map(marked)).await;
    assert_eq!(marks_in(&server.storage), BTreeSet::from([0, 1, 2]));

    ada.push(json!({"unpublish": [ids[0]]})).await;
    assert_eq!(marks_in(&server.storage), BTreeSet::from([1, 2]));
    ada.push(
        json!({"publish": [{"record_id": ids[1], "visibility": "semi", "title": "mark00007"}]}),
    )
    .await;
    assert_eq!(marks_in(&server.storage), BTreeSet::from([2, 7]));
}

/// With `secure_delete` alone, some of these stay in the unused middle of pages.
#[tokio::test]
async fn no_copy_stays_behind_in_a_large_board_whose_rows_have_moved() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let mut ids = Vec::new();
    for batch in 0..3 {
        ids.extend(ada.publish((batch * 1000..(batch + 1) * 1000).map(marked)).await);
    }
    for third in 0..2 {
        ada.push(json!({"unpublish": Vec::from_iter(ids.iter().skip(third).step_by(3))})).await;
    }
    // These take the slots that were given up.
    let later = ada.publish((3000..4000).map(marked)).await;
    ada.push(json!({"unpublish": later[1..]})).await;
    let kept: BTreeSet<_> = (2..3000).step_by(3).chain([3000]).collect();
    eventually("only what is listed is in the files", async || marks_in(&server.storage) == kept)
        .await;
    server.storage.command(&["check"]).await.unwrap();
}

#[tokio::test]
async fn a_wipe_that_a_reader_holds_up_follows_it_even_after_a_crash() {
    for crash in [false, true] {
        let storage = Storage::new(Backend::Sqlite);
        let mut server = storage.serve(&[]);
        let mut ada = User::join(&server, "ada").await;
        let ids = ada.publish([marked(1)]).await;

        let mut reader = Command::new("sqlite3");
        reader.args(["-readonly", &storage.path("data/rimfrost.db")]);
        let mut reader = reader.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        writeln!(reader.stdin.as_ref().unwrap(), "BEGIN; SELECT count(*) FROM listings;").unwrap();
        assert_eq!(
            BufReader::new(reader.stdout.take().unwrap()).lines().next().unwrap().unwrap(),
            "1"
        );

        ada.push(json!({"unpublish": ids})).await;
        assert_eq!(marks_in(&storage), BTreeSet::from([1]));
        if crash {
            server.child.kill().unwrap();
            server.exited().await;
        }
        reader.wait().unwrap();
        let _restarted = crash.then(|| storage.serve(&[]));
        eventually("it is wiped", async || marks_in(&storage).is_empty()).await;
    }
}
