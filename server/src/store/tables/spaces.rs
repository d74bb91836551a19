//! Spaces and their rosters.

use rimfrost_shared::wire::Entry;
use rimfrost_shared::{AccountId, EntryHash, SpaceId};

use super::{AccountKey, Holdings, LogKey, random_id};
use crate::store::row::{Row, stored_as_inner};
use crate::store::sql::sql;
use crate::store::{Db, Notice, Result, Tx};

stored_as_inner!(Entry, EntryHash, SpaceId);

/// Small enough that the sum of an account's stamps is exact in any reader of JSON.
const STAMPS: i64 = 1 << 40;

#[derive(Clone, Copy)]
pub struct Space {
    pub log: LogKey,
    pub id: SpaceId,
    /// The admin whose quota it counts against, while it has one whose account works.
    pub payer: Option<AccountKey>,
    pub roster_length: u32,
    pub newest_entry: EntryHash,
}

/// What the operator may know of a space.
pub struct SpaceUsage {
    pub id: SpaceId,
    pub members: u64,
    pub holdings: Holdings,
    /// The payer's email.
    pub payer: Option<String>,
}

impl Space {
    const SELECT: &str = "SELECT log, space_id, payer, roster_length, newest_entry FROM spaces";

    fn read(row: &mut Row) -> Result<Self> {
        let (log, id, payer) = (row.take()?, row.take()?, row.take::<Option<i64>>()?);
        let (roster_length, newest_entry) = (row.take()?, row.take()?);
        Ok(Self { log, id, payer: payer.map(AccountKey), roster_length, newest_entry })
    }
}

impl Db {
    pub async fn space(&mut self, id: SpaceId) -> Result<Option<Space>> {
        sql!(format!("{} WHERE space_id = $1", Space::SELECT), id).optional(self, Space::read).await
    }

    pub async fn all_spaces(&mut self) -> Result<Vec<Space>> {
        sql!(Space::SELECT).all(self, Space::read).await
    }

    /// The entries from index `from` to just before `to`.
    pub async fn roster_entries(&mut self, log: LogKey, from: u32, to: u32) -> Result<Vec<Entry>> {
        if from >= to {
            return Ok(Vec::new());
        }
        let query = "SELECT entry FROM roster_entries
                     WHERE log = $1 AND position >= $2 AND position < $3 ORDER BY position";
        sql!(query, log, from, to).all(self, Row::take).await
    }

    pub async fn payer_id(&mut self, log: LogKey) -> Result<Option<AccountId>> {
        let query = "SELECT account_id FROM spaces JOIN accounts ON id = payer WHERE log = $1";
        sql!(query, log).optional(self, Row::take).await
    }

    /// How many spaces are open, and what they hold.
    pub async fn space_totals(&mut self) -> Result<(u64, Holdings)> {
        let query = "
            SELECT count(*), CAST(coalesce(sum(record_count), 0) AS BIGINT),
                   CAST(coalesce(sum(byte_count), 0) AS BIGINT)
            FROM spaces JOIN heads USING (log)";
        sql!(query).one(self, |row| Ok((row.take()?, Holdings::read(row)?))).await
    }

    pub async fn space_usage(&mut self) -> Result<Vec<SpaceUsage>> {
        let query = "
            SELECT space_id,
                   (SELECT count(*) FROM seats WHERE seats.log = spaces.log AND standing = 'member'),
                   record_count, byte_count, email
            FROM spaces JOIN heads ON heads.log = spaces.log LEFT JOIN accounts ON id = payer
            ORDER BY byte_count DESC, space_id";
        let read = |row: &mut Row| {
            let (id, members) = (row.take()?, row.take()?);
            Ok(SpaceUsage { id, members, holdings: Holdings::read(row)?, payer: row.take()? })
        };
        sql!(query).all(self, read).await
    }

    pub async fn link_is_spent(&mut self, invitation: EntryHash) -> Result<bool> {
        let count = "SELECT count(*) FROM spent_links WHERE invitation = $1";
        sql!(count, invitation).one(self, Row::take).await
    }
}

impl Tx {
    /// Keeps every other change to the space out until this transaction ends. Lock an account
    /// before it, and its log after.
    pub async fn lock_space(&mut self, id: SpaceId) -> Result<Option<Space>> {
        let query = format!("{} WHERE space_id = $1{}", Space::SELECT, self.for_update());
        sql!(query, id).optional(self, Space::read).await
    }

    /// Locks the spaces where an account has a seat, always in the same order.
    pub async fn lock_spaces_of(&mut self, account: AccountKey) -> Result<Vec<Space>> {
        let (select, lock) = (Space::SELECT, self.for_update());
        let query = format!(
            "{select} WHERE log IN (SELECT log FROM seats WHERE account = $1) ORDER BY log{lock}"
        );
        sql!(query, account).all(self, Space::read).await
    }

    /// A space with no roster yet.
    pub async fn insert_space(&mut self, id: SpaceId) -> Result<Space> {
        let (log, newest_entry) = (LogKey::random(), EntryHash([0; 32]));
        let insert = "INSERT INTO spaces (log, space_id, roster_length, newest_entry, stamp)
                      VALUES ($1, $2, 0, $3, 0)";
        sql!(insert, log, id, newest_entry).run(self).await?;
        Ok(Space { log, id, payer: None, roster_length: 0, newest_entry })
    }

    /// Also wakes the event streams of all who have a seat in it.
    pub async fn save_space(&mut self, space: &Space) -> Result<()> {
        let Space { log, payer, roster_length, newest_entry, .. } = *space;
        let update =
            "UPDATE spaces SET payer = $2, roster_length = $3, newest_entry = $4, stamp = $5
                      WHERE log = $1";
        let (payer, stamp) = (payer.map(|payer| payer.0), random_id() % STAMPS);
        sql!(update, log, payer, roster_length, newest_entry, stamp).run(self).await?;
        self.effects.notices.push(Notice::SpaceChanged { log });
        Ok(())
    }

    pub async fn append_entries(&mut self, space: &mut Space, entries: Vec<Entry>) -> Result<()> {
        let (log, first) = (space.log, space.roster_length);
        space.roster_length += entries.len() as u32;
        space.newest_entry = entries.last().map_or(space.newest_entry, Entry::hash);
        let row = |(entry, at): (Entry, u32)| [log.into(), at.into(), entry.into()];
        let insert = "INSERT INTO roster_entries (log, position, entry) VALUES {rows}";
        self.run_batches(insert, entries.into_iter().zip(first..).map(row).collect()).await
    }

    /// With its roster and seats. Its log is dropped apart.
    pub async fn delete_space(&mut self, log: LogKey) -> Result<()> {
        sql!("DELETE FROM spaces WHERE log = $1", log).run(self).await.map(drop)
    }

    /// False if a sign-up has spent it already.
    pub async fn spend_link(&mut self, invitation: EntryHash, expires_at: u64) -> Result<bool> {
        let insert = "INSERT INTO spent_links (invitation, expires_at) VALUES ($1, $2)
                      ON CONFLICT DO NOTHING";
        Ok(sql!(insert, invitation, expires_at).run(self).await? == 1)
    }
}
