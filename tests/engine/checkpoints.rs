//! Knowing a rollback once the store is gone, and asking before a repair that cannot check.

use rimfrost_client::{Account, AlarmKind, Checkpoint, Error, RecoveryCode};
use serde_json::json;

use crate::support::*;

/// A device that has nothing but a checkpoint, which it read from a file.
async fn remembering(server: &ModelServer, earlier: &Account) -> Account {
    let file = serde_json::to_string(&earlier.checkpoint().await.unwrap()).unwrap();
    let device = Device::keeping_no_copy(server);
    let account = device.client.sign_in(EMAIL, (&password()).into()).await.unwrap();
    account.remember(&serde_json::from_str(&file).unwrap()).await.unwrap();
    account
}

/// An item that went from "old" to "new", and a backup from between.
async fn edited_since_a_backup() -> (Pair<ModelServer>, Model) {
    let pair = Pair::modelled().await;
    let id = pair.shared(note("old")).await;
    let backup = pair.server.snapshot();
    set(&pair.a, id, "title", "new").await;
    pair.a.sync().await.unwrap();
    (pair, backup)
}

/// Puts the backup's records under the present head.
fn replay_records(server: &ModelServer, backup: &Model) {
    let mut altered = server.snapshot();
    altered.log.records = backup.log.records.clone();
    server.restore(&altered);
}

#[tokio::test]
async fn a_checkpoint_knows_a_rollback_and_a_fork_after_the_store_is_gone() {
    let (pair, backup) = edited_since_a_backup().await;
    pair.server.restore(&backup);
    let account = remembering(&pair.server, &pair.a).await;
    assert_eq!(alarm(account.sync().await), AlarmKind::RolledBack);
    // Written back after the alarm, it must not have moved.
    assert_eq!(account.checkpoint().await, pair.a.checkpoint().await);

    for _ in 0..2 {
        pair.b.put(&note("on the fork")).await.unwrap();
        pair.b.sync().await.unwrap();
        assert_eq!(alarm(account.sync().await), AlarmKind::Forked);
    }
    assert_eq!(account.list(None).await, []);

    account.repair(None).await.unwrap();
    account.sync().await.unwrap();
    assert_eq!(account.checkpoint().await, pair.b.checkpoint().await);
}

#[tokio::test]
async fn a_checkpoint_lets_a_true_history_pass_through_edits_and_rotations() {
    let (pair, _) = edited_since_a_backup().await;
    for _ in 0..2 {
        let account = remembering(&pair.server, &pair.b).await;
        account.sync().await.unwrap();
        assert_eq!(account.checkpoint().await.unwrap().seq(), pair.a.status().await.seq);
        assert_eq!(titles(&account).await, ["new"]);
        pair.a.rotate((&password()).into(), &RecoveryCode::random()).await.unwrap();
        pair.a.sync().await.unwrap();
    }
}

#[tokio::test]
async fn a_checkpoint_that_is_ahead_of_the_store_counts() {
    let (pair, backup) = edited_since_a_backup().await;
    let truth = pair.server.snapshot();
    pair.b.remember(&pair.a.checkpoint().await.unwrap()).await.unwrap();
    pair.server.restore(&backup);
    assert_eq!(alarm(pair.b.sync().await), AlarmKind::RolledBack);
    pair.server.restore(&truth);
    pair.converge().await;
}

#[tokio::test]
async fn a_checkpoint_keeps_a_retired_key_retired() {
    let (pair, backup) = edited_since_a_backup().await;
    pair.a.rotate((&password()).into(), &RecoveryCode::random()).await.unwrap();
    pair.server.restore(&backup);
    let account = remembering(&pair.server, &pair.a).await;
    account.put(&note("later")).await.unwrap();
    alarm(account.sync().await);
    assert_eq!(failure(account.repair(None).await), Error::RotationNeeded);
    assert_eq!(pair.server.snapshot().log.head, backup.log.head);
}

