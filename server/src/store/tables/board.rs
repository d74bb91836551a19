//! Listings. Their text is in [slots](super::slots), and their tags in [tags](super::tags).

use futures_util::TryStreamExt;
use rimfrost_shared::RecordId;
use rimfrost_shared::wire::SharedFields;

use super::AccountKey;
use super::slots::{Slot, padded};
use crate::store::row::{Row, Value};
use crate::store::sql::{Sql, sql};
use crate::store::{Db, Error, Result, Tx};

/// Where a listing sorts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct BoardPlace {
    pub at: i64,
    pub id: i64,
}

/// The listings beyond a place, nearest first.
#[derive(Clone, Copy)]
pub enum Span {
    After(BoardPlace),
    Before(BoardPlace),
}

pub struct Listed {
    pub place: BoardPlace,
    pub account: AccountKey,
    pub record_id: RecordId,
    pub fields: SharedFields,
}

/// A listing that is in the database.
pub struct Posted {
    pub listed: Listed,
    slot: Slot,
    shown: bool,
    is_damaged: bool,
}

const COLUMNS: &str = "l.at, l.id, l.account, l.record_id, l.shown, s.slot, s.text";
// CROSS JOIN fixes the order of loops, so that the index that finds or sorts is the outer one.
const TABLES: &str = "listings l CROSS JOIN slots s";

/// Stands in for a listing that a disk has altered, so that it can still be listed and withdrawn.
const DAMAGED: &str = r#"{"visibility": "semi", "title": "(This listing is damaged.)"}"#;

impl Posted {
    fn read(row: &mut Row) -> Result<Self> {
        let place = BoardPlace { at: row.take()?, id: row.take()? };
        let (account, record_id, shown) = (row.take()?, row.take()?, row.take()?);
        let (slot, json) = Slot::read(row)?;
        let fields = serde_json::from_str(&json);
        let is_damaged = fields.is_err();
        let fields = fields.or_else(|_| serde_json::from_str(DAMAGED)).or(Err(Error::Damaged))?;
        Ok(Self { listed: Listed { place, account, record_id, fields }, slot, shown, is_damaged })
    }
}

impl Db {
    /// Listings of accounts that are not disabled, each with its owner's handle.
    pub async fn board(
        &mut self,
        span: Span,
        tag: Option<&str>,
        limit: u64,
    ) -> Result<Vec<(Listed, String)>> {
        let (beyond, order, from) = match span {
            Span::After(place) => (">", "ASC", place),
            Span::Before(place) => ("<", "DESC", place),
        };
        let mut values = vec![from.at.into(), from.id.into(), limit.into()];
        let (tags, sorted, filter) = match tag {
            Some(name) => {
                values.extend([self.tag_hasher().await?.hash(name).into(), padded(name).into()]);
                let filter = "l.id = t.id AND t.tag =
                    (SELECT g.slot FROM tags g CROSS JOIN slots n
                     WHERE g.hash = $4 AND n.slot = g.slot AND n.text = $5)";
                ("listing_tags t CROSS JOIN", "t", filter)
            }
            None => ("", "l", "l.shown = 1"),
        };
        // The account is looked at too, since a sweep takes a while.
        let query = format!(
            "SELECT {COLUMNS}, a.handle FROM {tags} {TABLES} CROSS JOIN accounts a
             WHERE {filter} AND s.slot = l.slot AND a.id = l.account AND a.disabled = 0
               AND ({sorted}.at, {sorted}.id) {beyond} ($1, $2)
             ORDER BY {sorted}.at {order}, {sorted}.id {order} LIMIT $3"
        );
        Sql::new(query, values).all(self, |row| Ok((Posted::read(row)?.listed, row.take()?))).await
    }

    /// The account's listings of these records.
    pub async fn listings_of(
        &mut self,
        account: AccountKey,
        ids: Vec<RecordId>,
    ) -> Result<Vec<Posted>> {
        let query = format!(
            "SELECT {COLUMNS} FROM {TABLES}
             WHERE s.slot = l.slot AND account = $1 AND record_id IN ({{rows}})"
        );
        self.select_in(&query, account.into(), ids, Posted::read).await
    }

    pub(super) async fn damaged_listings(&mut self) -> Result<Vec<Posted>> {
        let query = format!("SELECT {COLUMNS} FROM {TABLES} WHERE s.slot = l.slot");
        let (mut rows, mut damaged) = (sql!(query).stream(self), Vec::new());
        while let Some(mut row) = rows.try_next().await? {
            damaged.extend(Some(Posted::read(&mut row)?).filter(|posted| posted.is_damaged));
        }
        Ok(damaged)
    }

