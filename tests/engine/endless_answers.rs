//! A pull that never ends. The model fails a test whose engine goes on asking or waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use rimfrost_client::wire::Code;
use rimfrost_client::{AlarmKind, RecordId};
use rimfrost_shared::Ciphertext;
use serde_json::{Value, json};

use crate::support::*;

/// Two devices, and `count` records that the phone has yet to pull.
async fn behind_by(count: usize) -> (Pair<ModelServer>, Vec<Value>) {
    let pair = Pair::modelled().await;
    pair.a.put_many(&vec![note("n"); count]).await.unwrap();
    pair.a.sync().await.unwrap();
    let records = pair.server.snapshot().log.records.values().map(|it| json!(it)).collect();
    (pair, records)
}

/// Serves `page(0)`, `page(1)` and so on. Returns the number that were asked for.
fn serve_for_ever(
    server: &ModelServer,
    page: impl Fn(usize) -> Value + Send + 'static,
) -> Arc<AtomicUsize> {
    let served = Arc::<AtomicUsize>::default();
    let count = served.clone();
    server.rewrite("GET api/sync", move |pull| {
        let number = count.fetch_add(1, SeqCst);
        (pull["records"], pull["cursor"]) = (page(number), format!("page{number}").into());
    });
    served
}

fn renamed(record: &Value) -> Value {
    let mut forged = record.clone();
    forged["id"] = json!(RecordId::random());
    forged
}

#[tokio::test]
async fn repeated_or_made_up_pages_end_in_an_alarm() {
    let (pair, records) = behind_by(2).await;
    let pages: [fn(&[Value], usize) -> Value; 4] = [
        |records, _| records[0].clone(),
        |records, number| records[number % 2].clone(),
        |records, _| renamed(&records[0]),
        |records, number| {
            let mut forged = records[0].clone();
            forged["rev"] = (number + 1).into();
            forged
        },
    ];
    for page in pages {
        let records = records.clone();
        let served = serve_for_ever(&pair.server, move |number| json!([page(&records, number)]));
        assert_eq!(alarm(pair.b.sync().await), AlarmKind::Malformed);
        assert!(served.load(SeqCst) <= 11);
        assert_eq!(alarm(pair.b.repair(None).await), AlarmKind::Malformed);
    }
    pair.server.mend();
    pair.converge().await;
}

#[tokio::test]
async fn one_true_record_on_each_page_buys_only_so_much_room_for_junk() {
    const JUNK_MIB: usize = 16;
    let (pair, records) = behind_by(20).await;
    let junk = json!(Ciphertext(vec![0; JUNK_MIB << 20]));
    let served = serve_for_ever(&pair.server, move |number| {
        let mut forged = renamed(&records[0]);
        forged["ciphertext"] = junk.clone();
        Value::Array(vec![records[number].clone(), forged])
    });
    assert_eq!(alarm(pair.b.sync().await), AlarmKind::Malformed);
    assert!(served.load(SeqCst) * JUNK_MIB <= 64 + 16);
}

#[tokio::test]
async fn silence_and_a_trickle_are_an_outage_on_every_route_of_a_sync() {
    let pair = Pair::modelled().await;
    pair.a.put(&note("waits")).await.unwrap();
    for route in ["GET api/sync", "GET api/account", "POST api/sync"] {
        for reply in [Reply::Silence, Reply::Trickle(0), Reply::Trickle(1), Reply::Trickle(9_000)] {
            pair.server.lie_at(route, move |_, _| reply.clone());
            assert_eq!(failure(pair.a.sync().await).code(), "offline");
        }
    }
    assert_eq!(pair.a.status().await.waiting, 1);
}

#[tokio::test]
async fn true_pages_that_each_come_just_in_time_are_an_outage() {
    let (pair, _) = behind_by(40).await;
    let clock = pair.server.clock.clone();
    pair.server.rewrite("GET api/sync", move |_| clock.advance(50));
    assert_eq!(failure(pair.b.sync().await).code(), "offline");
}

#[tokio::test]
async fn an_answer_that_is_far_too_long_is_not_read_to_its_end() {
    let pair = Pair::modelled().await;
    pair.server.lie_at("GET api/account", |request, model| {
        let Reply::Json(_, info) = model.answer(request) else { panic!() };
        Reply::Text(200, " ".repeat(9 << 20) + &info.to_string())
    });
    assert_eq!(failure(pair.a.info().await).code(), "offline");
}

#[tokio::test]
async fn a_server_that_calls_every_commit_stale_must_show_a_newer_head() {
    let pair = Pair::modelled().await;
    pair.a.put(&note("waits")).await.unwrap();
    pair.server.lie(move |request, model| match request.method {
        "POST" => Reply::refusal(Code::Stale),
        _ => model.answer(request),
    });
    assert_eq!(alarm(pair.a.sync().await), AlarmKind::RolledBack);
    assert_eq!(alarm(pair.a.rotate((&password()).into(), &pair.code).await), AlarmKind::RolledBack);
}
