//! Pulling and pushing.

use futures_util::future::join_all;

use crate::support::*;

on_both!(
    a_pull_has_the_newest_copies_in_commit_order,
    pages_end_at_5000_records,
    pages_end_at_4_mib,
    a_record_rewritten_between_pages_comes_again,
    a_commit_that_does_not_follow_the_head_is_stale,
    a_repeated_commit_is_answered_as_the_first_time,
    of_16_racing_pushes_one_wins,
    a_refused_commit_takes_nothing_from_those_beside_it,
    a_full_account_takes_only_commits_that_do_not_grow_it,
    accounts_do_not_see_each_others_records,
    a_push_that_waits_for_the_writer_does_not_outlast_its_session,
);

async fn a_push_that_waits_for_the_writer_does_not_outlast_its_session(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    for count in [1, 2] {
        let device = ada.second_device().await;
        let ending = server.storage.hold("UPDATE heads SET seq = seq; DELETE FROM sessions");
        let push =
            device.try_push(json!({"records": Value::from_iter((0..count).map(|_| record(0)))}));
        let (reply, ()) = tokio::join!(push, async {
            tokio::time::sleep(std::time::Duration::from_millis(500)).await;
            ending.commit();
        });
        reply.refused(401, "no_session");
    }
    assert_eq!(server.storage.sql("SELECT count(*) FROM records"), "0");
}

fn rewritten(old: &Value, rev: u64, text_bytes: usize) -> Value {
    let mut new = record(text_bytes);
    (new["id"], new["rev"]) = (old["id"].clone(), rev.into());
    new
}

async fn a_pull_has_the_newest_copies_in_commit_order(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let [a, b, c] = [256; 3].map(record);
    let a2 = rewritten(&a, 7, 512);
    let first = ada.push(json!({"records": [a, b]})).await;
    let second = ada.push(json!({"records": [c, a2]})).await;

    let ids = [&first["commit_id"], &second["commit_id"]];
    for (query, records, ids) in [
        ("", json!([b, c, a2]), &ids[2..]),
        ("?since=&cursor=", json!([b, c, a2]), &ids[2..]),
        ("?since=0", json!([b, c, a2]), &ids[..]),
        ("?since=1", json!([c, a2]), &ids[1..]),
        ("?since=2", json!([]), &ids[2..]),
        ("?since=18446744073709551615", json!([]), &ids[2..]),
    ] {
        let expected =
            json!({"head": second["head"], "records": records, "cursor": null, "commit_ids": ids});
        assert_eq!(ada.get(&format!("/api/sync{query}")).await.is(200), expected, "{query}");
    }
}

fn page_lengths(pages: &[Value], list: &str) -> Vec<usize> {
    pages.iter().map(|page| page[list].as_array().unwrap().len()).collect()
}

async fn pages_end_at_5000_records(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    for _ in 0..5 {
        ada.push(json!({"records": Vec::from([0; 1000].map(record))})).await;
    }
    assert_eq!(page_lengths(&ada.pages("/api/sync?").await, "records"), [5000]);

    let last = ada.push(json!({"records": [record(0)]})).await;
    let pages = ada.pages("/api/sync?since=0&").await;
    assert_eq!(page_lengths(&pages, "records"), [5000, 1]);
    assert_eq!(page_lengths(&pages, "commit_ids"), [0, 6]);
    assert!(pages.iter().all(|page| page["head"] == last["head"]));
}

async fn with_20_of_the_largest_records(server: &Client) -> (User, Value) {
    let mut ada = User::join(server, "ada").await;
    let mut commit = ada.push(json!({"records": ([256 * 1024; 20].map(record))})).await;
    (ada, commit["records"].take())
}

async fn pages_end_at_4_mib(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (ada, records) = with_20_of_the_largest_records(&server).await;
    assert_eq!(page_lengths(&ada.pages("/api/sync?").await, "records"), [14, 6]);
    assert!(ada.all("/api/sync?", "records").await == records);
}

async fn a_record_rewritten_between_pages_comes_again(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (mut ada, records) = with_20_of_the_largest_records(&server).await;
    let cursor = ada.get("/api/sync").await.is(200)["cursor"].take();
    let commit = ada.push(json!({"records": [rewritten(&records[0], 2, 256)]})).await;

    let last = ada.get(&format!("/api/sync?cursor={}", cursor.as_str().unwrap())).await.is(200);
    assert_eq!(last["head"], commit["head"]);
    assert_eq!(last["records"].as_array().unwrap().last(), commit["records"].get(0));
}

