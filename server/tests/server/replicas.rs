//! Several servers on one PostgreSQL database, and the move there.

use std::fs;
use std::process::{Child, Command};

use futures_util::future::join_all;

use crate::support::*;

#[tokio::test]
async fn replicas_that_start_together_share_sessions_salts_and_throttles() {
    let url = Cluster::shared().database();
    let clock = rimfrost_server::Clock::stopped_at(1_800_000_000);
    let start = || Instance::with_clock(Storage::at(Some(url.clone())), clock.clone(), &[]);
    let (one, two) = tokio::join!(start(), start());

    let unknown = json!({"email": "nobody@example.org"});
    let salts = one.post("/api/auth/challenge", &unknown).await.is(200);
    assert_eq!(two.post("/api/auth/challenge", &unknown).await.is(200), salts);

    let here = User::join(&one, "ada").await;
    let there = User { client: here.at(&two), ..here.clone() };
    assert!(there.has_session().await);
    let replies = join_all([&here, &there].repeat(15).into_iter().map(User::guess)).await;
    let count = |status| replies.iter().filter(|reply| reply.status == status).count();
    assert_eq!((count(401), count(429)), (1, 29));
}

#[tokio::test]
async fn events_and_revocations_cross_replicas_even_if_a_notification_is_lost() {
    let one = Instance::start(Backend::Postgres, &[]).await;
    let two = Instance::on(Storage::at(one.storage.url.clone()), &[]).await;
    let listeners =
        "FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'LISTEN%'";
    eventually("both listen", async || {
        one.storage.sql(&format!("SELECT count(*) {listeners}")) == "2"
    })
    .await;
    let mut ada = User::join(&one, "ada").await;
    let mut stream = ada.at(&two).events().await;
    assert_eq!(stream.next().await, Some(0));

    // Were these left to the comparison every five seconds, they would outlast the test's patience.
    let hundred = async {
        for seq in 1..=100 {
            ada.push(json!({})).await;
            assert_eq!(stream.next().await, Some(seq));
        }
    };
    tokio::time::timeout(PATIENCE, hundred).await.unwrap();

    one.storage.sql(&format!("SELECT pg_terminate_backend(pid) {listeners}"));
    ada.push(json!({})).await;
    assert_eq!(stream.next().await, Some(101));
    ada.send("POST", "/api/auth/logout", "").await.is(204);
    assert_eq!(stream.next().await, None);
}

/// A load balancer with no sticky sessions.
struct Nginx(Child, Client);

impl Nginx {
    async fn start(storage: &Storage, replicas: [&Client; 2]) -> Self {
        let free = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let [one, two] = replicas.map(|replica| &replica.address);
        let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|n| format!("{n}_temp_path {n};"));
        let settings = format!(
            "daemon off; master_process off; pid nginx.pid; events {{}}
             http {{
                 access_log off; {}
                 upstream replicas {{ server {one} max_fails=0; server {two} max_fails=0; }}
                 server {{ listen {free}; location / {{ proxy_pass http://replicas; proxy_http_version 1.1; }} }}
             }}",
            folders.concat()
        );
        fs::write(storage.path("nginx.conf"), settings).unwrap();
        let arguments = ["-p", &storage.path(""), "-c", "nginx.conf", "-e", "nginx.log"];
        let child = ["nginx", "/usr/sbin/nginx"]
            .iter()
            .find_map(|name| Command::new(name).args(arguments).spawn().ok());
        let child = child.expect("nginx is not installed: apt-get install nginx-light");
        let nginx = Self(child, Client::new(&format!("http://{free}")));
        eventually("nginx answers", async || nginx.1.try_send("GET", "/healthz", "").await.is_ok())
            .await;
        nginx
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn behind_nginx_no_commit_is_lost_when_a_replica_dies_and_the_database_restarts() {
    // The server must ask for durable commits itself.
    let cluster = Cluster::start("synchronous_commit = off\nwal_writer_delay = 10s");
    let storage = Storage::at(Some(cluster.database()));
    let (one, two) = (storage.serve(&[]), storage.serve(&[]));
    let nginx = Nginx::start(&storage, [&one, &two]).await;
    let mut ada = User::join(&nginx.1, "ada").await;
    let mut stream = ada.at(&two).events().await;
    assert_eq!(stream.next().await, Some(0));

    let writers = Writers::start(&nginx.1, 4).await;
    writers.progress(60).await;
    drop(one);
    writers.progress(60).await;
    tokio::task::block_in_place(|| cluster.crash());
    two.get("/healthz").await.refused(503, "unavailable");
    tokio::task::block_in_place(|| cluster.resume());
    writers.progress(60).await;

    for account in writers.stop().await {
        account.assert_none_lost(&nginx.1).await;
    }
    ada.push(json!({})).await;
    assert_eq!(stream.next().await, Some(1));
    storage.command(&["check"]).await.unwrap();
}

#[tokio::test]
async fn move_to_copies_an_instance_so_that_devices_notice_nothing() {
    let server = Instance::start(Backend::Sqlite, &[]).await;
    let mut ada = User::join(&server, "ada").await;
    ada.publish((0..70).map(|n| json!({"title": format!("{n}"), "tags": ["ås"]}))).await;
    ada.guess().await.is(401);
    let everything = async |user: &User| {
        let paths =
            ["sync?since=0", "activities", "tags", "account", "account/sessions", "account/events"];
        join_all(paths.map(async |path| user.get(&format!("/api/{path}")).await.is(200))).await
    };
    let (before, clock) = (everything(&ada).await, server.clock.clone());

    let url = Cluster::shared().database();
    assert!(
        server.storage.command(&["move-to", &url]).await.unwrap_err().contains("stop it first")
    );
    let old = server.stop().await;
    old.command(&["move-to", &url]).await.unwrap();
    std::fs::remove_file(old.path("data/moved-to")).unwrap();
    assert!(old.command(&["move-to", &url]).await.unwrap_err().contains("in use already"));

    let moved = Instance::with_clock(Storage::at(Some(url)), clock, &[]).await;
    ada.client = ada.at(&moved);
    assert_eq!(everything(&ada).await, before);
    ada.guess().await.throttled();
    ada.push(json!({"records": [record(256)]})).await;
}
