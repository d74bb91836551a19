//! Edits that only this device has: counted, stuck, shared with another process, or evicted.

use rimfrost_client::platform::Store;
use rimfrost_client::{AlarmKind, Error, RecoveryCode};

use crate::support::*;

async fn waiting(device: &Device) -> Option<usize> {
    device.client.profiles().await.unwrap()[0].waiting
}

/// An account with room for no more records than it has.
fn fill(server: &ModelServer) {
    let mut full = server.snapshot();
    full.log.most_records = full.log.records.len();
    server.restore(&full);
}

#[tokio::test]
async fn the_profile_counts_unsent_edits_whichever_process_writes_last() {
    for device in [Device::new, Device::keeping_no_copy] {
        let pair = Pair::modelled().await;
        let device = device(&pair.server);
        let slow = device.sign_in(&password()).await.unwrap();
        assert_eq!(waiting(&device).await, Some(0));

        // Another process adds two items while this one waits for an answer that never comes.
        let other = device.unlock(&password()).await.unwrap();
        pair.server.lie(|_, _| Reply::Silence);
        let notes = [note("1"), note("2")];
        let (synced, ids) = tokio::join!(slow.sync(), other.put_many(&notes));
        assert_eq!(failure(synced).code(), "offline");
        slow.save_draft("form", Some("half")).await.unwrap();
        assert_eq!(waiting(&device).await, Some(2));

        let ids = ids.unwrap();
        set(&other, ids[0], "title", "again").await;
        assert_eq!(failure(device.unlock(&new_password()).await), Error::WrongPassword);
        assert_eq!(waiting(&device).await, Some(2));
        slow.discard(&ids[1..]).await.unwrap();
        assert_eq!(waiting(&device).await, Some(1));

        pair.server.mend();
        slow.sync().await.unwrap();
        assert_eq!(waiting(&device).await, Some(0));
    }
}

#[tokio::test]
async fn a_stuck_edit_blocks_no_change_of_keys_and_can_be_discarded() {
    let (pair, password) = (Pair::modelled().await, password());
    let kept = pair.shared(note("kept")).await;
    fill(&pair.server);
    let stuck = pair.a.put(&note("stuck")).await.unwrap();
    assert_eq!(failure(pair.a.sync().await).code(), "account_full");

    pair.a.change_password((&password).into(), &password, None).await.unwrap();
    pair.a.change_recovery_code((&password).into(), &RecoveryCode::random()).await.unwrap();
    pair.a.rotate((&password).into(), &RecoveryCode::random()).await.unwrap();
    assert_eq!(failure(pair.a.sync().await).code(), "account_full");
    assert_eq!((pair.a.unsent().await, pair.a.status().await.resealing), (vec![stuck], 0));

    set(&pair.a, kept, "title", "regretted").await;
    pair.a.discard(&[stuck, kept]).await.unwrap();
    pair.a.sync().await.unwrap();
    assert_eq!(titles(&pair.laptop.unlock(&password).await.unwrap()).await, ["kept"]);
}

#[tokio::test]
async fn after_a_stuck_import_each_run_sends_one_record_and_stores_nothing() {
    for device in [Device::new, Device::keeping_no_copy] {
        let pair = Pair::modelled().await;
        fill(&pair.server);
        let device = device(&pair.server);
        let account = device.sign_in(&password()).await.unwrap();
        account.put_many(&vec![note("imported"); 50]).await.unwrap();
        let mut sizes = Vec::new();
        for _ in 0..4 {
            let run = device.unlock(&password()).await.unwrap();
            assert_eq!(failure(run.sync().await).code(), "account_full");
            let pushes = device.wire.posted("api/sync");
            assert_eq!(pushes.last().unwrap()["records"].as_array().unwrap().len(), 1);
            sizes.push((device.disk.bytes(run.id()).await.len(), pushes.len()));
        }
        assert_eq!(sizes[3], (sizes[1].0, sizes[0].1 + 3));
    }
}

