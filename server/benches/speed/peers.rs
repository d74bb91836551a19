//! The same work on each server, in turns, so that a busy moment hits all alike.

use std::time::Duration;

use futures_util::future::join_all;
use hyper::body::Bytes;

use crate::floor::Floor;
use crate::http::{Connection, timed};
use crate::report::{figure, heading, median, megabytes, millis, row, verdict};
use crate::subjects::{Atuin, Rimfrost, Subject, TEXT_BYTES};
use crate::support::{Backend, Cluster, Storage};

const ROUNDS: usize = 5;
const CLIENTS: usize = 32;
const SINGLE_WRITES: usize = 500;

/// Each kind of work, with its unit and how many times better than atuin-server it should be.
const WORK: [(&str, &str, f64); 6] = [
    ("Upload of 10,000 records", "ms", 3.0),
    ("Download of 10,000 records", "ms", 2.0),
    ("\"Anything new?\" at 10,000 records, 32 connections", "a second", 10.0),
    ("Single durable writes, one client", "a second", 1.0),
    ("The same from 32 accounts at once", "a second", 5.0),
    ("Idle memory", "MB", 1.0),
];

type Round = [f64; WORK.len()];

pub async fn compare() {
    let (mut ours, mut theirs, mut floors) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.push(round(&Rimfrost::start(Storage::new(Backend::Sqlite))).await);
        theirs.push(round(&Atuin::start().await).await);
        floors.push(floor_round());
    }
    heading(&["Work", "Rimfrost", "atuin-server", "Bare SQLite", "Times better", "Target"]);
    for (index, (work, unit, target)) in WORK.into_iter().enumerate() {
        let [ours, theirs] = [&ours, &theirs].map(|rounds| middle(rounds, index));
        let ratio = if unit == "a second" { ours / theirs } else { theirs / ours };
        let floor = floor_cell(&floors, index, unit);
        let verdict = verdict(&format!("{target}×"), ratio >= target);
        row(&[
            work,
            &figure(ours, unit),
            &figure(theirs, unit),
            &floor,
            &format!("{ratio:.2}×"),
            &verdict,
        ]);
    }
    against_the_floor(&ours, &floors);
}

/// The same without atuin-server, which takes long to build.
pub async fn alone() {
    let (mut ours, mut floors) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        ours.push(round(&Rimfrost::start(Storage::new(Backend::Sqlite))).await);
        floors.push(floor_round());
    }
    heading(&["Work", "Rimfrost", "Bare SQLite"]);
    for (index, (work, unit, _)) in WORK.into_iter().enumerate() {
        row(&[work, &figure(middle(&ours, index), unit), &floor_cell(&floors, index, unit)]);
    }
    against_the_floor(&ours, &floors);
}

fn floor_round() -> Round {
    let mut floor = Floor::start();
    let (upload, download) = (millis(floor.write(10, 1000)), millis(floor.read()));
    let singles = rate(SINGLE_WRITES, floor.write(SINGLE_WRITES, 1));
    [upload, download, f64::NAN, singles, f64::NAN, f64::NAN]
}

fn floor_cell(floors: &[Round], index: usize, unit: &str) -> String {
    let floor = middle(floors, index);
    if floor.is_nan() { String::new() } else { figure(floor, unit) }
}

fn against_the_floor(ours: &[Round], floors: &[Round]) {
    heading(&["Against bare SQLite", "Times slower", "Target"]);
    at_most("Upload of 10,000 records", middle(ours, 0) / middle(floors, 0), 2.0);
}

fn at_most(what: &str, times: f64, target: f64) {
    row(&[what, &format!("{times:.2}×"), &verdict(&format!("{target}×"), times <= target)]);
}

