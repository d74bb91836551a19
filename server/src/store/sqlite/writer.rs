//! Group commit. One task owns the writing connection and lends it to one transaction after
//! another. Those that were waiting share a `COMMIT`, and so an fsync; savepoints keep them apart.

use std::time::{Duration, Instant};

use sqlx::Connection;
use sqlx::sqlite::SqliteConnection;
use tokio::sync::{broadcast, mpsc, oneshot};

use super::reserve::Reserve;
use super::{BUSY_TIMEOUT, Lease, run};
use crate::store::{Effects, Error, Notice, Result};

/// The most transactions in one commit, which bounds how long the first of them waits.
const GROUP_SIZE: usize = 64;
/// A reader holds a scrub up. The caller waits for a short one: this many times, this long.
const SCRUB_PATIENCE: (u32, Duration) = (20, Duration::from_millis(5));
/// How often a scrub is taken up again after that.
const SCRUB_RETRY: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(in crate::store) struct Writer(mpsc::UnboundedSender<Request>);

/// The means to commit a transaction.
pub(in crate::store) struct Ending {
    writer: Writer,
    keep: oneshot::Sender<Keep>,
}

/// A transaction's word that its changes are to be kept.
struct Keep {
    effects: Effects,
    on_disk: oneshot::Sender<Result<()>>,
}

type Borrower = oneshot::Sender<Result<(Lease, oneshot::Sender<Keep>)>>;

enum Request {
    Begin(Borrower),
    Scrub(oneshot::Sender<bool>),
    Close,
}

impl Writer {
    pub(super) fn start(
        connection: SqliteConnection,
        notices: broadcast::Sender<Notice>,
        reserve: Option<Reserve>,
    ) -> Self {
        let (sender, requests) = mpsc::unbounded_channel();
        tokio::spawn(Task { requests, notices, reserve, scrub_due: false }.serve(connection));
        Self(sender)
    }

    pub async fn begin(&self) -> Result<(Lease, Ending)> {
        let (borrower, turn) = oneshot::channel();
        self.0.send(Request::Begin(borrower)).map_err(|_| Error::Closed)?;
        let (lease, keep) = turn.await.map_err(|_| Error::Closed)??;
        Ok((lease, Ending { writer: self.clone(), keep }))
    }

    /// Empties the WAL: by the time it returns, or else as soon as the readers let it.
    pub async fn scrub(&self) {
        let (tries, pause) = SCRUB_PATIENCE;
        for _ in 0..tries {
            let (done, outcome) = oneshot::channel();
            if self.0.send(Request::Scrub(done)).is_err() || outcome.await != Ok(false) {
                return;
            }
            tokio::time::sleep(pause).await;
        }
    }

    pub async fn close(&self) {
        let _ = self.0.send(Request::Close);
        self.0.closed().await;
    }
}

impl Ending {
    pub async fn commit(self, lease: Lease, effects: Effects) -> Result<()> {
        let (scrub, (on_disk, outcome)) = (effects.scrub, oneshot::channel());
        self.keep.send(Keep { effects, on_disk }).map_err(|_| Error::Closed)?;
        drop(lease);
        outcome.await.map_err(|_| Error::Closed)??;
        if scrub {
            self.writer.scrub().await;
        }
        Ok(())
    }
}

struct Task {
    requests: mpsc::UnboundedReceiver<Request>,
    notices: broadcast::Sender<Notice>,
    reserve: Option<Reserve>,
    scrub_due: bool,
}

impl Task {
    async fn serve(mut self, mut connection: SqliteConnection) -> Option<()> {
        let mut next = None;
        let mut retry = tokio::time::interval(SCRUB_RETRY);
        retry.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        loop {
            let request = match next.take() {
                Some(request) => request,
                None => tokio::select! {
                    request = self.requests.recv() => request.unwrap_or(Request::Close),
                    _ = retry.tick(), if self.scrub_due => {
                        self.scrub(&mut connection).await;
                        continue;
                    }
                },
            };
            match request {
                Request::Begin(first) => match self.reserve.clone().filter(Reserve::is_tight) {
                    None => (connection, next) = self.group(connection, first).await?,
                    Some(reserve) => connection = self.alone(connection, first, &reserve).await?,
                },
                Request::Scrub(done) => {
                    self.scrub(&mut connection).await;
                    let _ = done.send(!self.scrub_due);
                }
                Request::Close => break,
            }
        }
        self.reserve.iter().for_each(Reserve::release);
        let closed = connection.close().await.ok();
        self.reserve.iter().for_each(Reserve::refill);
        closed
    }

    async fn scrub(&mut self, connection: &mut SqliteConnection) {
        self.reserve.iter().for_each(Reserve::release);
        let emptied = empty_the_wal(connection).await;
        if let (Err(error), false) = (&emptied, self.scrub_due) {
            tracing::warn!(%error, "the WAL, which may hold withdrawn listings, is not yet emptied");
        }
        self.scrub_due = !matches!(emptied, Ok(true));
        self.reserve.iter().for_each(Reserve::refill);
    }

