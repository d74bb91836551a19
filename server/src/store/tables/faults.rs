//! Checking that the tables agree with their checksums and with each other, and mending them.

use rimfrost_shared::{CommitId, SpaceId};

use super::checksums::{self, COMMITS, KEYS, RECORDS};
use super::{Holdings, LogKey, Tip};
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

#[derive(Default)]
pub struct Faults {
    /// Data is lost or altered.
    pub damage: Vec<String>,
    /// Figures that can be worked out again from what is stored.
    pub miscounts: Vec<String>,
}

/// Each query counts things that should not exist.
const MISCOUNTS: [(&str, &str); 5] = [
    (
        "listings with no record",
        "SELECT count(*) FROM listings l WHERE NOT EXISTS
         (SELECT 1 FROM records r WHERE r.log = l.account AND r.record_id = l.record_id)",
    ),
    (
        "tags of listings that are gone",
        "SELECT count(*) FROM listing_tags t WHERE NOT EXISTS
         (SELECT 1 FROM listings l WHERE l.id = t.id AND l.at = t.at AND l.shown = 1)",
    ),
    (
        "tags with a wrong count",
        "SELECT count(*) FROM tags
         WHERE count <> (SELECT count(*) FROM listing_tags WHERE tag = slot) OR count = 0",
    ),
    (
        "uses of tags that are gone",
        "SELECT count(*) FROM listing_tags WHERE NOT EXISTS (SELECT 1 FROM tags WHERE slot = tag)",
    ),
    (
        "accounts with a wrong count of listings",
        "SELECT count(*) FROM heads
         WHERE listing_count <> (SELECT count(*) FROM listings WHERE account = log)",
    ),
];

/// What is wrong with one log.
struct Finding {
    damage: Vec<String>,
    /// The tip with its counts worked out anew.
    recounted: Tip,
    is_miscounted: bool,
}

impl Db {
    pub(in crate::store) async fn faults(&mut self) -> Result<Faults> {
        let mut faults = Faults::default();
        let headless = sql!(
            "SELECT email FROM accounts a
             WHERE NOT EXISTS (SELECT 1 FROM heads h WHERE h.log = a.id AND h.epoch = a.epoch)"
        );
        for email in headless.all(self, Row::take::<String>).await? {
            faults.damage.push(format!(
                "{email}: its head is missing, or of another epoch. Without a backup, have the \
                 owner export it from a device, and run `users delete`"
            ));
        }
        for log in self.logs().await? {
            let Finding { damage, is_miscounted, .. } = self.examine(log).await?;
            if !damage.is_empty() {
                faults.damage.push(format!("{}: {}", self.owner(log).await?, damage.join("; ")));
            } else if is_miscounted {
                faults.miscounts.push(format!("{}: its usage is wrong", self.owner(log).await?));
            }
        }
        faults.damage.extend(self.damaged_spaces().await?);
        if let count @ 1.. = self.damaged_listings().await?.len() {
            faults.miscounts.push(format!("listings that cannot be read: {count}"));
        }
        for (what, query) in MISCOUNTS {
            let count: u64 = sql!(query).one(self, Row::take).await?;
            faults.miscounts.extend((count > 0).then(|| format!("{what}: {count}")));
        }
        Ok(faults)
    }

    async fn examine(&mut self, log: LogKey) -> Result<Finding> {
        let query = format!(
            "SELECT {}, checksum, (SELECT count(*) FROM commits WHERE log = $1),
                    (SELECT count(*) FROM records WHERE log = $1),
                    (SELECT CAST(coalesce(sum(length(r.ciphertext)), 0) AS BIGINT) FROM records r
                     WHERE log = $1)
             FROM heads WHERE log = $1",
            Tip::COLUMNS
        );
        let read = |row: &mut Row| {
            Ok((Tip::read(row)?, row.take::<i64>()?, row.take::<u64>()?, Holdings::read(row)?))
        };
        let (tip, checksum, commits, holdings) = sql!(query, log).one(self, read).await?;

        let mut damage = Vec::new();
        for (table, rows) in [(RECORDS, "records"), (COMMITS, "commit ids")] {
            let altered = table.mismatches(self, log).await?.len();
            damage
                .extend((altered > 0).then(|| format!("{altered} of its {rows} changed on disk")));
        }
        if !KEYS.mismatches(self, log).await?.is_empty() {
            damage.push("its keys changed on disk".to_owned());
        }
        if commits != tip.head.seq {
            damage.push("it has commits missing".to_owned());
        }
        // The checksum vouches for the counts as they were written, so it tells records that were
        // lost from a count that has gone wrong.
        let is_miscounted = holdings != tip.holdings;
        let mut recounted = Tip { holdings, ..tip };
        if i64::from(checksums::of(&recounted.clone().values(log))) != checksum {
            let fault = if is_miscounted {
                "its records differ from its head's count"
            } else {
                "its head changed on disk"
            };
            damage.push(fault.to_owned());
            if !is_miscounted {
                recounted.head.seq = commits;
            }
        }
        Ok(Finding { damage, recounted, is_miscounted })
    }

    async fn owner(&mut self, log: LogKey) -> Result<String> {
        let email = sql!("SELECT email FROM accounts WHERE id = $1", log);
        if let Some(email) = email.optional(self, Row::take).await? {
            return Ok(email);
        }
        let space = sql!("SELECT space_id FROM spaces WHERE log = $1", log);
        let space = space.optional(self, Row::take::<SpaceId>).await?;
        Ok(space.map_or_else(|| format!("the log {}", log.0), |id| format!("the space {id}")))
    }
}

impl Tx {
    /// Works out a log's counts anew. A damaged one is left alone, unless it is to be taken as it is.
    pub(in crate::store) async fn mend_log(&mut self, log: LogKey, as_it_is: bool) -> Result<()> {
        if self.lock_tip(log).await?.is_none() {
            return Ok(());
        }
        let Finding { damage, recounted, is_miscounted } = self.examine(log).await?;
        if as_it_is && !damage.is_empty() {
            self.fill_commits(log, recounted.head.seq).await?;
            self.rewrite_tip(log, recounted).await?;
            self.stamp(log).await?;
        } else if is_miscounted && damage.is_empty() {
            self.rewrite_tip(log, recounted).await?;
        }
        let recount = "
            UPDATE heads SET listing_count = (SELECT count(*) FROM listings WHERE account = $1)
            WHERE log = $1 AND listing_count <> (SELECT count(*) FROM listings WHERE account = $1)";
        sql!(recount, log).run(self).await.map(drop)
    }

    /// Gives a log one commit id for each `seq`. A device from before a made-up one gets an alarm.
    async fn fill_commits(&mut self, log: LogKey, seq: u64) -> Result<()> {
        let stray = "DELETE FROM commits WHERE log = $1 AND (seq < 1 OR seq > $2)";
        sql!(stray, log, seq).run(self).await?;
        let there = sql!("SELECT seq FROM commits WHERE log = $1 ORDER BY seq", log);
        let there = there.all(self, Row::take::<u64>).await?;
        let made_up =
            |seq: u64| checksums::append([log.into(), seq.into(), CommitId::random().into()]);
        let missing = (1..=seq).filter(|seq| there.binary_search(seq).is_err());
        self.run_batches(&COMMITS.insert(), missing.map(made_up).collect()).await
    }
}
