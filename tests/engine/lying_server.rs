use rimfrost_client::platform::{Request, Transport};
use rimfrost_client::wire::{Head, Push, Record};
use rimfrost_client::{AlarmKind, RecordId};
use rimfrost_shared::CommitId;
use rimfrost_shared::keys::{Keyring, Vouched};
use serde_json::{Value, json};

use crate::support::*;

fn records(pull: &mut Value) -> &mut Vec<Value> {
    pull["records"].as_array_mut().unwrap()
}

fn flip(bytes: &mut Value) {
    let text = bytes.as_str().unwrap();
    *bytes = format!("{}{}", if text.starts_with('A') { 'B' } else { 'A' }, &text[1..]).into();
}

#[tokio::test]
async fn each_lie_is_named_and_changes_nothing_until_a_true_pull() {
    let pair = Pair::new().await;
    let ids = [pair.shared(note("1")).await, pair.shared(note("2")).await];
    let old_push = pair.laptop.wire.posted("api/sync").remove(0);
    for id in ids {
        set(&pair.a, id, "title", "new").await;
        pair.a.sync().await.unwrap();
    }
    pair.b.put(&note("waiting")).await.unwrap();

    type Lie = fn(&mut Value, &Value);
    let lies: [(AlarmKind, Lie); 12] = [
        (AlarmKind::RecordsAltered, |pull, _| drop(records(pull).pop())),
        (AlarmKind::RecordsAltered, |pull, old| pull["records"][0] = old["records"][0].clone()),
        (AlarmKind::RecordsAltered, |pull, old| records(pull).push(old["records"][0].clone())),
        (AlarmKind::RecordsAltered, |pull, _| flip(&mut pull["records"][0]["ciphertext"])),
        (AlarmKind::RecordsAltered, |pull, _| {
            let [one, other] = &mut records(pull)[..] else { panic!() };
            std::mem::swap(&mut one["id"], &mut other["id"]);
        }),
        // Twice over, a forged record would cancel out of a careless XOR.
        (AlarmKind::RecordsAltered, |pull, old| {
            let mut forged = old["records"][0].clone();
            flip(&mut forged["id"]);
            records(pull).extend([forged.clone(), forged]);
        }),
        (AlarmKind::RolledBack, |pull, old| pull["head"] = old["head"].clone()),
        (AlarmKind::Forked, |pull, _| pull["commit_ids"].as_array_mut().unwrap().reverse()),
        (AlarmKind::HeadUnreadable, |pull, _| pull["head"]["seq"] = 99.into()),
        (AlarmKind::HeadUnreadable, |pull, _| pull["head"]["epoch"] = 2.into()),
        (AlarmKind::Malformed, |pull, _| {
            (pull["cursor"], pull["records"]) = (json!("for ever"), json!([]))
        }),
        (AlarmKind::Malformed, |pull, _| *pull = json!("<html>")),
    ];
    let stored = pair.phone.disk.bytes(pair.b.id()).await;
    for (kind, lie) in lies {
        let old_push = old_push.clone();
        pair.phone.wire.rewrite("api/sync", move |pull| lie(pull, &old_push));
        assert_eq!(alarm(pair.b.sync().await), kind);
        assert_eq!(pair.b.status().await.alarm.unwrap().kind, kind);
        assert_eq!(pair.phone.disk.bytes(pair.b.id()).await, stored);
    }
    assert_eq!(titles(&pair.b).await, ["1", "2", "waiting"]);
    assert!(pair.phone.wire.posted("api/sync").is_empty());

    pair.phone.wire.mend();
    pair.converge().await;
    assert_eq!(pair.b.status().await.alarm, None);
    assert_eq!(titles(&pair.b).await, ["new", "new", "waiting"]);
}

#[tokio::test]
async fn a_new_device_notices_a_dropped_record() {
    let pair = Pair::new().await;
    pair.shared(note("1")).await;
    let device = Device::new(&pair.server);
    device.wire.rewrite("api/sync", |pull| records(pull).clear());
    assert_eq!(alarm(device.sign_in(&password()).await), AlarmKind::RecordsAltered);
}

