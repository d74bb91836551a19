//! PostgreSQL: the ways to it, its plans, and when it goes silent.

use std::time::Duration;

use rustix::process::Signal;
use tokio::net::{TcpListener, UnixStream};
use tokio::sync::watch;

use crate::support::*;

/// A relay to the shared cluster. When told to, it passes nothing more on the connections that are
/// open, and closes none of them.
async fn relayed(url: &str) -> (Storage, watch::Sender<()>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let name = url.split(['/', '?']).nth(3).unwrap();
    let relayed = format!("postgres://rimfrost@{}/{name}", listener.local_addr().unwrap());
    let silence = watch::Sender::new(());
    let silencer = silence.clone();
    tokio::spawn(async move {
        while let Ok((mut near, _)) = listener.accept().await {
            let mut silenced = silence.subscribe();
            tokio::spawn(async move {
                let socket = Cluster::shared().folder.join(".s.PGSQL.5432");
                let mut far = UnixStream::connect(socket).await.unwrap();
                tokio::select! {
                    _ = tokio::io::copy_bidirectional(&mut near, &mut far) => {}
                    _ = silenced.changed() => std::future::pending().await,
                }
            });
        }
    });
    (Storage::at(Some(relayed)), silencer)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_replica_gets_over_connections_that_go_silent_and_stops_in_spite_of_them() {
    let one = Instance::start(Backend::Postgres, &[]).await;
    let (storage, silence) = relayed(one.storage.url.as_ref().unwrap()).await;
    let mut two = tokio::task::block_in_place(|| storage.serve(&[]));
    let mut ada = User::join(&one, "ada").await;
    let mut stream = ada.at(&two).events().await;
    assert_eq!(stream.next().await, Some(0));

    silence.send_replace(());
    ada.push(json!({})).await;
    assert_eq!(stream.next().await, Some(1));
    eventually("it notices", async || two.log().contains("it does not answer")).await;
    two.get("/healthz").await.is(200);

    silence.send_replace(());
    two.signal(Signal::TERM);
    assert!(two.exited().await.success());
}

#[tokio::test]
async fn a_start_that_waits_for_the_database_can_be_stopped() {
    let mute = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("--database-url=postgres://rimfrost@{}/none", mute.local_addr().unwrap());
    let mut serve = tokio::process::Command::new(env!("CARGO_BIN_EXE_rimfrost-server"));
    let mut server = serve.args(["serve", &url]).kill_on_drop(true).spawn().unwrap();
    let _held = mute.accept().await.unwrap();
    let pid = rustix::process::Pid::from_raw(server.id().unwrap().cast_signed()).unwrap();
    rustix::process::kill_process(pid, Signal::INT).unwrap();
    // Had it waited, it would have failed.
    let exit = tokio::time::timeout(Duration::from_mins(1), server.wait()).await;
    assert!(exit.unwrap().unwrap().success());
}

#[tokio::test]
async fn a_certificate_is_checked_or_the_setting_is_refused() {
    let cluster = Cluster::start("fsync = off");
    let port = cluster.listen_with_tls();
    let ca = format!("sslrootcert={}", cluster.folder.join("data/server.crt").display());
    let at = |host, query: &str| {
        Storage::at(Some(format!("postgres://rimfrost@{host}:{port}/postgres?{query}")))
    };
    let full = format!("sslmode=verify-full&{ca}");
    User::join(&*Instance::on(at("127.0.0.1", &full), &[]).await, "ada").await;

    for (host, query, cause) in [
        ("localhost", full, "not valid for name"),
        ("127.0.0.1", "sslmode=verify-full".into(), "UnknownIssuer"),
        ("127.0.0.1", format!("sslmode=verify-ca&{ca}"), "any public certificate"),
        ("127.0.0.1", format!("sslmode=require&{ca}"), "only with sslmode=verify-full"),
        ("127.0.0.1", "ssl_mode=verify-full".into(), "a parameter other than"),
    ] {
        let refusal = at(host, &query).command(&["users"]).await.unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
    let misspelt = ["env", "PGSSLMODE=verify_full"];
    let url = format!("--database-url={}", at("127.0.0.1", "").url.unwrap());
    assert!(Process::serve_under(&misspelt, &[&url]).err().unwrap().contains("PGSSLMODE"));
}

#[tokio::test]
async fn a_pooler_in_session_mode_works_at_a_url_with_a_user_and_no_host() {
    let (cluster, _pooler) = (Cluster::shared(), Cluster::shared().pooler());
    let direct = cluster.database();
    let (name, folder) = (direct.split(['/', '?']).nth(3).unwrap(), cluster.folder.display());
    eventually("it listens", async || cluster.folder.join(".s.PGSQL.6432").exists()).await;
    let url = format!("postgres://rimfrost@/{name}?host={folder}&port=6432");
    let server = Instance::on(Storage::at(Some(url)), &[]).await;
    User::join(&server, "ada").await.push(json!({"records": [record(256)]})).await;
}

#[tokio::test]
async fn a_database_that_is_not_in_utf_8_is_refused() {
    let cluster = Cluster::shared();
    let latin = "-U rimfrost -E LATIN1 -T template0 --locale-provider=libc --locale=C latin";
    cluster.run("createdb", &Vec::from_iter(latin.split(' ')));
    let url = format!("postgres://rimfrost@/latin?host={}", cluster.folder.display());
    let refusal = Storage::at(Some(url)).command(&["serve", "--listen=127.0.0.1:0"]).await;
    assert!(refusal.unwrap_err().contains("LATIN1"));
}

/// With statistics from before the account grew, and then with those that it skews.
#[tokio::test]
async fn no_request_reads_rows_in_proportion_to_an_account_or_the_board() {
    let server = Instance::start(Backend::Postgres, &[]).await;
    let (mut ada, mut bob) = (User::join(&server, "ada").await, User::join(&server, "bob").await);
    let listing = |n| json!({"title": "t", "tags": ["all", format!("own{n}")]});
    bob.publish([listing(0)]).await;
    let mut storage = server.stop().await;
    storage.sql("ANALYZE");
    let server = Instance::on(storage, &[]).await;
    ada.client = ada.at(&server);
    for thousand in 0..3 {
        ada.publish((thousand * 1000..(thousand + 1) * 1000).map(listing)).await;
    }
    storage = server.stop().await;

    // A connection hands in its counts as it ends.
    let rows_read = async |storage: &Storage| {
        let others = "SELECT count(*) FROM pg_stat_activity
                      WHERE datname = current_database() AND pid <> pg_backend_pid()";
        eventually("it is alone", async || storage.sql(others) == "0").await;
        let sum = "SELECT (SELECT sum(seq_tup_read) FROM pg_stat_user_tables)
                        + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes)";
        storage.sql(sum).parse::<u64>().unwrap()
    };
    let upload = rows_read(&storage).await;
    assert!(upload < 30_000, "{upload} rows for the upload");
    for _ in 0..2 {
        let before = rows_read(&storage).await;
        let server = Instance::on(storage, &[]).await;
        for user in [&mut ada, &mut bob] {
            user.client = user.at(&server);
            let ids = user.publish((0..5).map(listing)).await;
            user.get(&format!("/api/sync?since={}", user.seq - 1)).await.is(200);
            user.push(json!({"unpublish": ids})).await;
            for path in ["activities", "activities?tag=all", "activities?tag=own7", "account"] {
                user.get(&format!("/api/{path}")).await.is(200);
            }
        }
        storage = server.stop().await;
        let read = rows_read(&storage).await - before;
        assert!(read < 2_000, "{read} rows");
        storage.sql("ANALYZE");
    }
}