    /// The account's next listings, in the order of their records' ids.
    pub(super) async fn listings_after(
        &mut self,
        account: AccountKey,
        record_id: Vec<u8>,
        limit: u32,
    ) -> Result<Vec<Posted>> {
        let query = format!(
            "SELECT {COLUMNS} FROM {TABLES}
             WHERE s.slot = l.slot AND account = $1 AND record_id > $2 ORDER BY record_id LIMIT $3"
        );
        sql!(query, account, record_id, limit).all(self, Posted::read).await
    }
}

impl Tx {
    /// Keeps others from changing the board until this transaction ends. Take it after other locks.
    pub async fn lock_board(&mut self) -> Result<()> {
        if self.is_sqlite() {
            return Ok(());
        }
        sql!("SELECT pg_advisory_xact_lock(hashtext('rimfrost board'))").run(self).await.map(drop)
    }

    /// Changes an account's count of listings, and gives the new one.
    pub async fn count_listings(&mut self, account: AccountKey, change: i64) -> Result<i64> {
        let update = "UPDATE heads SET listing_count = listing_count + $2 WHERE log = $1
                      RETURNING listing_count";
        sql!(update, account, change).one(self, Row::take).await
    }

    /// Wipes `gone` from the locked board and puts `new` on it, keeping the tags in step.
    pub async fn replace_listings(&mut self, gone: &[Posted], new: &[Listed]) -> Result<()> {
        self.run_batches("DELETE FROM listings WHERE id IN ({rows})", ids(gone)).await?;
        self.wipe_slots(&Vec::from_iter(gone.iter().map(|posted| posted.slot))).await?;

        let texts = new.iter().map(|listed| serde_json::to_string(&listed.fields));
        let texts: Vec<_> = texts.collect::<Result<_, _>>().map_err(|_| Error::Damaged)?;
        let row = |(Listed { place, account, record_id, .. }, slot): (&Listed, Slot)| {
            let (account, record_id) = (Value::from(*account), Value::from(*record_id));
            [place.at.into(), place.id.into(), account, record_id, true.into(), slot.number.into()]
        };
        let rows = new.iter().zip(self.fill_slots(&texts).await?).map(row).collect();
        let insert = "INSERT INTO listings (at, id, account, record_id, shown, slot) VALUES {rows}";
        self.run_batches(insert, rows).await?;

        self.retag(&those(gone, true), &Vec::from_iter(new)).await
    }

    /// Shows or hides listings of the locked board.
    pub(super) async fn show_listings(&mut self, listings: &[Posted], shown: bool) -> Result<()> {
        let update =
            format!("UPDATE listings SET shown = {} WHERE id IN ({{rows}})", u8::from(shown));
        self.run_batches(&update, ids(listings)).await?;
        let changed = those(listings, !shown);
        if shown { self.retag(&[], &changed).await } else { self.retag(&changed, &[]).await }
    }

    /// Works out anew all that follows from the listings, and withdraws those that have no record
    /// or cannot be read.
    pub(in crate::store) async fn rebuild_board(&mut self) -> Result<()> {
        self.lock_board().await?;
        let stray = format!(
            "SELECT {COLUMNS} FROM {TABLES} WHERE s.slot = l.slot AND NOT EXISTS
             (SELECT 1 FROM records r WHERE r.log = l.account AND r.record_id = l.record_id)"
        );
        let stray = sql!(stray).all(self, Posted::read).await?;
        self.replace_listings(&stray, &[]).await?;
        let damaged = self.damaged_listings().await?;
        self.replace_listings(&damaged, &[]).await?;
        self.drop_all_tags().await?;

        let query = format!(
            "SELECT {COLUMNS} FROM {TABLES} WHERE s.slot = l.slot AND id > $1 ORDER BY id LIMIT 1000"
        );
        let mut after = 0;
        loop {
            let listings = sql!(query.clone(), after).all(self, Posted::read).await?;
            let Some(last) = listings.last() else { break };
            after = last.listed.place.id;
            self.retag(&[], &those(&listings, true)).await?;
        }
        self.scrub();
        Ok(())
    }
}

fn ids(listings: &[Posted]) -> Vec<[Value; 1]> {
    listings.iter().map(|posted| [posted.listed.place.id.into()]).collect()
}

fn those(listings: &[Posted], shown: bool) -> Vec<&Listed> {
    listings.iter().filter(|posted| posted.shown == shown).map(|posted| &posted.listed).collect()
}
