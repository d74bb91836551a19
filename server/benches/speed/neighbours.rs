//! A quiet account's pushes and pulls, while another does the heaviest things that it can.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use crate::http::{Connection, timed};
use crate::report::{figure, heading, megabytes, millis, percentile, row, verdict};
use crate::subjects::{Rimfrost, Subject};
use crate::support::*;

const LISTINGS: usize = 100_000;
const A_WHILE: Duration = Duration::from_secs(4);
const TIMES_IDLE: f64 = 5.0;

struct Quiet {
    user: User,
    connection: Connection,
    idle: [f64; 2],
}

pub async fn beside_a_heavy_account() {
    let server = Rimfrost::start(Storage::new(Backend::Sqlite));
    let (user, mut heavy) = (server.join().await, server.join().await);
    let listing = |n: usize| json!({"title": format!("Activity number {n}"), "tags": [format!("tag{}", n % 10), "all"]});
    let mut ids = Vec::new();
    for thousand in 0..LISTINGS / 1000 {
        ids = heavy.publish((thousand * 1000..(thousand + 1) * 1000).map(listing)).await;
    }
    let email = heavy.made_with["email"].as_str().unwrap().to_owned();
    let users = async |verb| server.storage.command(&["users", verb, &email]).await.unwrap();

    let mut quiet = Quiet { connection: server.connect(&user).await, user, idle: [0.0; 2] };
    quiet.idle = quiet.during(sleep(2 * A_WHILE)).await;
    heading(&["While another account", "Push, 99th percentile", "Pull, 99th percentile", "Target"]);
    row(&["Is idle", &figure(quiet.idle[0], "ms"), &figure(quiet.idle[1], "ms"), ""]);

    let mut connection = server.connect(&heavy).await;
    let edit = async || {
        let title = format!("Edit {}", heavy.seq);
        let edited = json!({"record_id": ids[0], "visibility": "semi", "title": title});
        let body = heavy.commit(json!({"publish": [edited]})).to_string();
        connection.call(Rimfrost::PUSH, body.into()).await;
        heavy.seq += 1;
    };
    quiet.report("Edits one of its 100,000 listings, without a pause", for_a_while(edit)).await;

    let history = "INSERT INTO commits SELECT log, seq + n, randomblob(16), 0 FROM numbers, heads WHERE listing_count > 0";
    server.storage.sql_for_each(1_000_000, history);
    server.storage.sql("UPDATE heads SET seq = seq + 1000000 WHERE listing_count > 0");
    let path = format!("/api/sync?since={}", heavy.seq);
    let pull = async || drop(connection.get(&path).await);
    quiet.report("Pulls a million commit ids, without a pause", for_a_while(pull)).await;

    let before = megabytes(server.pid(), "VmRSS");
    let mut held = 0.0;
    let stall = async {
        let body = vec![b' '; 8_000_000];
        let _open = join_all((0..60).map(|_| unfinished_push(&heavy, &body))).await;
        sleep(A_WHILE).await;
        held = megabytes(server.pid(), "VmRSS") - before;
    };
    quiet.report("Leaves 60 pushes of 8 MB unfinished", stall).await;

    let streams = async {
        let mut open = Vec::new();
        for _ in 0..763 {
            open.push(heavy.try_events("/api/sync/events").await);
        }
        sleep(A_WHILE).await;
    };
    quiet.report("Asks for 763 event streams", streams).await;

    quiet.report("Is disabled, which hides those listings", users("disable")).await;
    let mut reader = server.connect(&server.join().await).await;
    let mut pages = Vec::new();
    let read = async || pages.push(millis(timed(reader.get("/api/activities")).await));
    quiet.report("Reads the board past them, without a pause", for_a_while(read)).await;
    quiet.report("Is deleted, with its 100,000 records", users("delete")).await;

    let guess = async |number| {
        let proof = json!({"email": format!("{number}@example.org"), "auth_verifier": bytes(32)});
        server.process.post("/api/auth/login", &proof).await
    };
    let burst = timeout(A_WHILE, join_all((0..300).map(guess)));
    quiet.report("Starts 300 sign-ins at once", burst).await;

    heading(&["Meanwhile", "Rimfrost"]);
    row(&["Memory that the unfinished pushes held", &figure(held, "MB")]);
    row(&["A page of the board past the hidden listings", &figure(percentile(&pages, 50), "ms")]);
}

impl Quiet {
    async fn report(&mut self, what: &str, work: impl Future) {
        let loaded = self.during(work).await;
        let times = [0, 1].map(|index| loaded[index] / self.idle[index]);
        let cell = |index: usize| format!("{}, {:.1}×", figure(loaded[index], "ms"), times[index]);
        let met = times.iter().all(|&times| times <= TIMES_IDLE);
        row(&[what, &cell(0), &cell(1), &verdict(&format!("{TIMES_IDLE}×"), met)]);
    }

    /// The 99th percentiles of a one-record push, and of the pull that fetches it.
    async fn during(&mut self, work: impl Future) -> [f64; 2] {
        let (is_over, mut delays) = (std::cell::Cell::new(false), [Vec::new(), Vec::new()]);
        let sync = async {
            while !is_over.get() {
                let (news, body) = (Rimfrost::news(&self.user), Rimfrost::write(&mut self.user, 1));
                delays[0].push(millis(timed(self.connection.call(Rimfrost::PUSH, body)).await));
                delays[1].push(millis(timed(self.connection.get(&news)).await));
                sleep(Duration::from_millis(5)).await;
            }
        };
        tokio::join!(sync, async {
            work.await;
            is_over.set(true);
        });
        delays.map(|delays| percentile(&delays, 99))
    }
}

async fn for_a_while(mut work: impl AsyncFnMut()) {
    let started = std::time::Instant::now();
    while started.elapsed() < A_WHILE {
        work().await;
    }
}

async fn unfinished_push(user: &User, body: &[u8]) -> TcpStream {
    let head = format!(
        "POST /api/sync HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {}\r\nContent-Length: {}\r\n\r\n",
        user.tokens["token"].as_str().unwrap(),
        body.len() + 1
    );
    let mut stream = TcpStream::connect(&user.address).await.unwrap();
    stream.write_all(head.as_bytes()).await.unwrap();
    // The server may refuse it, and hang up.
    let _ = stream.write_all(body).await;
    stream
}