async fn a_commit_that_does_not_follow_the_head_is_stale(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let first = ada.push(json!({"records": [record(256)]})).await;
    let before = ada.get("/api/sync").await.is(200);
    for stale in [
        json!({"head": head(0, 1)}),
        json!({"head": head(1, 1)}),
        json!({"head": head(3, 1)}),
        json!({"head": head(u64::MAX, 1)}),
        json!({"head": head(2, 2)}),
        json!({"parent": ada.made_with["head"]["nonce"]}),
        json!({"records": [record(256), first["records"][0]]}),
        json!({"records": first["records"]}),
    ] {
        ada.try_push(stale).await.refused(409, "stale");
    }
    assert_eq!(ada.get("/api/sync").await.is(200), before);
    ada.push(json!({"parent": first["head"]["nonce"]})).await;
}

async fn a_repeated_commit_is_answered_as_the_first_time(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let commit = ada.commit(json!({"records": [record(256)]}));
    for reply in join_all([(); 8].map(|()| ada.post("/api/sync", &commit))).await {
        assert_eq!(reply.is(200), json!({"seq": 1}));
    }
    ada.seq = 1;
    ada.push(json!({})).await;
    assert_eq!(ada.post("/api/sync", &commit).await.is(200), json!({"seq": 1}));
    assert_eq!(ada.get("/api/sync").await.is(200)["records"], commit["records"]);
}

async fn of_16_racing_pushes_one_wins(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    for size in [1, 2, 1, 2, 1, 2] {
        let records = || Vec::from_iter((0..size).map(|_| record(256)));
        let commits = [(); 16].map(|()| ada.commit(json!({"records": records()})));
        let replies = join_all(commits.iter().map(|commit| ada.post("/api/sync", commit))).await;
        let (won, lost): (Vec<_>, Vec<_>) =
            commits.iter().zip(replies).partition(|(_, reply)| reply.status == 200);
        assert_eq!(won.len(), 1);
        for (_, reply) in lost {
            reply.refused(409, "stale");
        }
        let pull = ada.get(&format!("/api/sync?since={}", ada.seq)).await.is(200);
        assert_eq!((&pull["head"], &pull["records"]), (&won[0].0["head"], &won[0].0["records"]));
        ada.seq += 1;
    }
}

/// A trigger fails some commits after they have written, while others share their fsync.
async fn a_refused_commit_takes_nothing_from_those_beside_it(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    server.storage.sql(match backend {
        Backend::Sqlite => {
            "CREATE TRIGGER trap BEFORE INSERT ON tags BEGIN SELECT raise(ABORT, 'trap'); END"
        }
        Backend::Postgres => "ALTER TABLE tags ADD CHECK (count < 0)",
    });
    let ada = User::join(&server, "ada").await;
    let writers = Writers::start(&server, 4).await;
    for _ in 0..40 {
        let record = record(256);
        let listing =
            json!({"record_id": record["id"], "visibility": "semi", "title": "t", "tags": ["t"]});
        ada.try_push(json!({"records": [record], "publish": [listing]}))
            .await
            .refused(500, "internal");
    }
    for written in writers.stop().await {
        written.assert_none_lost(&server).await;
    }
    let pull = ada.get("/api/sync").await.is(200);
    assert_eq!((&pull["head"], &pull["records"]), (&ada.made_with["head"], &json!([])));
    server.storage.command(&["check"]).await.unwrap();
}

async fn a_full_account_takes_only_commits_that_do_not_grow_it(backend: Backend) {
    let server =
        Instance::start(backend, &["--max-account-bytes=1568", "--max-account-records=2"]).await;
    let mut ada = User::join(&server, "ada").await;
    let [a, b] = [512; 2].map(record);
    ada.push(json!({"records": [a, b]})).await;

    let third = ada.try_push(json!({"records": [record(256)]})).await.refused(413, "account_full");
    assert!(third.contains("2 records"), "{third}");
    let larger = ada.try_push(json!({"records": [rewritten(&a, 2, 1280)]})).await;
    assert!(larger.refused(413, "account_full").contains("1568 bytes"));
    ada.push(json!({"records": [rewritten(&a, 2, 1024)]})).await;

    let server = server.restart(&["--max-account-bytes=1", "--max-account-records=1"]).await;
    ada.client = ada.at(&server);
    ada.push(json!({"records": [rewritten(&a, 3, 256), rewritten(&b, 2, 768)]})).await;
    let usage = json!({"bytes": 1056, "max_bytes": 1, "records": 2, "max_records": 1});
    assert_eq!(ada.get("/api/account").await.is(200)["usage"], usage);
}

async fn accounts_do_not_see_each_others_records(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    let hers = ada.push(json!({"records": [record(256)]})).await;
    let his = json!({"commit_id": hers["commit_id"], "records": [rewritten(&hers["records"][0], 1, 512)]});
    let his = bob.push(his).await;
    assert_eq!(ada.all("/api/sync?", "records").await, hers["records"]);
    assert_eq!(bob.all("/api/sync?", "records").await, his["records"]);
}
