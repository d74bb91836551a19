use rimfrost_shared::wire::AccountEvent;

use super::AccountKey;
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Notice, Result, Tx};

impl Db {
    /// Newest first.
    pub async fn events(&mut self, account: AccountKey) -> Result<Vec<AccountEvent>> {
        let query = "SELECT at, kind, label, address FROM events
                     WHERE account = $1 ORDER BY number DESC";
        sql!(query, account).all(self, read).await
    }

    pub async fn event(
        &mut self,
        account: AccountKey,
        number: u64,
    ) -> Result<Option<AccountEvent>> {
        let query =
            "SELECT at, kind, label, address FROM events WHERE account = $1 AND number = $2";
        sql!(query, account, number).optional(self, read).await
    }

    /// The newest event's number, or 0.
    pub async fn last_event(&mut self, account: AccountKey) -> Result<u64> {
        let query = "SELECT coalesce(max(number), 0) FROM events WHERE account = $1";
        sql!(query, account).one(self, Row::take).await
    }
}

impl Tx {
    /// Has open event streams hear of a locked account's newest event.
    pub async fn announce_last_event(&mut self, account: AccountKey) -> Result<()> {
        let number = self.last_event(account).await?;
        self.effects.notices.push(Notice::Alert { account, number });
        Ok(())
    }

    /// Adds an event to a locked account, and drops all but the `keep` newest of its kind.
    pub async fn add_event(
        &mut self,
        account: AccountKey,
        event: AccountEvent,
        keep: u32,
    ) -> Result<()> {
        let AccountEvent { at, kind, device, address } = event;
        let insert = "
            INSERT INTO events (account, number, at, kind, label, address)
            SELECT $1, coalesce(max(number), 0) + 1, $2, $3, $4, $5 FROM events WHERE account = $1";
        sql!(insert, account, at, kind.as_str(), device, address).run(self).await?;
        let trim = "
            DELETE FROM events WHERE account = $1 AND kind = $2 AND number <=
            (SELECT number FROM events WHERE account = $1 AND kind = $2
             ORDER BY number DESC LIMIT 1 OFFSET $3)";
        sql!(trim, account, kind, keep).run(self).await.map(drop)
    }
}

pub(super) fn read(row: &mut Row) -> Result<AccountEvent> {
    Ok(AccountEvent {
        at: row.take()?,
        kind: row.take()?,
        device: row.take()?,
        address: row.take()?,
    })
}
