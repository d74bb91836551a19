//! Writing the whole database anew, for the rare change that must leave no old value behind.

use sqlx::ConnectOptions;
use sqlx::sqlite::SqliteConnectOptions;

use super::row::Row;
use super::sql::sql;
use super::{Result, Store};

impl Store {
    /// Holds up every write while it runs, so it is for the start. PostgreSQL has no such means.
    pub async fn vacuum(&self) -> Result<()> {
        let mut db = self.read().await?;
        if !db.is_sqlite() {
            return Ok(());
        }
        let file = sql!("SELECT file FROM pragma_database_list WHERE name = 'main'");
        let file: String = file.one(&mut db, Row::take).await?;
        // A connection of its own, because the writer is always inside a transaction.
        let mut connection = SqliteConnectOptions::new().filename(file).connect().await?;
        sqlx::raw_sql("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)").execute(&mut connection).await?;
        Ok(sqlx::Connection::close(connection).await?)
    }
}
