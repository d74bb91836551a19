use std::time::Duration;

use rimfrost_client::FileId;

use super::*;

async fn released(pair: &Pair) -> Vec<FileId> {
    let (_, files) = pair.laptop.wire.call("api/files", None).await;
    serde_json::from_value(files["released"].clone()).unwrap()
}

#[tokio::test]
async fn a_file_is_released_once_nothing_names_it_and_an_offline_edit_reclaims_it() {
    let mut pair = Pair::new().await;
    let (id, log) = (pair.shared(note("Papers")).await, pair.a.own_log());
    let (kept, removed) =
        (add(&log, id, "kept", b"kept").await, add(&log, id, "old", b"old").await);
    log.remove_file(id, removed.id).await.unwrap();
    log.trash(id).await.unwrap();
    pair.converge().await;
    assert_eq!(released(&pair).await, [removed.id]);

    set(&pair.b, id, "title", "Edited offline").await;
    log.delete(id).await.unwrap();
    log.sync().await.unwrap();
    assert_eq!(released(&pair).await.len(), 2);
    pair.server.clock.advance(Duration::from_hours(20 * 24));
    pair.converge().await;
    assert_eq!(released(&pair).await, [removed.id]);

    pair.server.clock.advance(Duration::from_hours(20 * 24));
    pair.server.stop().await;
    pair.server.resume().await;
    assert_eq!(fetch(&log, &kept).await.unwrap(), b"kept");
    assert_eq!(alarm(fetch(&log, &removed).await), rimfrost_client::AlarmKind::FileMissing);
}

#[tokio::test]
async fn conflicts_name_files_and_a_device_that_saw_only_the_deletion_releases_them() {
    let pair = Pair::new().await;
    let log = pair.a.own_log();
    let file = log.upload("beside", "", &mut &b"1"[..]).await.unwrap();
    let id = pair.shared(json!({ "title": "Papers", "conflicts": { "files": [[file]] } })).await;
    assert_eq!((released(&pair).await, names(&pair.b, id).await), (vec![], vec!["beside".into()]));

    // As the first release deletes: with no word about files.
    pair.laptop.wire.fail_next("api/files", Fault::LoseRequest);
    log.delete(id).await.unwrap();
    log.sync().await.unwrap();
    assert_eq!(released(&pair).await, []);
    Device::keeping_no_copy(&pair.server).sign_in(&password()).await.unwrap();
    assert_eq!(released(&pair).await, [file.id]);
}

#[tokio::test]
async fn an_unreadable_record_stops_the_sweep() {
    use rimfrost_shared::keys::{Keyring, Vouched};
    use rimfrost_shared::wire::Pull;

    let pair = Pair::new().await;
    let (id, log, wire) = (pair.shared(note("Papers")).await, pair.a.own_log(), &pair.laptop.wire);
    let file = add(&log, id, "old", b"old").await;
    log.sync().await.unwrap();

    let pull: Pull = serde_json::from_value(wire.call("api/sync", None).await.1).unwrap();
    let (keyring, old) = Keyring::open_head(&pair.laptop.data_key().await, &pull.head).unwrap();
    let (nonsense, commit_id) = (RecordId::random(), rimfrost_shared::CommitId::random());
    let record = keyring.seal_record(nonsense, 1, b"no JSON".to_vec());
    let digest = keyring.digest(pull.records.iter().chain([&record]));
    let head =
        keyring.seal_head(&Vouched { seq: old.seq + 1, chain: old.chain.then(&commit_id), digest });
    let push = json!({ "commit_id": commit_id, "head": head, "records": [record] });
    assert_eq!(wire.call("api/sync", Some(push)).await.0, 200);

    log.remove_file(id, file.id).await.unwrap();
    log.sync().await.unwrap();
    assert_eq!(released(&pair).await, []);
    log.delete(nonsense).await.unwrap();
    log.sync().await.unwrap();
    assert_eq!(released(&pair).await, [file.id]);
}

#[tokio::test]
async fn settling_a_conflict_between_lists_of_files_keeps_them_all() {
    let pair = Pair::new().await;
    let log = pair.a.own_log();
    let file = log.upload("beside", "", &mut &b"1"[..]).await.unwrap();
    let id = pair.shared(json!({ "title": "Papers", "conflicts": { "files": [[file]] } })).await;
    pair.a.resolve(&item(&pair.a, id).await, "files", &json!([])).await.unwrap();
    let settled = item(&pair.a, id).await;
    assert_eq!((settled.files().len(), settled.conflicts.len()), (1, 0));
}
