//! The board's text, kept where it can be wiped.
//!
//! `secure_delete` zeroes a row where it lies now. But when SQLite moves a row to another page, a
//! copy can stay behind in the unused middle of the first, and only rewriting the whole table would
//! reach it. So text lives in a table whose rows never move: they are added in rising order,
//! overwritten at the same length, and never deleted. Every other table holds their numbers.

use std::collections::BTreeMap;

use crate::store::row::{Row, Value};
use crate::store::sql::sql;
use crate::store::{Result, Tx};

const SMALLEST: usize = 32;
/// This many slots are rewritten in a few milliseconds.
const FEW: u32 = 1_000;

const WRITE: &str = "INSERT INTO slots (slot, text) VALUES {rows}
                     ON CONFLICT (slot) DO UPDATE SET text = excluded.text";

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub number: i64,
    size: usize,
}

impl Slot {
    /// Reads the columns `slot` and `text`.
    pub fn read(row: &mut Row) -> Result<(Self, String)> {
        let (number, padded) = (row.take()?, row.bytes()?);
        let text = String::from_utf8_lossy(padded);
        Ok((Self { number, size: padded.len() }, text.trim_end_matches('\0').to_owned()))
    }
}

/// Sizes are powers of two, so that a free slot soon fits another text. No text holds a zero.
pub(super) fn padded(text: &str) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(text.len().next_power_of_two().max(SMALLEST), 0);
    bytes
}

impl Tx {
    /// Stores texts, and gives their slots in the same order. The board must be locked.
    pub(super) async fn fill_slots(&mut self, texts: &[impl AsRef<str>]) -> Result<Vec<Slot>> {
        let texts: Vec<_> = texts.iter().map(|text| padded(text.as_ref())).collect();
        let mut wanted = BTreeMap::<usize, u32>::new();
        texts.iter().for_each(|text| *wanted.entry(text.len()).or_default() += 1);
        let mut free = BTreeMap::new();
        for (size, count) in wanted {
            free.insert(size, self.take_free_slots(size, count).await?);
        }

        let mut newest = None;
        let (mut slots, mut rows) = (Vec::new(), Vec::new());
        for text in texts {
            let number = match (free.get_mut(&text.len()).and_then(Vec::pop), newest) {
                (Some(number), _) => number,
                (None, Some(last)) => *newest.insert(last + 1),
                (None, None) => *newest.insert(self.last_slot().await? + 1),
            };
            slots.push(Slot { number, size: text.len() });
            rows.push([number.into(), text.into()]);
        }
        self.run_batches(WRITE, rows).await?;
        Ok(slots)
    }

    /// The board must be locked. What the WAL holds of them stays until a scrub.
    pub(super) async fn wipe_slots(&mut self, slots: &[Slot]) -> Result<()> {
        let blank = |slot: &Slot| [slot.number.into(), vec![0; slot.size].into()];
        self.run_batches(WRITE, slots.iter().map(blank).collect()).await?;
        let free = |slot: &Slot| [(slot.size as u64).into(), slot.number.into()];
        let insert = "INSERT INTO free_slots (size, slot) VALUES {rows}";
        self.run_batches(insert, slots.iter().map(free).collect()).await
    }

    /// Drops the free slots, if that takes only a short rewrite. The board must be locked.
    pub(super) async fn pack_few_slots(&mut self) -> Result<()> {
        let beyond = sql!("SELECT slot FROM slots LIMIT 1 OFFSET $1", FEW);
        if beyond.optional(self, |_| Ok(())).await?.is_some() {
            return Ok(());
        }
        let used = sql!(
            "SELECT slot, text FROM slots WHERE slot NOT IN (SELECT slot FROM free_slots) ORDER BY slot"
        );
        let read = |row: &mut Row| Ok([Value::Integer(row.take()?), Value::Bytes(row.take()?)]);
        let used = used.all(self, read).await?;
        // With no `WHERE`, SQLite frees, and so zeroes, whole pages.
        self.script("DELETE FROM slots; DELETE FROM free_slots").await?;
        self.run_batches(WRITE, used).await
    }

    async fn take_free_slots(&mut self, size: usize, count: u32) -> Result<Vec<i64>> {
        let take = "
            DELETE FROM free_slots WHERE size = $1 AND slot <=
            (SELECT max(slot) FROM
             (SELECT slot FROM free_slots WHERE size = $1 ORDER BY slot LIMIT $2) AS lowest)
            RETURNING slot";
        sql!(take, size as u64, count).all(self, Row::take).await
    }

    async fn last_slot(&mut self) -> Result<i64> {
        sql!("SELECT coalesce(max(slot), 0) FROM slots").one(self, Row::take).await
    }
}
