//! Write load that remembers what was acknowledged, so that a loss can be shown.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use serde_json::{Value, json};
use tokio::task::JoinSet;

use super::{Client, User, eventually, record};

pub struct Writers {
    tasks: JoinSet<Written>,
    acknowledged: Arc<AtomicU64>,
    stopping: Arc<AtomicBool>,
}

/// The commits that one account sent, in order. All but perhaps the last were acknowledged.
pub struct Written {
    pub user: User,
    sent: Vec<Value>,
}

impl Writers {
    /// Each repeats a commit until it is acknowledged, as a client does.
    pub async fn start(server: &Client, accounts: usize) -> Self {
        let mut writers =
            Self { tasks: JoinSet::new(), acknowledged: Arc::default(), stopping: Arc::default() };
        for number in 0..accounts {
            let user = User::join(server, &format!("writer{number}")).await;
            writers.tasks.spawn(write(
                user,
                writers.acknowledged.clone(),
                writers.stopping.clone(),
            ));
        }
        writers
    }

    /// Waits until this many more commits are acknowledged.
    pub async fn progress(&self, commits: u64) {
        let goal = self.acknowledged.load(Relaxed) + commits;
        eventually("writes go on", async || self.acknowledged.load(Relaxed) >= goal).await;
    }

    pub async fn stop(self) -> Vec<Written> {
        self.stopping.store(true, Relaxed);
        self.tasks.join_all().await
    }
}

async fn write(mut user: User, acknowledged: Arc<AtomicU64>, stopping: Arc<AtomicBool>) -> Written {
    let mut sent = Vec::new();
    while !stopping.load(Relaxed) {
        if sent.len() as u64 == user.seq {
            let records = Vec::from_iter((0..[1, 5][sent.len() % 2]).map(|_| record(512)));
            sent.push(user.commit(json!({"records": records})));
        }
        match user.try_send("POST", "/api/sync", sent.last().unwrap().to_string()).await {
            Ok(reply) if reply.status < 502 => {
                user.seq += 1;
                assert_eq!(reply.is(200)["seq"], user.seq);
                acknowledged.fetch_add(1, Relaxed);
            }
            _ => tokio::time::sleep(Duration::from_millis(20)).await,
        }
    }
    Written { user, sent }
}

impl Written {
    /// Checks that `reader` sees whole commits, exactly as they were sent, and gives their number.
    pub async fn whole_commits(&self, reader: &Client) -> u64 {
        let reader = User { client: reader.clone(), ..self.user.clone() };
        let last = reader.pages("/api/sync?since=0&").await.pop().unwrap();
        let landed = &self.sent[..last["head"]["seq"].as_u64().unwrap() as usize];
        let ids: Value = landed.iter().map(|commit| commit["commit_id"].clone()).collect();
        let records: Value =
            landed.iter().flat_map(|c| c["records"].as_array().unwrap().clone()).collect();
        assert!(last["commit_ids"] == ids);
        assert!(landed.last().is_none_or(|commit| commit["head"] == last["head"]));
        assert!(reader.all("/api/sync?", "records").await == records);
        landed.len() as u64
    }

    pub async fn assert_none_lost(&self, server: &Client) {
        assert!(self.whole_commits(&self.user.at(server)).await >= self.user.seq);
    }
}
