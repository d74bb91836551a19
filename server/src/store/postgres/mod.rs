//! PostgreSQL, shared by any number of replicas, which hear of each other's work by LISTEN/NOTIFY.

mod settings;

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPool, PgPoolOptions, PgTransaction};
use sqlx::{Acquire, ConnectOptions, Connection};
use tokio::sync::broadcast;
use tokio::time::timeout;

use super::{Error, Notice, Result};
use crate::lock;

const CHANNEL: &str = "rimfrost_1";
/// For each replica. One of them listens.
const CONNECTIONS: u32 = 16;
/// For a connection or a ping. sqlx sets no deadline and no keep-alive, so a database that vanishes
/// with no word would be awaited for good.
const PATIENCE: Duration = Duration::from_secs(5);

/// An answer promises that the commit is on disk, whatever the cluster's default. A replica that
/// vanishes mid-transaction must not hold its locks for long.
///
/// Every query has an index made for it, and the planner is held to those. One account may hold most
/// of a table, or grow a thousandfold between two `ANALYZE`s, so its estimates are not to be trusted.
const SET_UP: &str = "
    SELECT set_config('synchronous_commit', 'on', false)
        WHERE current_setting('synchronous_commit') = 'off';
    SET default_transaction_isolation = 'read committed';
    SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off;
    SET enable_hashjoin = off; SET enable_mergejoin = off;
    SET join_collapse_limit = 1; SET jit = off;
    SET client_min_messages = warning";
const BEGIN_WRITE: &str = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '60s'";

#[derive(Clone)]
pub(super) struct Postgres {
    pool: Arc<Mutex<PgPool>>,
    notices: broadcast::Sender<Notice>,
}

impl Postgres {
    pub async fn connect(url: &str, notices: broadcast::Sender<Notice>) -> Result<Self> {
        let options = settings::read(url)?;
        // The pool would retry until it timed out, and then not say why.
        timeout(2 * PATIENCE, try_out(&options)).await.map_err(|_| silence())??;
        let pool = PgPoolOptions::new()
            .max_connections(CONNECTIONS)
            .acquire_timeout(PATIENCE)
            // Sooner than a NAT forgets a connection.
            .idle_timeout(Duration::from_mins(1))
            .test_before_acquire(false)
            .before_acquire(|connection, age| {
                Box::pin(async move {
                    if age.idle_for > Duration::from_millis(250) {
                        connection.ping().await?;
                    }
                    Ok(true)
                })
            })
            .after_connect(|connection, _| {
                Box::pin(async move { sqlx::Executor::execute(connection, SET_UP).await.map(drop) })
            })
            .connect_lazy_with(options);
        Ok(Self { pool: Arc::new(Mutex::new(pool)), notices })
    }

    fn pool(&self) -> PgPool {
        lock(&self.pool).clone()
    }

    /// Gives up on every connection. Those that wait for an answer would keep their places.
    fn start_afresh(&self) {
        let mut pool = lock(&self.pool);
        *pool = pool.options().clone().connect_lazy_with((*pool.connect_options()).clone());
    }

    pub async fn read(&self) -> Result<PoolConnection<sqlx::Postgres>> {
        Ok(Box::pin(self.pool().acquire()).await?)
    }

    pub async fn snapshot(&self) -> Result<PgTransaction<'static>> {
        self.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await
    }

    pub async fn begin(&self) -> Result<PgTransaction<'static>> {
        self.begin_with(BEGIN_WRITE).await
    }

    async fn begin_with(&self, statement: &'static str) -> Result<PgTransaction<'static>> {
        Ok(Box::pin(self.pool().begin_with(statement)).await?)
    }

    /// Commits, then notifies. `NOTIFY` inside the transaction would hold a lock on the whole
    /// cluster through the fsync, so that no two commits could share one.
    pub async fn commit(
        self,
        transaction: PgTransaction<'static>,
        news: Vec<Notice>,
    ) -> Result<()> {
        let committed = tokio::spawn(async move {
            transaction.commit().await?;
            if let Err(error) = self.announce(&news).await {
                tracing::warn!(%error, "other replicas will hear of a change late");
            }
            Ok(())
        });
        committed.await.map_err(|_| Error::Closed)?
    }

    async fn announce(&self, news: &[Notice]) -> Result<()> {
        if news.is_empty() {
            return Ok(());
        }
        for notice in news {
            let _ = self.notices.send(*notice);
        }
        let payloads: Vec<_> = news.iter().flat_map(serde_json::to_string).collect();
        let notify = sqlx::query("SELECT pg_notify($1, unnest($2::text[]))");
        notify.bind(CHANNEL).bind(payloads).execute(&self.pool()).await?;
        Ok(())
    }

    pub async fn listen(&self) {
        loop {
            if let Err(error) = self.listen_until_cut_off().await {
                tracing::warn!(%error, "cannot listen for other replicas; trying again");
            }
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    }

    async fn listen_until_cut_off(&self) -> Result<()> {
        let mut listener = PgListener::connect_with(&self.pool()).await?;
        listener.eager_reconnect(false);
        self.answer(listener.listen(CHANNEL)).await?;
        let _ = self.notices.send(Notice::Gap);
        loop {
            let Ok(heard) = timeout(PATIENCE, listener.try_recv()).await else {
                self.answer(listener.acquire().await?.ping()).await?;
                continue;
            };
            let Some(notification) = heard? else { return Ok(()) };
            let notice = serde_json::from_str(notification.payload()).unwrap_or(Notice::Gap);
            let _ = self.notices.send(notice);
        }
    }

    /// Awaits what the database answers at once. Silence is taken to mean that it is gone.
    async fn answer(&self, call: impl Future<Output = sqlx::Result<()>>) -> Result<()> {
        let answered = timeout(PATIENCE, call).await.inspect_err(|_| self.start_afresh());
        Ok(answered.map_err(|_| silence())??)
    }

    /// Closing is a courtesy: all that was acknowledged is on disk.
    pub async fn close(&self) {
        let _ = timeout(Duration::from_secs(1), self.pool().close()).await;
    }
}

async fn try_out(options: &PgConnectOptions) -> sqlx::Result<()> {
    let mut connection = options.connect().await?;
    let encoding: String =
        sqlx::query_scalar("SHOW server_encoding").fetch_one(&mut connection).await?;
    connection.close().await?;
    // SQL_ASCII converts nothing, so it gives back whatever it was given.
    if ["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        return Ok(());
    }
    Err(sqlx::Error::Configuration(
        format!(
            "the database is in {encoding}, which cannot hold every name; \
             make one in UTF-8 with `createdb --encoding=UTF8 --template=template0`"
        )
        .into(),
    ))
}

fn silence() -> Error {
    sqlx::Error::Io(io::Error::new(io::ErrorKind::TimedOut, "it does not answer")).into()
}
