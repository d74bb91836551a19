//! Work that grows with a log, done a little at a time so that others get their turns.
//!
//! A sweep brings a log's rows into line with what is true of it now. If its head is gone, they are
//! deleted. Otherwise its listings are hidden or shown, as its account is disabled or not.

use super::{LogKey, Position};
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

// One step. Each takes about as long as a few pushes, and fits in the reserve of a full disk.
const LISTINGS: u32 = 48;
const RECORDS: u32 = 64;
const RECORD_BYTES: u64 = 128 * 1024;
const COMMITS: u32 = 1024;

impl Db {
    pub async fn sweeps_due(&mut self) -> Result<Vec<LogKey>> {
        sql!("SELECT log FROM sweeps").all(self, Row::take).await
    }
}

impl Tx {
    /// Ends a log. A sweep deletes its rows.
    pub async fn drop_log(&mut self, log: LogKey) -> Result<()> {
        sql!("DELETE FROM heads WHERE log = $1", log).run(self).await?;
        self.doom_files_of(log).await?;
        self.demand_sweep(log).await
    }

    /// One that is under way starts again.
    pub async fn demand_sweep(&mut self, log: LogKey) -> Result<()> {
        self.note_sweep(log, Vec::new()).await
    }

    /// Takes the next step of a sweep, and tells whether there are more.
    pub async fn sweep(&mut self, log: LogKey) -> Result<bool> {
        let due = format!("SELECT after_record FROM sweeps WHERE log = $1{}", self.for_update());
        let Some(after) = sql!(due, log).optional(self, Row::take).await? else { return Ok(false) };
        let is_gone = self.tip(log).await?.is_none();
        let more = self.sweep_listings(log, after, is_gone).await?
            || is_gone && (self.sweep_records(log).await? || self.sweep_commits(log).await?);
        if self.give_back_space().await? || more {
            return Ok(true);
        }
        if is_gone {
            self.pack_few_slots().await?;
            self.scrub();
        }
        sql!("DELETE FROM sweeps WHERE log = $1", log).run(self).await?;
        Ok(false)
    }

    async fn sweep_listings(&mut self, log: LogKey, after: Vec<u8>, is_gone: bool) -> Result<bool> {
        self.lock_board().await?;
        let account = log.account();
        let listings = self.listings_after(account, after, LISTINGS).await?;
        let Some(last) = listings.last() else { return Ok(false) };
        if is_gone {
            self.replace_listings(&listings, &[]).await?;
        } else {
            let shown = self.account(account).await?.is_some_and(|account| !account.disabled);
            self.show_listings(&listings, shown).await?;
        }
        self.note_sweep(log, last.listed.record_id.0.to_vec()).await?;
        Ok(true)
    }

    /// Newest first: those lie near the end of SQLite's file, which is the part that can be cut off.
    async fn sweep_records(&mut self, log: LogKey) -> Result<bool> {
        let records = self.records_after();
        let newest =
            format!("SELECT position, size FROM {records} ORDER BY position DESC LIMIT $3");
        let read = |row: &mut Row| Ok((row.take::<Position>()?, row.take::<u64>()?));
        let newest = sql!(newest, log, Position(0), RECORDS).all(self, read).await?;
        let mut bytes = 0;
        let batch = newest.into_iter().take_while(|(_, size)| {
            let had_room = bytes < RECORD_BYTES;
            bytes += size;
            had_room
        });
        let Some((Position(oldest), _)) = batch.last() else { return Ok(false) };
        sql!(format!("DELETE FROM {records}"), log, Position(oldest - 1)).run(self).await?;
        Ok(true)
    }

    async fn sweep_commits(&mut self, log: LogKey) -> Result<bool> {
        let delete = "DELETE FROM commits WHERE log = $1
                      AND seq > (SELECT max(seq) FROM commits WHERE log = $1) - $2";
        Ok(sql!(delete, log, COMMITS).run(self).await? > 0)
    }

    async fn note_sweep(&mut self, log: LogKey, after: Vec<u8>) -> Result<()> {
        let upsert = "INSERT INTO sweeps (log, after_record) VALUES ($1, $2)
                      ON CONFLICT (log) DO UPDATE SET after_record = excluded.after_record";
        sql!(upsert, log, after).run(self).await.map(drop)
    }

    /// Cuts some free pages off SQLite's file, and tells whether more can go.
    async fn give_back_space(&mut self) -> Result<bool> {
        if !self.is_sqlite() {
            return Ok(false);
        }
        sql!("PRAGMA incremental_vacuum(128)").run(self).await?;
        let more = "SELECT freelist_count > 0 AND auto_vacuum = 2
                    FROM pragma_freelist_count, pragma_auto_vacuum";
        sql!(more).one(self, Row::take).await
    }
}
