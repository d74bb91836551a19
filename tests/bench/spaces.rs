//! Spaces beside the own log: the native engine against the real server, in turns.

#![allow(clippy::unwrap_used, reason = "a benchmark that meets an error must stop")]

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../engine/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use rimfrost_client::platform::{Kdf, ThreadKdf};
use rimfrost_client::wire::Challenge;
use rimfrost_client::{Account, AccountId, Cost, Log, RecoveryCode, Role, SignUp, Space};
use rimfrost_shared::limits;
use serde_json::json;
use support::{Device, Server, password};

const ROUNDS: usize = 7;

#[tokio::main]
async fn main() {
    // `cargo test --all-targets` runs this too, without the flag.
    if !std::env::args().any(|word| word == "--bench") {
        return;
    }
    let server = Server::start().await;
    println!("\n| Work | Time | Reference | Ratio | Target |\n| --- | --- | --- | --- | --- |");
    transfers(&server).await;
    one_edit(&server).await;
    empty_sync(&server).await;
    removal(&server).await;
}

async fn transfers(server: &Server) {
    let (mut up, mut down) = <([Vec<_>; 2], [Vec<_>; 2])>::default();
    for _ in 0..ROUNDS {
        for (side, is_shared) in [true, false].into_iter().enumerate() {
            let account = someone(server).await;
            let log =
                if is_shared { Log::clone(&*space_of(&account).await) } else { account.own_log() };
            up[side].push(timed(fill(&log, 10_000)).await);

            let (email, client) = (account.profile().await.email, Device::new(server).client);
            let fresh = client.sign_in(&email, (&password()).into()).await.unwrap();
            down[side].push(timed(async { fresh.sync_all().await.unwrap() }).await);
        }
    }
    row("Upload of 10,000 records, against the own log", up, 1.3);
    row("Their download and verification", down, 1.3);
}

async fn one_edit(server: &Server) {
    let mut spaces = Vec::new();
    for records in [100_000, 10_000] {
        spaces.push(space_of(&someone(server).await).await);
        fill(spaces.last().unwrap(), records).await;
    }
    let times = in_turns(async |side| fill(&spaces[side], 1).await).await;
    row("One edit in a space of 100,000 records, against 10,000", times, 1.5);
}

async fn empty_sync(server: &Server) {
    let accounts = [someone(server).await, someone(server).await];
    for _ in 0..50 {
        space_of(&accounts[0]).await;
    }
    let times = in_turns(async |side| accounts[side].sync_all().await.unwrap()).await;
    row("An empty sync with 50 spaces, against none", times, 2.0);
}

async fn removal(server: &Server) {
    let space = space_of(&someone(server).await).await;
    fill(&space, 1_000).await;
    let job = password().kek_job(&Challenge::fresh(Cost::DEFAULT));
    let mut times = <[Vec<_>; 2]>::default();
    for _ in 0..ROUNDS {
        while space.info().await.unwrap().members.len() < limits::SPACE_MEMBERS {
            someone(server).await.join(&space.invite(Role::Writer).await.unwrap()).await.unwrap();
            space.sync().await.unwrap();
        }
        let member = space.info().await.unwrap().members[1].account;
        times[0].push(timed(async { space.remove(member).await.unwrap() }).await);
        times[1].push(timed(ThreadKdf.run(&job)).await);
    }
    row("Removing one of 200 members, against one key derivation", times, 1.0);
}

async fn someone(server: &Server) -> Account {
    let handle: String = AccountId::random().0.iter().map(|byte| format!("{byte:02x}")).collect();
    let (email, password, code) =
        (format!("{handle}@example.com"), password(), RecoveryCode::random());
    let (client, new) =
        (Device::new(server).client, SignUp::new(&email, &handle, &password, &code));
    let account = client.sign_up(new).await.unwrap();
    account.sync().await.unwrap();
    account
}

async fn space_of(account: &Account) -> Space {
    account.create_space("Bench").await.unwrap()
}

async fn fill(log: &Log, records: usize) {
    let item = json!({ "kind": "login", "password": "secret", "notes": "x".repeat(350) });
    log.put_many(&vec![item; records]).await.unwrap();
    log.sync().await.unwrap();
}

async fn in_turns(work: impl AsyncFn(usize)) -> [Vec<Duration>; 2] {
    let mut times = <[Vec<_>; 2]>::default();
    for turn in 0..200 {
        times[turn % 2].push(timed(work(turn % 2)).await);
    }
    times
}

async fn timed(work: impl Future) -> Duration {
    let started = Instant::now();
    work.await;
    started.elapsed()
}

fn row(work: &str, times: [Vec<Duration>; 2], target: f64) {
    let [ours, reference] = times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    });
    let ratio = ours.div_duration_f64(reference);
    let verdict = if ratio <= target { "met" } else { "MISSED" };
    println!("| {work} | {ours:.1?} | {reference:.1?} | {ratio:.2}× | {target}×: {verdict} |");
}
