use rimfrost_shared::throttle::Failures;

use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

/// Names one count of failures. Both halves are keyed hashes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Counter {
    /// Whose proof is being tried.
    pub subject: [u8; 32],
    /// Who is trying.
    pub source: [u8; 32],
    /// Whether the source is an address. Such counts have a bound of their own.
    pub by_address: bool,
}

impl Db {
    pub async fn counters(&mut self, by_address: bool) -> Result<u64> {
        let count = sql!("SELECT count(*) FROM throttles WHERE by_address = $1", by_address);
        count.one(self, Row::take).await
    }
}

impl Tx {
    /// Reads a count, which nobody else can change until this transaction ends.
    pub async fn lock_failures(&mut self, counter: Counter) -> Result<Failures> {
        // An upsert, because PostgreSQL cannot lock a row that is not there yet.
        let upsert = "
            INSERT INTO throttles (subject, counter, by_address, failures, expires_at)
            VALUES ($1, $2, $3, $4, 0)
            ON CONFLICT (subject, counter) DO UPDATE SET expires_at = throttles.expires_at
            RETURNING failures";
        let upsert = sql!(upsert, counter.subject, counter.source, counter.by_address, Vec::new());
        let bytes: Vec<u8> = upsert.one(self, Row::take).await?;
        Ok(Failures(bytes.as_chunks().0.iter().copied().map(u64::from_be_bytes).collect()))
    }

    /// Writes back a count that this transaction has locked.
    pub async fn save_failures(&mut self, counter: Counter, failures: &Failures) -> Result<()> {
        let Counter { subject, source, .. } = counter;
        let bytes: Vec<u8> = failures.0.iter().flat_map(|at| at.to_be_bytes()).collect();
        let statement = if bytes.is_empty() {
            sql!("DELETE FROM throttles WHERE subject = $1 AND counter = $2", subject, source)
        } else {
            let update = "UPDATE throttles SET failures = $3, expires_at = $4
                          WHERE subject = $1 AND counter = $2";
            sql!(update, subject, source, bytes, failures.expires_at().div_ceil(1000))
        };
        statement.run(self).await.map(drop)
    }

    pub async fn clear_failures(&mut self, subject: [u8; 32]) -> Result<()> {
        sql!("DELETE FROM throttles WHERE subject = $1", subject).run(self).await.map(drop)
    }

    /// Forgets the counts with the fewest failures, and of those the oldest.
    pub async fn forget_least_failures(&mut self, by_address: bool, count: u64) -> Result<()> {
        let delete = "
            DELETE FROM throttles WHERE (subject, counter) IN
            (SELECT subject, counter FROM throttles WHERE by_address = $1
             ORDER BY length(failures), expires_at LIMIT $2)";
        sql!(delete, by_address, count).run(self).await.map(drop)
    }

    /// Hands one subject's counts to another, in place of any that it had.
    pub async fn move_failures(&mut self, from: [u8; 32], to: [u8; 32]) -> Result<()> {
        self.clear_failures(to).await?;
        let update = "UPDATE throttles SET subject = $2 WHERE subject = $1";
        sql!(update, from, to).run(self).await.map(drop)
    }
}
