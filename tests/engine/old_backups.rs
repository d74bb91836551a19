//! Repairs from a backup that is more edits old than a record's `versions` reach.

use std::ops::Range;

use rimfrost_client::{Account, RecordId, RecoveryCode};
use serde_json::{Value, json};

use crate::support::*;

/// A login whose password and notes are both "0", and a backup of it.
async fn backed_up() -> (Pair<ModelServer>, RecordId, Model) {
    let pair = Pair::modelled().await;
    let id = pair.shared(json!({ "kind": "login", "password": "0", "notes": "0" })).await;
    let backup = pair.server.snapshot();
    (pair, id, backup)
}

/// Sets both to each number in turn, and keeps the history of passwords as the apps do.
async fn count_through(account: &Account, id: RecordId, numbers: Range<u32>) {
    for number in numbers {
        let seen = item(account, id).await;
        let mut data = json!(seen.data);
        let mut history = data["history"].as_array().cloned().unwrap_or_default();
        history.push(json!({ "password": data["password"], "replaced_at": number }));
        let value = Value::from(number.to_string());
        (data["password"], data["notes"], data["history"]) = (value.clone(), value, history.into());
        account.update(&seen, &data).await.unwrap();
        account.sync().await.unwrap();
    }
}

/// The password and the notes that a new device finds in use, and the conflicts.
async fn in_use(server: &ModelServer, id: RecordId) -> Value {
    let item = item(&Device::new(server).sign_in(&password()).await.unwrap(), id).await;
    json!([item.data["password"], item.data["notes"], item.conflicts])
}

#[tokio::test]
async fn a_repair_puts_the_newest_values_back_however_many_edits_ago_the_backup_was() {
    for newest in [1, 15, 16, 17, 40] {
        let (pair, id, backup) = backed_up().await;
        count_through(&pair.a, id, 1..newest + 1).await;
        pair.b.sync().await.unwrap();
        let newest = newest.to_string();
        // The one made the edits, and the other only pulled them.
        for device in [&pair.laptop, &pair.phone] {
            pair.server.restore(&backup);
            device.unlock(&password()).await.unwrap().repair(None).await.unwrap();
            assert_eq!(in_use(&pair.server, id).await, json!([newest, newest, {}]));
        }
    }
}

#[tokio::test]
async fn a_repair_that_must_rotate_puts_the_newest_values_back() {
    let ((pair, id, backup), password) = (backed_up().await, password());
    pair.a.rotate((&password).into(), &RecoveryCode::random()).await.unwrap();
    count_through(&pair.a, id, 1..21).await;
    pair.server.restore(&backup);
    pair.a.repair(Some(((&password).into(), &RecoveryCode::random()))).await.unwrap();
    assert_eq!(in_use(&pair.server, id).await, json!(["20", "20", {}]));
}

#[tokio::test]
async fn a_deletion_after_many_edits_outlasts_a_restore() {
    let (pair, id, backup) = backed_up().await;
    count_through(&pair.a, id, 1..21).await;
    pair.a.delete(id).await.unwrap();
    pair.a.sync().await.unwrap();
    pair.server.restore(&backup);
    pair.a.repair(None).await.unwrap();
    pair.converge().await;
    assert_eq!(pair.b.list(None).await, []);
}

#[tokio::test]
async fn across_a_fork_the_newest_values_stay_in_use_and_an_outgrown_password_is_no_conflict() {
    for rotates in [false, true] {
        let ((pair, id, backup), password) = (backed_up().await, password());
        let code = RecoveryCode::random();
        if rotates {
            pair.a.rotate((&password).into(), &code).await.unwrap();
        }
        count_through(&pair.a, id, 1..21).await;
        pair.server.restore(&backup);
        set(&pair.b, id, "username", "on the fork").await;
        pair.b.sync().await.unwrap();

        pair.a.repair(rotates.then_some(((&password).into(), &code))).await.unwrap();
        assert_eq!(in_use(&pair.server, id).await, json!(["20", "20", { "notes": ["0"] }]));
        assert_eq!(item(&pair.a, id).await.data["username"], "on the fork");
    }
}

#[tokio::test]
async fn a_password_set_on_the_fork_is_kept_beside_the_newest() {
    let (pair, id, backup) = backed_up().await;
    count_through(&pair.a, id, 1..21).await;
    pair.server.restore(&backup);
    count_through(&pair.b, id, 99..100).await;
    pair.a.repair(None).await.unwrap();
    let conflicts = json!({ "password": ["99"], "notes": ["99"] });
    assert_eq!(in_use(&pair.server, id).await, json!(["20", "20", conflicts]));
}

#[tokio::test]
async fn a_device_that_joined_after_the_backup_keeps_the_newest_values_in_use() {
    let (pair, id, backup) = backed_up().await;
    count_through(&pair.a, id, 1..21).await;
    let late = Device::new(&pair.server).sign_in(&password()).await.unwrap();
    pair.server.restore(&backup);
    late.sign_in_again((&password()).into()).await.unwrap();
    late.repair(None).await.unwrap();
    assert_eq!(in_use(&pair.server, id).await, json!(["20", "20", { "notes": ["0"] }]));
}

#[tokio::test]
async fn a_head_whose_records_a_device_gave_up_is_not_taken_for_its_own_past() {
    let (pair, id, mut old) = backed_up().await;
    let device = Device::keeping_no_copy(&pair.server);
    count_through(&pair.a, id, 1..3).await;
    device.sign_in(&password()).await.unwrap();
    let newest = pair.server.snapshot();
    old.sessions = newest.sessions.clone();

    // The operator restores the wrong backup first, and then the right one.
    pair.server.restore(&old);
    let account = device.unlock(&password()).await.unwrap();
    account.repair(None).await.unwrap();
    account.put(&note("meanwhile")).await.unwrap();
    account.sync().await.unwrap();
    pair.server.restore(&newest);
    account.repair(None).await.unwrap();
    assert_eq!(in_use(&pair.server, id).await, json!(["2", "2", {}]));
}

#[tokio::test]
async fn a_device_that_was_behind_does_not_put_its_older_values_in_use_when_it_repairs_second() {
    let (pair, id, backup) = backed_up().await;
    count_through(&pair.a, id, 1..21).await;
    pair.b.sync().await.unwrap();
    count_through(&pair.a, id, 21..41).await;
    pair.server.restore(&backup);
    pair.a.repair(None).await.unwrap();
    pair.b.repair(None).await.unwrap();
    assert_eq!(in_use(&pair.server, id).await.as_array().unwrap()[..2], ["40", "40"]);
}
