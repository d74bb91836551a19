//! The process: its files, its log, its signals and its patience.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

on_both!(
    sigterm_finishes_requests_and_closes_streams,
    a_slow_push_does_not_outlast_its_session,
    a_database_from_a_newer_version_is_refused,
);

async fn sent(server: &Client, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).await.unwrap();
    stream.write_all(text.as_bytes()).await.unwrap();
    stream
}

async fn until_closed(mut stream: TcpStream) -> String {
    let mut text = String::new();
    tokio::time::timeout(PATIENCE, stream.read_to_string(&mut text)).await.unwrap().unwrap();
    text
}

/// Sends all of a push but its body, and waits until the server asks for that.
async fn begin_push(user: &User, body: &str) -> TcpStream {
    let head = format!(
        "POST /api/sync HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\n\
         Connection: close\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n",
        user.tokens["token"].as_str().unwrap(),
        body.len()
    );
    let mut stream = sent(user, &head).await;
    stream.read_exact(&mut [0; b"HTTP/1.1 100 Continue\r\n\r\n".len()]).await.unwrap();
    stream
}

async fn a_slow_push_does_not_outlast_its_session(backend: Backend) {
    let server = Instance::start(backend, &[]).await;
    let ada = User::join(&server, "ada").await;
    let (stolen, body) =
        (ada.second_device().await, ada.commit(json!({"records": [record(0)]})).to_string());
    let slow = [(begin_push(&stolen, &body).await, "401"), (begin_push(&ada, &body).await, "200")];
    stolen.send("POST", "/api/auth/logout", "").await.is(204);
    for (mut push, status) in slow {
        push.write_all(body.as_bytes()).await.unwrap();
        assert_eq!(until_closed(push).await.split(' ').nth(1), Some(status));
    }
}

async fn sigterm_finishes_requests_and_closes_streams(backend: Backend) {
    let storage = Storage::new(backend);
    let mut server = storage.serve(&[]);
    let ada = User::join(&server, "ada").await;
    let mut events = ada.events().await;
    assert_eq!(events.next().await, Some(0));

    let body = ada.commit(json!({})).to_string();
    let (_idle, mut in_flight) = (sent(&server, "").await, begin_push(&ada, &body).await);

    server.signal(Signal::TERM);
    assert_eq!(events.next().await, None);
    in_flight.write_all(body.as_bytes()).await.unwrap();
    assert!(until_closed(in_flight).await.ends_with(r#"{"seq":1}"#));
    assert!(server.exited().await.success());
    assert!(!server.log().contains("cut off"), "{}", server.log());
    assert!(!storage.data_dir().join("rimfrost.db-wal").exists());
}

async fn a_database_from_a_newer_version_is_refused(backend: Backend) {
    let storage = Instance::start(backend, &[]).await.stop().await;
    storage.sql("INSERT INTO migrations VALUES (99)");
    for command in
        [&["serve", "--listen=127.0.0.1:0"][..], &["users"], &["backup", &storage.path("b")]]
    {
        assert!(storage.command(command).await.unwrap_err().contains("newer version"));
    }
}

#[tokio::test]
async fn slow_and_idle_connections_time_out_but_streams_do_not() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    let server = server.restart(&["--timeout=2"]).await;
    ada.client = ada.at(&server);
    let mut events = ada.events().await;
    assert_eq!(events.next().await, Some(0));

    let (silent, half_a_head, idle, half_a_body) = tokio::join!(
        until_closed(sent(&server, "").await),
        until_closed(sent(&server, "GET / HT").await),
        until_closed(sent(&server, "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n").await),
        until_closed(
            sent(&server, "POST /api/auth/login HTTP/1.1\r\nContent-Length: 9\r\n\r\n{").await
        ),
    );
    assert_eq!((silent.as_str(), half_a_head.as_str()), ("", ""));
    assert!(idle.starts_with("HTTP/1.1 200"));
    assert!(half_a_body.contains(r#""code":"timeout""#), "{half_a_body}");

    ada.push(json!({})).await;
    assert_eq!(events.next().await, Some(1));
}

#[tokio::test]
async fn data_files_are_private_and_have_one_server() {
    let storage = Storage::new(Backend::Sqlite);
    fs::create_dir(storage.data_dir()).unwrap();
    let server = storage.serve(&[]);
    User::join(&server, "ada").await;
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(storage.data_dir()), 0o700);
    let files = fs::read_dir(storage.data_dir()).unwrap().map(|file| mode(file.unwrap().path()));
    assert_eq!(files.collect::<Vec<_>>(), [0o600; 5]);

    let second = storage.command(&["serve", "--listen=127.0.0.1:0"]).await.unwrap_err();
    assert!(second.contains("a server is running"), "{second}");
}

#[tokio::test]
async fn the_log_is_structured_and_holds_nothing_of_a_request() {
    let storage = Storage::new(Backend::Sqlite);
    let server = storage.serve(&["--log-level=debug", "--log-format=json"]);
    let mut ada = User::join(&server, "private").await;
    ada.publish([json!({"title": "private"})]).await;
    ada.get("/api/tags?prefix=private").await.is(200);
    ada.get("/private").await.is(404);
    ada.send("private", "/", "").await.is(405);
    ada.send("DELETE", "/api/account/sessions/private", "").await.is(404);
    ada.login(json!({"auth_verifier": "private"})).await.is(400);

    let log = server.log();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines.iter().filter(|line| line["message"] == "request").count(), 7);
    assert!(lines.iter().any(|line| line["route"] == "/api/tags" && line["status"] == 200));
    assert!(!log.contains("private") && !log.contains(ada.tokens["token"].as_str().unwrap()));
}

#[tokio::test]
async fn metrics_are_opt_in_and_on_their_own_address() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    assert_eq!(server.server.metrics_url(), None);
    let server = server.restart(&["--metrics-listen=127.0.0.1:0"]).await;
    let ada = User::join(&server, "ada").await;
    let _stream = ada.events().await;
    server.get("/metrics").await.is(404);

    let metrics = Client::new(&server.server.metrics_url().unwrap());
    metrics.get("/api/server").await.is(404);
    let text = metrics.get("/metrics").await.text;
    for line in [
        "rimfrost_accounts 1",
        "rimfrost_event_streams 1",
        r#"rimfrost_requests_total{route="/api/auth/signup",status="201"} 1"#,
        r#"rimfrost_request_seconds_bucket{route="other",le="+Inf"} 1"#,
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in {text}");
    }
}

#[tokio::test]
async fn variables_stand_in_for_flags_and_the_first_link_is_printed() {
    let storage = Storage::new(Backend::Sqlite);
    let wrapper =
        ["env", "RIMFROST_REQUIRE_PASSWORD_CLASSES=1", "RIMFROST_PUBLIC_URL=https://example.org"];
    let flags = ["--data-dir", &storage.path("data"), "--signups=invite"];
    let mut server = Process::serve_under(&wrapper, &flags).unwrap();
    let info = server.get("/api/server").await.is(200);
    assert_eq!(
        (&info["signups"], &info["require_password_classes"]),
        (&json!("invite"), &json!(true))
    );
    assert!(
        server.stdout.nth(1).unwrap().unwrap().contains(" https://example.org/#/signup?invite=")
    );
}