#[tokio::test]
async fn a_checkpoint_of_another_account_or_release_is_refused() {
    let (pair, other) = (Pair::modelled().await, Pair::modelled().await);
    let changed = async |field: &str, value| {
        let mut json = json!(pair.a.checkpoint().await.unwrap());
        json[field] = value;
        serde_json::from_value::<Checkpoint>(json).unwrap()
    };
    let refused = [
        (other.a.checkpoint().await.unwrap(), "another account"),
        (changed("format", json!(99)).await, "Update"),
        (changed("chain", json!("AAAA")).await, "damaged"),
    ];
    for (checkpoint, why) in refused {
        assert!(failure(pair.a.remember(&checkpoint).await).to_string().contains(why));
    }
    pair.converge().await;
}

#[tokio::test]
async fn doubts_say_what_a_repair_cannot_check_and_change_nothing() {
    let (pair, backup) = edited_since_a_backup().await;
    let told = async |account: &Account| {
        let doubts = account.doubts().await.unwrap();
        (doubts.records_altered, doubts.has_copy, doubts.commits_lost)
    };
    let stored = pair.laptop.disk.bytes(pair.a.id()).await;
    assert_eq!(told(&pair.a).await, (false, true, 0));

    replay_records(&pair.server, &backup);
    assert_eq!(told(&pair.a).await, (true, true, 0));
    assert_eq!(told(&remembering(&pair.server, &pair.a).await).await, (true, false, 0));

    pair.server.restore(&backup);
    assert_eq!(told(&pair.a).await, (false, true, 1));
    assert_eq!(told(&remembering(&pair.server, &pair.a).await).await, (false, false, 1));
    assert_eq!(pair.laptop.disk.bytes(pair.a.id()).await, stored);
}

#[tokio::test]
async fn a_repair_vouches_for_a_replayed_record_only_if_the_person_was_told() {
    let (pair, backup) = edited_since_a_backup().await;
    let (password, code) = (password(), RecoveryCode::random());
    let account = remembering(&pair.server, &pair.a).await;
    let harmless = account.doubts().await.unwrap();
    replay_records(&pair.server, &backup);
    let head = pair.server.snapshot().log.head.clone();
    for rotation in [None, Some(((&password).into(), &code))] {
        let repaired = account.repair_within(harmless, rotation).await;
        assert_eq!(alarm(repaired), AlarmKind::RecordsAltered);
        assert_eq!(pair.server.snapshot().log.head, head);
    }

    account.repair_within(account.doubts().await.unwrap(), None).await.unwrap();
    assert_eq!(pair.titles_on_a_new_device(&password).await, ["old"]);
    // A device with a copy is not taken in, and puts its text back.
    assert_eq!(alarm(pair.a.sync().await), AlarmKind::RecordsAltered);
    pair.a.repair_within(pair.a.doubts().await.unwrap(), None).await.unwrap();
    assert_eq!(pair.titles_on_a_new_device(&password).await, ["new"]);
}

#[tokio::test]
async fn doubts_count_the_lost_commits_by_the_head_whose_records_they_checked() {
    let (pair, backup) = edited_since_a_backup().await;
    let mut is_first = true;
    pair.server.lie_at("GET api/sync", move |request, model| {
        if std::mem::take(&mut is_first) { model.answer(request) } else { backup.pretend(request) }
    });
    assert_eq!(pair.a.doubts().await.unwrap().commits_lost, 1);
}

#[tokio::test]
async fn a_repair_gives_up_no_more_commits_than_the_person_was_told() {
    let (pair, backup) = edited_since_a_backup().await;
    let device = Device::keeping_no_copy(&pair.server);
    device.sign_in(&password()).await.unwrap();
    let account = device.unlock(&password()).await.unwrap();
    let harmless = account.doubts().await.unwrap();
    pair.server.restore(&backup);
    account.sign_in_again((&password()).into()).await.unwrap();
    assert_eq!(alarm(account.repair_within(harmless, None).await), AlarmKind::RolledBack);
}