#[tokio::test]
async fn a_repair_that_takes_fewer_records_vouches_for_them_and_the_others_put_theirs_back() {
    let pair = Pair::new().await;
    let id = pair.shared(note("old")).await;
    let old = pair.laptop.wire.posted("api/sync").remove(0)["records"][0].clone();
    set(&pair.a, id, "title", "new").await;
    pair.a.sync().await.unwrap();

    pair.phone.wire.rewrite("api/sync", move |answer| {
        answer.get_mut("records").into_iter().for_each(|records| *records = json!([old]));
    });
    assert_eq!(alarm(pair.b.sync().await), AlarmKind::RecordsAltered);
    pair.b.repair(None).await.unwrap();
    assert_eq!(titles(&pair.b).await, ["old"]);

    pair.phone.wire.mend();
    assert_eq!(alarm(pair.a.sync().await), AlarmKind::RecordsAltered);
    pair.a.repair(None).await.unwrap();
    assert_eq!(pair.titles_on_a_new_device(&password()).await, ["new"]);
}

/// Commits a text as a faulty client with the right key would.
async fn push_raw(pair: &Pair, replacing: Option<Record>, text: &[u8]) -> RecordId {
    let key = pair.laptop.data_key().await;
    let head: Head =
        serde_json::from_value(pair.laptop.wire.posted("api/sync").pop().unwrap()["head"].take())
            .unwrap();
    let (keyring, Vouched { seq, chain, mut digest }) = Keyring::open_head(&key, &head).unwrap();

    let (id, commit_id) =
        (replacing.as_ref().map_or_else(RecordId::random, |old| old.id), CommitId::random());
    let record = keyring.seal_record(id, 9, text.to_vec());
    digest ^= keyring.digest(replacing.iter().chain([&record]));
    let head = keyring.seal_head(&Vouched { seq: seq + 1, chain: chain.then(&commit_id), digest });
    let push = Push {
        commit_id,
        head,
        records: vec![record],
        publish: vec![],
        unpublish: vec![],
        parent: None,
    };
    let earlier =
        pair.laptop.wire.sent().into_iter().rfind(|request| request.body.is_some()).unwrap();
    let request = Request { body: Some(serde_json::to_vec(&push).unwrap()), ..earlier };
    assert_eq!(pair.laptop.wire.send(request).await.unwrap().status, 200);
    id
}

#[tokio::test]
async fn nonsense_is_set_aside_and_the_rest_sync() {
    let pair = Pair::new().await;
    pair.shared(note("good")).await;
    let id = push_raw(&pair, None, b"\xff not JSON").await;
    pair.shared(note("later")).await;
    assert_eq!(titles(&pair.b).await, ["good", "later"]);
    assert_eq!(pair.b.status().await.unreadable, [id]);

    pair.b.delete(id).await.unwrap();
    pair.converge().await;
    assert_eq!(pair.a.status().await.unreadable, []);
}

#[tokio::test]
async fn an_item_that_nonsense_replaces_is_rescued_once() {
    let pair = Pair::new().await;
    let id = pair.shared(note("good")).await;
    let old = serde_json::from_value(pair.laptop.wire.posted("api/sync")[0]["records"][0].clone())
        .unwrap();
    push_raw(&pair, Some(old), b"[]").await;
    pair.converge().await;
    assert_eq!(titles(&pair.b).await, ["good"]);
    assert_eq!(pair.b.status().await.unreadable, [id]);
}

#[tokio::test]
async fn a_client_that_keeps_no_versions_is_merged_with_like_any_other() {
    let pair = Pair::new().await;
    pair.shared(note("other")).await;
    let id = push_raw(&pair, None, br#"{"kind":"future","title":"a","n":12345678901234567890123}"#)
        .await;
    pair.converge().await;
    set(&pair.a, id, "title", "b").await;
    set(&pair.b, id, "notes", "c").await;
    pair.converge().await;
    let mut stored = String::new();
    pair.b.visit_json(Some("future"), |_, json| stored.push_str(json)).await;
    assert!(
        stored.starts_with(
            r#"{"kind":"future","n":12345678901234567890123,"notes":"c","title":"b","#
        ),
        "{stored}"
    );
}