    /// Runs one transaction on a disk that is nearly full, with the WAL emptied before and after.
    async fn alone(
        &mut self,
        mut connection: SqliteConnection,
        borrower: Borrower,
        reserve: &Reserve,
    ) -> Option<SqliteConnection> {
        reserve.release();
        let _ = empty_the_wal(&mut connection).await;
        if let Err(error) = begin(&mut connection).await {
            reserve.refill();
            let _ = borrower.send(Err(error));
            return Some(connection);
        }
        let (mut connection, keep) = lend(connection, borrower).await?;
        let outcome = match &keep {
            None => Err(Error::Interrupted),
            Some(keep) if keep.effects.is_bulk && !fits(&mut connection, reserve).await => {
                Err(Error::Full)
            }
            Some(_) => run(&mut connection, "COMMIT").await,
        };
        self.conclude(&mut connection, Vec::from_iter(keep), outcome).await;
        let _ = empty_the_wal(&mut connection).await;
        reserve.refill();
        Some(connection)
    }

    /// Runs one group. Gives back the connection, and a request that it took but did not serve.
    async fn group(
        &mut self,
        mut connection: SqliteConnection,
        mut borrower: Borrower,
    ) -> Option<(SqliteConnection, Option<Request>)> {
        if let Err(error) = begin(&mut connection).await {
            let _ = borrower.send(Err(error));
            return Some((connection, None));
        }
        let mut kept = Vec::new();
        let (outcome, unserved) = loop {
            let keep;
            (connection, keep) = lend(connection, borrower).await?;
            let undone = match keep {
                // The first of a group has no savepoint, so a lone transaction pays for none.
                None if kept.is_empty() => {
                    let _ = run(&mut connection, "ROLLBACK").await;
                    return Some((connection, None));
                }
                None => run(&mut connection, "ROLLBACK TO member").await,
                Some(keep) => {
                    kept.push(keep);
                    Ok(())
                }
            };
            // A full disk or an I/O error makes SQLite roll back the whole group by itself.
            if undone.is_err() {
                break (Err(Error::Interrupted), None);
            }
            match self.requests.try_recv() {
                Ok(Request::Begin(next)) if kept.len() < GROUP_SIZE => borrower = next,
                other => break (run(&mut connection, "COMMIT").await, other.ok()),
            }
            let savepoint = if kept.len() == 1 {
                "SAVEPOINT member"
            } else {
                "RELEASE member; SAVEPOINT member"
            };
            if let Err(error) = run(&mut connection, savepoint).await {
                break (Err(error), Some(Request::Begin(borrower)));
            }
        };
        self.conclude(&mut connection, kept, outcome).await;
        Some((connection, unserved))
    }

    async fn conclude(
        &mut self,
        connection: &mut SqliteConnection,
        kept: Vec<Keep>,
        outcome: Result<()>,
    ) {
        if outcome.is_err() {
            let _ = run(connection, "ROLLBACK").await;
        } else {
            for notice in kept.iter().flat_map(|keep| &keep.effects.notices) {
                let _ = self.notices.send(*notice);
            }
            self.scrub_due |= kept.iter().any(|keep| keep.effects.scrub);
        }
        for keep in kept {
            let _ = keep.on_disk.send(outcome.clone());
        }
    }
}

/// Waits for another process. SQLite's own pauses soon grow too long to find a gap in its work.
async fn begin(connection: &mut SqliteConnection) -> Result<()> {
    let started = Instant::now();
    loop {
        match run(connection, "BEGIN IMMEDIATE").await {
            Err(error) if error.is_busy() && started.elapsed() < BUSY_TIMEOUT => {
                tokio::time::sleep((started.elapsed() / 16).min(Duration::from_millis(20))).await;
            }
            outcome => return outcome,
        }
    }
}

/// Takes older images of pages, and so what was wiped, out of the WAL. False if a reader needs them.
async fn empty_the_wal(connection: &mut SqliteConnection) -> Result<bool> {
    let is_busy = sqlx::query_scalar::<_, bool>("PRAGMA wal_checkpoint(TRUNCATE)");
    Ok(!is_busy.fetch_one(connection).await?)
}

async fn fits(connection: &mut SqliteConnection, reserve: &Reserve) -> bool {
    let size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
    sqlx::query_scalar(size).fetch_one(connection).await.is_ok_and(|bytes| reserve.allows(bytes))
}

/// Lends the connection until the lease is dropped. `None` means that the runtime is ending.
async fn lend(
    connection: SqliteConnection,
    borrower: Borrower,
) -> Option<(SqliteConnection, Option<Keep>)> {
    let (give_back, returned) = oneshot::channel();
    let (keep, mut verdict) = oneshot::channel();
    let lease = Lease::new(connection, |connection| drop(give_back.send(connection)));
    drop(borrower.send(Ok((lease, keep))));
    Some((returned.await.ok()?, verdict.try_recv().ok()))
}
