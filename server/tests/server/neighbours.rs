//! One account, or one visitor, cannot make the others wait, nor make anything grow without bound.

use std::fs;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

on_both!(
    a_read_does_not_wait_for_the_writer,
    a_disabled_members_listings_and_tags_leave_the_indexes_and_come_back,
    a_sweep_that_was_cut_short_is_finished_by_the_server,
    an_account_has_a_bound_on_listings_and_on_sessions,
    commit_ids_come_whole_however_many_and_count_toward_the_quota,
    a_flood_of_counts_is_trimmed_and_lifts_no_lock,
);

async fn a_read_does_not_wait_for_the_writer(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let writer = server.storage.hold("UPDATE sessions SET label = 'held'");
    for _ in 0..2 {
        server.wait(29 * 86_400);
        for path in ["sync", "activities", "tags", "account"] {
            ada.get(&format!("/api/{path}")).await.is(200);
        }
    }
    writer.commit();
    let now = server.clock.seconds().to_string();
    let last_use = || server.storage.sql("SELECT last_used_at FROM sessions");
    eventually("the use is written", async || last_use() == now).await;
}

fn tagged(number: usize) -> Value {
    json!({"title": "t", "tags": ["common", format!("own{number}")]})
}

async fn a_disabled_members_listings_and_tags_leave_the_indexes_and_come_back(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    ada.publish((0..70).map(tagged)).await;
    bob.publish([json!({"title": "His", "tags": ["common"]})]).await;
    let seen = async || {
        let board = bob.all("/api/activities?tag=common&", "activities").await;
        (board, bob.get("/api/tags").await.is(200)["tags"].take())
    };
    let before = seen().await;

    server.storage.command(&["users", "disable", "ada@example.org"]).await.unwrap();
    let (board, tags) = seen().await;
    assert_eq!(
        (each(&board, "title"), tags),
        (vec!["His"], json!([{"name": "common", "count": 1}]))
    );
    assert_eq!(server.storage.sql("SELECT count(*) FROM listings WHERE shown = 1"), "1");
    server.storage.command(&["check"]).await.unwrap();

    server.storage.command(&["users", "enable", "ada@example.org"]).await.unwrap();
    assert_eq!(seen().await, before);
}

async fn a_sweep_that_was_cut_short_is_finished_by_the_server(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    ada.publish((0..1000).map(tagged)).await;
    let storage = server.stop().await;
    let deletion = storage.begin_command(&["users", "delete", "ada@example.org"]);
    eventually("it begins", async || storage.sql("SELECT count(*) FROM accounts") == "0").await;
    drop(deletion);
    storage.command(&["backup", &storage.path("backup")]).await.unwrap();

    let _server = storage.serve(&[]);
    let left = ["sweeps", "records", "commits", "listings", "listing_tags", "tags"];
    let left = left.map(|table| format!("(SELECT count(*) FROM {table})")).join(" + ");
    eventually("it ends", async || storage.sql(&format!("SELECT {left}")) == "0").await;
}

#[tokio::test]
async fn editing_a_listing_writes_little_however_large_the_board() {
    let storage = Storage::new(Backend::Sqlite);
    let server = storage.serve(&[]);
    let mut ada = User::join(&server, "ada").await;
    let mut ids = Vec::new();
    for thousand in 0..4 {
        ids = ada.publish((thousand * 1000..(thousand + 1) * 1000).map(tagged)).await;
    }
    let written = || {
        let io = fs::read_to_string(format!("/proc/{}/io", server.child.id())).unwrap();
        io.lines().find_map(|line| line.strip_prefix("wchar: ")).unwrap().parse::<u64>().unwrap()
    };
    ada.push(json!({"unpublish": [ids[0]]})).await;
    let before = written();
    let edited = json!({"record_id": ids[1], "visibility": "semi", "title": "u", "tags": ["new"]});
    ada.push(json!({"publish": [edited]})).await;
    assert!(written() - before < 400_000, "{} bytes", written() - before);
}

async fn an_account_has_a_bound_on_listings_and_on_sessions(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    server.storage.sql("UPDATE heads SET listing_count = 99999");
    let ids = ada.publish([tagged(0)]).await;
    let another = record(0);
    let listing = json!({"record_id": another["id"], "visibility": "semi", "title": "t"});
    let refused = ada.try_push(json!({"records": [another], "publish": [listing]})).await;
    assert!(refused.refused(413, "account_full").contains("100000"));
    ada.push(json!({"records": [another], "publish": [listing], "unpublish": ids})).await;

    let (unique, later) = (server.storage.bytes_of("n"), server.clock.seconds() + 1);
    server.storage.sql_for_each(99, &format!(
        "INSERT INTO sessions (id, account, token_hash, device, label, created_at, last_used_at, expires_at)
         SELECT n, account, {unique}, device, label, created_at, {later}, expires_at FROM numbers, sessions"
    ));
    assert!(ada.has_session().await);
    assert!(ada.second_device().await.has_session().await && !ada.has_session().await);
    assert_eq!(server.storage.sql("SELECT count(*) FROM sessions"), "100");
}

