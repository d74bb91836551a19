//! SQLite in WAL mode: a few readers, and one writer that commits transactions in groups.

mod readers;
mod reserve;
mod writer;

use std::ops::{Deref, DerefMut};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteJournalMode, SqliteSynchronous};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection};
use tokio::sync::broadcast;

use super::row::Row;
use super::sql::sql;
use super::{Db, Notice, Result};
use readers::Readers;
use reserve::Reserve;
pub(super) use writer::Ending;
use writer::Writer;

/// How long to wait for another process, such as an operator's command.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Sqlite {
    pub readers: Readers,
    pub writer: Writer,
    options: Arc<SqliteConnectOptions>,
}

impl Sqlite {
    pub async fn open(file: &Path, notices: broadcast::Sender<Notice>) -> Result<Self> {
        let options = SqliteConnectOptions::new()
            .filename(file)
            .synchronous(SqliteSynchronous::Full)
            .busy_timeout(BUSY_TIMEOUT)
            .pragma("secure_delete", "ON")
            // A container may have no /tmp, and nothing of the data belongs there.
            .pragma("temp_store", "MEMORY")
            .pragma("trusted_schema", "OFF")
            .row_buffer_size(256)
            .disable_statement_logging();
        Self::connect(options, notices).await
    }

    /// The same file again, with foreign keys off: with them on, dropping a table in order to
    /// rebuild it would delete every row that refers to it.
    pub async fn for_migrating(&self, notices: broadcast::Sender<Notice>) -> Result<Self> {
        Self::connect((*self.options).clone().foreign_keys(false), notices).await
    }

    async fn connect(
        options: SqliteConnectOptions,
        notices: broadcast::Sender<Notice>,
    ) -> Result<Self> {
        let reserve = Reserve::beside(options.get_filename());
        // Even opening takes some room.
        reserve.iter().for_each(Reserve::release);
        let mut connection = options
            .clone()
            .journal_mode(SqliteJournalMode::Wal)
            .pragma("journal_size_limit", "16777216")
            .statement_cache_capacity(200)
            .pragma("cache_size", "-8192")
            .connect()
            .await?;
        // The writer does its own waiting.
        run(&mut connection, "PRAGMA busy_timeout = 0").await?;
        reserve.iter().for_each(Reserve::refill);
        Ok(Self {
            writer: Writer::start(connection, notices, reserve),
            readers: Readers::new(options.clone()),
            options: options.into(),
        })
    }

    /// Writes the file anew, in the form that can give space back.
    pub async fn vacuum(&self) -> Result<()> {
        // The copy is as large as the database, so it goes beside it.
        let file = std::path::absolute(self.options.get_filename()).map_err(sqlx::Error::Io)?;
        let dir = file.with_file_name("").to_string_lossy().replace('\'', "''");
        let rewrite = format!(
            "PRAGMA temp_store = FILE; PRAGMA temp_store_directory = '{dir}';
             PRAGMA auto_vacuum = INCREMENTAL; VACUUM; PRAGMA temp_store_directory = ''"
        );
        // A connection of its own, because the writer is always inside a transaction.
        let mut connection = self.options.connect().await?;
        sqlx::raw_sql(AssertSqlSafe(rewrite)).execute(&mut connection).await?;
        connection.close().await?;
        self.writer.scrub().await;
        Ok(())
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writer.close().await;
    }
}

/// What SQLite's own checks find wrong.
pub(super) async fn faults(db: &mut Db) -> Result<Vec<String>> {
    let mut faults: Vec<String> = sql!("PRAGMA integrity_check(20)").all(db, Row::take).await?;
    faults.retain(|line| line != "ok");
    for table in orphaned(db).await? {
        faults.push(format!("{table} has rows that belong to no account"));
    }
    Ok(faults)
}

/// Whether the file has the form that can give space back.
pub(super) async fn can_shrink(db: &mut Db) -> Result<bool> {
    sql!("SELECT auto_vacuum = 2 FROM pragma_auto_vacuum").one(db, Row::take).await
}

/// The tables with rows that break a foreign key.
pub(super) async fn orphaned(db: &mut Db) -> Result<Vec<String>> {
    sql!("SELECT DISTINCT \"table\" FROM pragma_foreign_key_check").all(db, Row::take).await
}

type GiveBack = Box<dyn FnOnce(SqliteConnection) + Send + Sync>;

/// A borrowed connection, which goes home when dropped.
pub(super) struct Lease(Option<(SqliteConnection, GiveBack)>);

impl Lease {
    fn new(
        connection: SqliteConnection,
        give_back: impl FnOnce(SqliteConnection) + Send + Sync + 'static,
    ) -> Self {
        Self(Some((connection, Box::new(give_back))))
    }
}

impl Deref for Lease {
    type Target = SqliteConnection;

    fn deref(&self) -> &SqliteConnection {
        &self.0.as_ref().expect("a lease holds its connection until it is dropped").0
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut SqliteConnection {
        &mut self.0.as_mut().expect("a lease holds its connection until it is dropped").0
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if let Some((connection, give_back)) = self.0.take() {
            give_back(connection);
        }
    }
}

/// Runs statements that take no values. They are prepared once for each connection.
async fn run(connection: &mut SqliteConnection, statements: &'static str) -> Result<()> {
    sqlx::query(statements).execute(connection).await?;
    Ok(())
}
