//! Logs: their heads, commits and records.

use std::collections::HashMap;

use rimfrost_shared::wire::{Head, Record};
use rimfrost_shared::{CommitId, RecordId, limits};

use super::LogKey;
use super::checksums::{self, COMMITS, HEADS, RECORDS};
use crate::store::row::{Row, Value, stored_as_inner};
use crate::store::sql::{Sql, sql};
use crate::store::{Db, Notice, Result, Tx};

/// A log's newest head, and what it vouches for.
#[derive(Clone)]
pub struct Tip {
    pub head: Head,
    pub holdings: Holdings,
}

/// What a log's records come to.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Holdings {
    pub records: u64,
    /// Of ciphertext.
    pub bytes: u64,
}

/// A record's place in commit order.
#[derive(Clone, Copy)]
pub struct Position(pub u64);

stored_as_inner!(Position);

/// A run of records in commit order.
pub struct Extent {
    pub records: u64,
    pub bytes: u64,
    pub last: Position,
}

/// What is stored under a record's id.
pub struct Stored {
    pub rev: u64,
    pub bytes: u64,
}

impl Position {
    const PER_COMMIT: u64 = 1024;

    /// Of the first record of commit `seq`.
    pub fn start_of(seq: u64) -> Self {
        Self(seq.saturating_mul(Self::PER_COMMIT))
    }

    /// After every record of commit `seq`, and before any of the next.
    pub fn end_of(seq: u64) -> Self {
        const { assert!((limits::COMMIT_RECORDS as u64) < Self::PER_COMMIT) };
        Self(Self::start_of(seq).0.saturating_add(Self::PER_COMMIT - 1))
    }
}

impl Tip {
    pub(super) const COLUMNS: &str =
        "seq, heads.epoch, nonce, ciphertext, record_count, byte_count";

    pub(super) fn read(row: &mut Row) -> Result<Self> {
        let (seq, epoch) = (row.take()?, row.take()?);
        let head = Head { seq, epoch, nonce: row.take()?, ciphertext: row.take()? };
        Ok(Self { head, holdings: Holdings::read(row)? })
    }

    pub(super) fn values(self, log: LogKey) -> [Value; 7] {
        let Self { head, holdings } = self;
        [
            log.into(),
            head.seq.into(),
            head.epoch.into(),
            head.nonce.into(),
            head.ciphertext.into(),
            holdings.records.into(),
            holdings.bytes.into(),
        ]
    }
}

impl Holdings {
    pub(super) fn read(row: &mut Row) -> Result<Self> {
        Ok(Self { records: row.take()?, bytes: row.take()? })
    }
}

impl Db {
    pub async fn tip(&mut self, log: LogKey) -> Result<Option<Tip>> {
        let query = format!("SELECT {} FROM heads WHERE log = $1", Tip::COLUMNS);
        sql!(query, log).optional(self, Tip::read).await
    }

    pub async fn commit_id(&mut self, log: LogKey, seq: u64) -> Result<Option<CommitId>> {
        let query = "SELECT commit_id FROM commits WHERE log = $1 AND seq = $2";
        sql!(query, log, seq).optional(self, Row::take).await
    }

    pub async fn commit_ids(
        &mut self,
        log: LogKey,
        after: u64,
        last: u64,
    ) -> Result<Vec<CommitId>> {
        let query =
            "SELECT commit_id FROM commits WHERE log = $1 AND seq > $2 AND seq <= $3 ORDER BY seq";
        sql!(query, log, after, last).all(self, Row::take).await
    }

    /// Measures the next `limit` records from the index alone.
    pub async fn extent(&mut self, log: LogKey, after: Position, limit: u64) -> Result<Extent> {
        let query = format!(
            "SELECT count(*), CAST(coalesce(sum(size), 0) AS BIGINT), coalesce(max(position), $2)
             FROM (SELECT position, size FROM {} ORDER BY position LIMIT $3) AS page",
            self.records_after()
        );
        let read = |row: &mut Row| {
            Ok(Extent { records: row.take()?, bytes: row.take()?, last: row.take()? })
        };
        sql!(query, log, after, limit).one(self, read).await
    }

    pub async fn records(
        &mut self,
        log: LogKey,
        after: Position,
        last: Position,
    ) -> Result<Vec<Record>> {
        let query = format!(
            "SELECT record_id, rev, epoch, nonce, ciphertext FROM {} AND position <= $3
             ORDER BY position",
            self.records_after()
        );
        let read = |row: &mut Row| {
            let (id, rev, epoch) = (row.take()?, row.take()?, row.take()?);
            Ok(Record { id, rev, epoch, nonce: row.take()?, ciphertext: row.take()? })
        };
        sql!(query, log, after, last).all(self, read).await
    }

    /// The records of log `$1` after position `$2`, by way of `records_in_order`.
    pub(super) fn records_after(&self) -> &'static str {
        if self.is_sqlite() {
            "records WHERE log = $1 AND position > $2"
        } else {
            "records WHERE log = $1 AND position > $2 AND position > 0"
        }
    }

    /// Those of `ids` that the log has.
    pub async fn stored(
        &mut self,
        log: LogKey,
        ids: Vec<RecordId>,
    ) -> Result<HashMap<RecordId, Stored>> {
        let query = "SELECT record_id, rev, size FROM records
                     WHERE log = $1 AND record_id IN ({rows})";
        let read =
            |row: &mut Row| Ok((row.take()?, Stored { rev: row.take()?, bytes: row.take()? }));
        Ok(self.select_in(query, log.into(), ids, read).await?.into_iter().collect())
    }
}

impl Tx {
    /// Makes a log.
    pub async fn insert_first_head(&mut self, log: LogKey, head: Head) -> Result<()> {
        let tip = Tip { head, holdings: Holdings::default() };
        self.run_batches(&HEADS.insert(), vec![checksums::append(tip.values(log))]).await
    }

    /// Reads a log's tip, which nobody else can move until this transaction ends.
    pub async fn lock_tip(&mut self, log: LogKey) -> Result<Option<Tip>> {
        let query =
            format!("SELECT {} FROM heads WHERE log = $1{}", Tip::COLUMNS, self.for_update());
        sql!(query, log).optional(self, Tip::read).await
    }

    /// Writes the commit that follows a tip which this transaction has locked.
    pub async fn append_commit(
        &mut self,
        log: LogKey,
        commit_id: CommitId,
        tip: Tip,
        records: Vec<Record>,
    ) -> Result<()> {
        let seq = tip.head.seq;
        let head = checksums::append(tip.values(log));
        let commit = checksums::append([log.into(), seq.into(), commit_id.into()]);
        let row = |(record, position): (Record, u64)| {
            checksums::append([
                log.into(),
                record.id.into(),
                position.into(),
                (record.ciphertext.0.len() as u64).into(),
                record.rev.into(),
                record.epoch.into(),
                record.nonce.into(),
                record.ciphertext.into(),
            ])
        };
        let records = records.into_iter().zip(Position::start_of(seq).0..).map(row).collect();

        let mut statements = Sql::batches(self, &HEADS.upsert(), vec![head]);
        statements.extend(Sql::batches(self, &COMMITS.insert(), vec![commit]));
        statements.extend(Sql::batches(self, &RECORDS.upsert(), records));
        self.run_together(statements).await?;
        self.effects.is_bulk = true;
        self.effects.notices.push(Notice::Committed { log, seq });
        Ok(())
    }

    pub(super) async fn rewrite_tip(&mut self, log: LogKey, tip: Tip) -> Result<()> {
        self.run_batches(&HEADS.upsert(), vec![checksums::append(tip.values(log))]).await
    }
}