pub async fn on_postgres() {
    let (cluster, mut rounds) = (Cluster::start("shared_buffers = 128MB"), Vec::new());
    for _ in 0..3 {
        rounds.push(round(&Rimfrost::start(Storage::at(Some(cluster.database())))).await);
    }
    heading(&["Work", "One replica on PostgreSQL"]);
    for (index, (work, unit, _)) in WORK.into_iter().enumerate() {
        row(&[work, &figure(middle(&rounds, index), unit)]);
    }
    let url = cluster.database();
    let server = Rimfrost::start(Storage::at(Some(url.clone())));
    upload(&server, &mut server.join().await, 10).await;
    let size = cluster
        .run("psql", &["-XAtd", &url, "-c", "SELECT pg_total_relation_size('records') / 10000"]);
    row(&["Disk for one record, with its indexes", &format!("{} bytes", size.trim())]);

    let mut uploads = [Vec::new(), Vec::new(), Vec::new()];
    for _ in 0..3 {
        let cases = [(None, 10), (Some(cluster.database()), 10), (Some(cluster.database()), 100)];
        for (times, (url, thousands)) in uploads.iter_mut().zip(cases) {
            let server = Rimfrost::start(Storage::at(url));
            times.push(millis(upload(&server, &mut server.join().await, thousands).await));
        }
    }
    let [sqlite, small, large] = uploads.map(|times| median(&times));
    let [on_sqlite, of_small, of_large] = [sqlite, small, large].map(|time| figure(time, "ms"));
    heading(&["Upload to PostgreSQL", "Times slower", "Target"]);
    at_most(
        &format!("10,000 records in {of_small}, against {on_sqlite} on SQLite"),
        small / sqlite,
        2.5,
    );
    at_most(&format!("100,000 records in {of_large}, against 10,000"), large / small, 12.0);
}

fn middle(rounds: &[Round], index: usize) -> f64 {
    median(&Vec::from_iter(rounds.iter().map(|round| round[index])))
}

fn rate(count: usize, time: Duration) -> f64 {
    count as f64 / time.as_secs_f64()
}

/// On a fresh server. Idle memory is read a moment after one account has signed up.
async fn round<S: Subject>(server: &S) -> Round {
    let mut account = server.join().await;
    tokio::time::sleep(Duration::from_millis(500)).await;
    let idle = megabytes(server.pid(), "VmRSS");

    let upload = upload(server, &mut account, 10).await;
    let (mut connection, mut pages) = (server.connect(&account).await, Vec::new());
    let download = timed(async { pages = S::download(&account, &mut connection).await }).await;
    assert!(pages.iter().flatten().map(Bytes::len).sum::<usize>() > 10_000 * TEXT_BYTES * 4 / 3);

    let news = ask_for_news(server, &account).await;
    let alone = write_singly(server, 1, SINGLE_WRITES).await;
    let together = write_singly(server, CLIENTS, 60).await;
    [millis(upload), millis(download), news, alone, together, idle]
}

pub async fn upload<S: Subject>(
    server: &S,
    account: &mut S::Account,
    thousands: usize,
) -> Duration {
    let bodies = (0..thousands).map(|_| S::write(account, 1000)).collect();
    timed(send_all::<S>((server.connect(account).await, bodies))).await
}

async fn send_all<S: Subject>((mut connection, bodies): (Connection, Vec<Bytes>)) {
    for body in bodies {
        connection.call(S::PUSH, body).await;
    }
}

async fn ask_for_news<S: Subject>(server: &S, account: &S::Account) -> f64 {
    let connections = join_all((0..CLIENTS).map(|_| server.connect(account))).await;
    let (path, started) = (S::news(account), std::time::Instant::now());
    let ask = |mut connection: Connection| {
        let path = path.clone();
        tokio::spawn(async move {
            let mut answers = 0;
            while started.elapsed() < Duration::from_secs(1) {
                connection.get(&path).await;
                answers += 1;
            }
            answers
        })
    };
    let answers = join_all(connections.into_iter().map(ask)).await;
    rate(answers.into_iter().map(Result::unwrap).sum(), started.elapsed())
}

async fn write_singly<S: Subject>(server: &S, accounts: usize, writes: usize) -> f64 {
    let prepare = async |_| {
        let mut account = server.join().await;
        let bodies = (0..writes).map(|_| S::write(&mut account, 1)).collect();
        (server.connect(&account).await, bodies)
    };
    let mut clients = Vec::new();
    // Four at a time: atuin-server hashes every sign-up at once.
    for group in Vec::from_iter(0..accounts).chunks(4) {
        clients.extend(join_all(group.iter().map(prepare)).await);
    }
    rate(accounts * writes, timed(join_all(clients.into_iter().map(send_all::<S>))).await)
}
