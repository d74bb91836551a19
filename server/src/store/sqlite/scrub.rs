//! Takes what was wiped out of the WAL, which holds older images of pages.

use sqlx::sqlite::SqliteConnection;
use sqlx::{AssertSqlSafe, Row};

use super::BUSY_TIMEOUT;
use crate::store::Result;

/// Whether it succeeded. Writes would stand still while it waited for readers, so it does not wait.
pub(super) async fn empty_the_wal(connection: &mut SqliteConnection) -> Result<bool> {
    sqlx::raw_sql("PRAGMA busy_timeout = 0").execute(&mut *connection).await?;
    let outcome = sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").fetch_one(&mut *connection).await;
    let patient = format!("PRAGMA busy_timeout = {}", BUSY_TIMEOUT.as_millis());
    sqlx::raw_sql(AssertSqlSafe(patient)).execute(connection).await?;
    Ok(outcome?.try_get::<i64, _>(0)? == 0)
}