#[tokio::test]
async fn without_a_copy_an_edit_outlasts_another_process_that_syncs_meanwhile() {
    for has_news in [false, true] {
        let pair = Pair::modelled().await;
        let id = pair.shared(note("first")).await;
        let device = Device::keeping_no_copy(&pair.server);
        let editor = device.sign_in(&password()).await.unwrap();
        let seen = item(&editor, id).await;
        if has_news {
            set(&pair.a, id, "notes", "elsewhere").await;
            pair.a.sync().await.unwrap();
        }
        device.unlock(&password()).await.unwrap().sync().await.unwrap();

        editor.update(&seen, &note("edited")).await.unwrap();
        editor.sync().await.unwrap();
        pair.converge().await;
        let merged = item(&pair.b, id).await;
        assert_eq!(merged.data["title"], "edited");
        assert_eq!((merged.data.contains_key("notes"), merged.conflicts.len()), (has_news, 0));
    }
}

#[tokio::test]
async fn an_evicted_store_is_written_anew_from_memory_with_its_edits_and_its_head() {
    let pair = Pair::modelled().await;
    let backup = pair.server.snapshot();
    pair.shared(note("synced")).await;
    pair.a.put(&note("waits")).await.unwrap();
    pair.a.save_draft("form", Some("half")).await.unwrap();
    pair.laptop.disk.erase(pair.a.id()).await.unwrap();
    assert_eq!(failure(pair.a.sync().await), Error::Locked);
    assert_eq!(failure(pair.a.put(&note("not called saved")).await), Error::Locked);
    assert_eq!(pair.laptop.client.profiles().await.unwrap(), []);

    pair.a.store_again().await.unwrap();
    assert_eq!(waiting(&pair.laptop).await, Some(1));
    let restarted = pair.laptop.unlock(&password()).await.unwrap();
    assert_eq!(titles(&restarted).await, ["synced", "waits"]);
    assert_eq!(restarted.draft("form").await.as_deref(), Some("half"));
    pair.server.restore(&backup);
    restarted.sign_in_again((&password()).into()).await.unwrap();
    assert_eq!(alarm(restarted.sync().await), AlarmKind::RolledBack);
}

#[tokio::test]
async fn edits_in_memory_join_a_store_that_another_tab_made_anew() {
    for has_synced in [false, true] {
        let pair = Pair::modelled().await;
        let id = pair.shared(note("first")).await;
        set(&pair.a, id, "title", "in memory").await;
        pair.a.put(&note("waits")).await.unwrap();
        pair.laptop.disk.erase(pair.a.id()).await.unwrap();
        pair.laptop.clock.advance(60);
        let tab = pair.laptop.client.sign_in(EMAIL, (&password()).into()).await.unwrap();
        if has_synced {
            tab.sync().await.unwrap();
            set(&tab, id, "notes", "from the tab").await;
        }

        assert_eq!(failure(pair.a.refresh().await), Error::Locked);
        pair.a.store_again().await.unwrap();
        pair.converge().await;
        assert_eq!(titles(&pair.b).await, ["in memory", "waits"]);
        assert_eq!(item(&pair.b, id).await.data.contains_key("notes"), has_synced);
    }
}

#[tokio::test]
async fn without_a_copy_an_edit_outlasts_another_process_that_sends_its_item() {
    let pair = Pair::modelled().await;
    let device = Device::keeping_no_copy(&pair.server);
    let editor = device.sign_in(&password()).await.unwrap();
    let id = editor.put(&note("unsent")).await.unwrap();
    let seen = item(&editor, id).await;
    device.unlock(&password()).await.unwrap().sync().await.unwrap();

    editor.update(&seen, &note("edited")).await.unwrap();
    editor.sync().await.unwrap();
    assert_eq!(pair.titles_on_a_new_device(&password()).await, ["edited"]);
}