async fn commit_ids_come_whole_however_many_and_count_toward_the_quota(backend: Backend) {
    let server = Instance::start(backend, &["--max-account-bytes=100000"]).await;
    let mut ada = User::join(&server, "ada").await;
    let first = ada.push(json!({"records": [record(512)]})).await;
    let id = server.storage.bytes_of("1000000000000000 + n");
    let history = format!("INSERT INTO commits SELECT log, n + 1, {id}, 0 FROM numbers, heads");
    server.storage.sql_for_each(3133, &history);
    server.storage.sql("UPDATE heads SET seq = 3134");
    ada.seq = 3134;
    let last = ada.push(json!({})).await;

    for since in [0, 63, 2111] {
        let ids = ada.get(&format!("/api/sync?since={since}")).await.is(200)["commit_ids"].take();
        let ids = ids.as_array().unwrap();
        assert_eq!((ids.len(), ids.last()), (3135 - since, Some(&last["commit_id"])));
    }
    assert_eq!(ada.get("/api/account").await.is(200)["usage"]["bytes"], 528 + 48 * 2048);
    assert!(ada.try_push(json!({})).await.refused(413, "account_full").contains("history"));
    let mut smaller = record(256);
    (smaller["id"], smaller["rev"]) = (first["records"][0]["id"].clone(), 2.into());
    ada.push(json!({"records": [smaller]})).await;
}

async fn a_flood_of_counts_is_trimmed_and_lifts_no_lock(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    ada.guess().await.is(401);
    server.wait(1);
    ada.guess().await.is(401);
    let (unique, one) = (server.storage.bytes_of("n"), server.storage.bytes_of("12345678"));
    server.storage.sql_for_each(
        100_200,
        &format!(
            "INSERT INTO throttles (subject, counter, failures, expires_at)
         SELECT {unique}, {one}, {one}, 4000000000 FROM numbers"
        ),
    );
    let server = server.restart(&[]).await;
    User { client: ada.at(&server), ..ada }.guess().await.throttled();
    assert_eq!(server.storage.sql("SELECT count(*) FROM throttles"), "100000");
}

/// Announces a push, and gives the connection with the server's first word: 100 if it has room.
async fn announce(user: &User, bytes: usize) -> (TcpStream, String) {
    let head = format!(
        "POST /api/sync HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\n\
         Expect: 100-continue\r\nContent-Length: {bytes}\r\n\r\n",
        user.tokens["token"].as_str().unwrap(),
    );
    let (mut stream, mut line) = (TcpStream::connect(&user.address).await.unwrap(), [0; 12]);
    stream.write_all(head.as_bytes()).await.unwrap();
    stream.read_exact(&mut line).await.unwrap();
    (stream, String::from_utf8_lossy(&line[9..]).into_owned())
}

#[tokio::test]
async fn unfinished_pushes_are_bounded_for_each_account_and_in_all() {
    let server = Instance::start(Backend::Sqlite, &["--timeout=600"]).await;
    let large = || json!({"records": [record(100_000)]});
    let mut unfinished = Vec::new();
    for number in 0..8 {
        let mut user = User::join(&server, &format!("slow{number}")).await;
        unfinished.extend([announce(&user, 8 << 20).await, announce(&user, 8 << 20).await]);
        user.try_push(large()).await.refused(429, "rate_limited");
        user.push(json!({"records": [record(256)]})).await;
    }
    let mut ada = User::join(&server, "ada").await;
    ada.try_push(large()).await.refused(503, "unavailable");
    ada.push(json!({"records": [record(256)]})).await;
    for _ in 0..32 {
        unfinished.push(announce(&ada, 100).await);
    }
    assert!(unfinished.iter().all(|(_, status)| status == "100"));
    ada.try_push(json!({})).await.refused(429, "rate_limited");

    drop(unfinished);
    eventually("there is room again", async || ada.try_push(large()).await.status == 200).await;
}

#[tokio::test]
async fn an_account_has_a_bound_on_event_streams() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let (ada, bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    let mut streams = Vec::new();
    for _ in 0..64 {
        streams.push(ada.events().await);
    }
    assert!(ada.get("/api/sync/events").await.refused(429, "rate_limited").contains("64"));
    assert_eq!(bob.events().await.next().await, Some(0));
    streams.pop();
    eventually("a place is free", async || ada.try_events("/api/sync/events").await.is_some())
        .await;
}

#[tokio::test]
async fn an_ipv6_48_shares_a_limit_between_its_networks() {
    let flags = ["--rate-limit=on", "--trusted-proxy=127.0.0.0/8"];
    let server = Instance::start(Backend::Sqlite, &flags).await;
    let ask = async |address: String| {
        let visitor = server.with("x-forwarded-for", &address);
        visitor.post("/api/auth/challenge", &json!({"email": "a@b"})).await.status
    };
    let mut passed = 0;
    while ask(format!("2001:db8:0:{passed:x}::1")).await == 200 {
        passed += 1;
        assert!(passed < 1000);
    }
    assert!(passed >= 120);
    assert_eq!(ask("2001:db8:1::1".to_owned()).await, 200);
}
