//! Work that spans the tables.

use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

impl Db {
    pub async fn ping(&mut self) -> Result<()> {
        sql!("SELECT count(*) FROM migrations").one(self, |_| Ok(())).await
    }
}

impl Tx {
    pub async fn drop_expired(&mut self, now: i64, oldest_event: i64) -> Result<()> {
        for table in ["sessions", "throttles", "invites", "spent_links"] {
            sql!(format!("DELETE FROM {table} WHERE expires_at <= $1"), now).run(self).await?;
        }
        self.dismiss_expired_guests(now).await?;
        sql!("DELETE FROM events WHERE at < $1", oldest_event).run(self).await.map(drop)
    }
}
