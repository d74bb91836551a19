//! Everything that the server remembers, in SQLite or in PostgreSQL.
//!
//! Queries are methods of [`Db`] and writes are methods of [`Tx`], both in [`tables`]. They hold
//! no rules, and their SQL is the same for both databases unless it says otherwise.

pub mod backup;
pub mod copy;
mod error;
mod faults;
pub mod folder;
mod migrate;
mod postgres;
mod row;
pub mod shelf;
mod sql;
mod sqlite;
pub mod tables;
mod upgrades;

use std::ops::{Deref, DerefMut};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sqlx::pool::PoolConnection;
use tokio::sync::broadcast;

pub use error::{Error, Result};
use postgres::Postgres;
use sqlite::Sqlite;
use tables::{AccountKey, LogKey, SessionId};

/// A database. Clones share its connections.
#[derive(Clone)]
pub struct Store {
    backend: Backend,
    notices: broadcast::Sender<Notice>,
}

#[derive(Clone)]
enum Backend {
    Sqlite(Sqlite),
    Postgres(Postgres),
}

/// A connection to read from.
pub struct Db(Connection);

enum Connection {
    Sqlite(sqlite::Lease),
    Postgres(PoolConnection<sqlx::Postgres>),
    PostgresTransaction(sqlx::PgTransaction<'static>),
}

/// A write transaction. Dropping it rolls it back.
pub struct Tx {
    db: Db,
    effects: Effects,
    ending: Ending,
}

enum Ending {
    Sqlite(sqlite::Ending),
    Postgres(Postgres),
}

/// What must follow a transaction once it is on disk, even if its caller has hung up.
#[derive(Default)]
struct Effects {
    notices: Vec<Notice>,
    /// Plain text was deleted, and must leave the files too.
    scrub: bool,
    /// It stores what users send, so it may not use the disk's reserve.
    is_bulk: bool,
}

/// News for open event streams, on every replica.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notice {
    Committed {
        log: LogKey,
        seq: u64,
    },
    SessionEnded {
        account: AccountKey,
        session: SessionId,
    },
    /// The account's event of this number is a lockout or a new device.
    Alert {
        account: AccountKey,
        number: u64,
    },
    MailQueued,
    /// Its head, its roster or its requests.
    SpaceChanged {
        log: LogKey,
    },
    /// Notices may have been lost.
    Gap,
}

impl Store {
    /// Opens a SQLite file, which must exist but may be empty.
    pub async fn sqlite(file: &Path) -> Result<Self> {
        let notices = broadcast::Sender::new(1024);
        Ok(Self { backend: Backend::Sqlite(Sqlite::open(file, notices.clone()).await?), notices })
    }

    pub async fn postgres(url: &str) -> Result<Self> {
        let notices = broadcast::Sender::new(1024);
        let postgres = Postgres::connect(url, notices.clone()).await?;
        Ok(Self { backend: Backend::Postgres(postgres), notices })
    }

    /// A connection on which each query sees the newest commit.
    pub async fn read(&self) -> Result<Db> {
        Ok(Db(match &self.backend {
            Backend::Sqlite(sqlite) => Connection::Sqlite(sqlite.readers.lend().await?),
            Backend::Postgres(postgres) => Connection::Postgres(postgres.read().await?),
        }))
    }

    /// A connection on which all queries see the same moment.
    pub async fn snapshot(&self) -> Result<Db> {
        Ok(Db(match &self.backend {
            Backend::Sqlite(sqlite) => Connection::Sqlite(sqlite.readers.snapshot().await?),
            Backend::Postgres(postgres) => {
                Connection::PostgresTransaction(postgres.snapshot().await?)
            }
        }))
    }

    /// Starts a transaction. SQLite has one writer, so do nothing slow until it ends.
    pub async fn write(&self) -> Result<Tx> {
        let (connection, ending) = match &self.backend {
            Backend::Sqlite(sqlite) => {
                let (lease, ending) = sqlite.writer.begin().await?;
                (Connection::Sqlite(lease), Ending::Sqlite(ending))
            }
            Backend::Postgres(postgres) => (
                Connection::PostgresTransaction(postgres.begin().await?),
                Ending::Postgres(postgres.clone()),
            ),
        };
        Ok(Tx { db: Db(connection), effects: Effects::default(), ending })
    }

    /// Writes SQLite's file anew, for the rare change that must leave no old value behind. It holds
    /// up every write while it runs, so it is for the start. PostgreSQL has no such means.
    pub async fn vacuum(&self) -> Result<()> {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.vacuum().await,
            Backend::Postgres(_) => Ok(()),
        }
    }

    /// Finishes a scrub that a crash, or another process, may have left undone.
    pub async fn resume_scrub(&self) {
        if let Backend::Sqlite(sqlite) = &self.backend {
            sqlite.writer.scrub().await;
        }
    }

    pub fn notices(&self) -> broadcast::Receiver<Notice> {
        self.notices.subscribe()
    }

    /// Brings in the notices of other replicas, for as long as it is polled.
    pub async fn relay_notices(&self) {
        if let Backend::Postgres(postgres) = &self.backend {
            postgres.listen().await;
        }
    }

    /// Waits for work in hand, and closes every connection.
    pub async fn close(&self) {
        match &self.backend {
            Backend::Sqlite(sqlite) => sqlite.close().await,
            Backend::Postgres(postgres) => postgres.close().await,
        }
    }
}

impl Db {
    fn is_sqlite(&self) -> bool {
        matches!(self.0, Connection::Sqlite(_))
    }

    /// Ends a `SELECT` whose rows nobody else may change. SQLite's one writer needs no lock.
    fn for_update(&self) -> &'static str {
        if self.is_sqlite() { "" } else { " FOR NO KEY UPDATE" }
    }
}

impl Tx {
    /// Has what this transaction wipes taken out of SQLite's WAL too. PostgreSQL has no such means.
    pub fn scrub(&mut self) {
        self.effects.scrub = true;
    }

    /// Returns once the transaction is on disk.
    pub async fn commit(self) -> Result<()> {
        match (self.ending, self.db.0) {
            (Ending::Sqlite(ending), Connection::Sqlite(lease)) => {
                ending.commit(lease, self.effects).await
            }
            (Ending::Postgres(postgres), Connection::PostgresTransaction(transaction)) => {
                postgres.commit(transaction, self.effects.notices).await
            }
            _ => unreachable!("`Store::write` pairs each connection with its own ending"),
        }
    }
}

impl Deref for Tx {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl DerefMut for Tx {
    fn deref_mut(&mut self) -> &mut Db {
        &mut self.db
    }
}
