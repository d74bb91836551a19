//! The tags of the listings that are shown, and the count of each.
//!
//! A tag's name is in a [slot](super::slots). It is found by a hash that is too short to give the
//! name away, and keyed so that nobody can choose names that share one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use hmac::{Hmac, KeyInit, Mac};
use rimfrost_shared::wire::Tag;
use sha2::Sha256;

use super::Listed;
use super::slots::Slot;
use crate::store::row::{Row, Value};
use crate::store::sql::sql;
use crate::store::{Db, Error, Result, Tx};

pub(in crate::store) const TAG_KEY: &str = "tag_key";

/// Names have no index, so only so many of the most used are looked through.
const OFFERED: u32 = 10_000;

pub(super) struct TagHasher(Hmac<Sha256>);

impl TagHasher {
    pub fn hash(&self, name: &str) -> u32 {
        let mac = self.0.clone().chain_update(name).finalize().into_bytes();
        u16::from_be_bytes([mac[0], mac[1]]).into()
    }
}

/// A tag's slot and count, by its name.
type Known = HashMap<String, (Slot, i64)>;

impl Db {
    /// The most used tags that start with `prefix`. A range, so no character in it is special.
    pub async fn tags(&mut self, prefix: &str, limit: u32) -> Result<Vec<Tag>> {
        let query = "
            SELECT s.slot, text, count
            FROM (SELECT slot, count FROM tags ORDER BY count DESC, slot DESC LIMIT $4) AS t
            CROSS JOIN slots s WHERE s.slot = t.slot AND text >= $1 AND text < $2 AND count > 0
            ORDER BY count DESC, text LIMIT $3";
        // No byte of UTF-8 is as high.
        let (first, beyond) = (prefix.as_bytes().to_vec(), [prefix.as_bytes(), &[0xff]].concat());
        let read = |row: &mut Row| Ok(Tag { name: Slot::read(row)?.1, count: row.take()? });
        sql!(query, first, beyond, limit, OFFERED).all(self, read).await
    }

    pub(super) async fn tag_hasher(&mut self) -> Result<TagHasher> {
        let key = self.setting(TAG_KEY).await?.ok_or(Error::Damaged)?;
        Hmac::new_from_slice(&key).map(TagHasher).map_err(|_| Error::Damaged)
    }
}

impl Tx {
    /// Takes the tags of `gone` out and puts those of `new` in. The board must be locked.
    pub(super) async fn retag(&mut self, gone: &[&Listed], new: &[&Listed]) -> Result<()> {
        let mut changes = BTreeMap::<&str, i64>::new();
        for (listings, change) in [(gone, -1), (new, 1)] {
            for name in listings.iter().flat_map(|listed| &listed.fields.tags) {
                *changes.entry(name).or_default() += change;
            }
        }
        if changes.is_empty() {
            return Ok(());
        }
        let hasher = self.tag_hasher().await?;
        let tags = self.find_or_name(&hasher, changes.keys().copied().collect()).await?;

        let uses = |listings: &[&Listed]| {
            let mut uses = Vec::new();
            for Listed { place, fields, .. } in listings {
                let of = |name| [tags[name].0.number, place.at, place.id].map(Value::from);
                uses.extend(fields.tags.iter().map(of));
            }
            uses
        };
        let untag = "DELETE FROM listing_tags WHERE (tag, at, id) IN
                     (SELECT column1, column2, column3 FROM (VALUES {rows}) AS gone)";
        self.run_batches(untag, uses(gone)).await?;
        let tag = "INSERT INTO listing_tags (tag, at, id) VALUES {rows} ON CONFLICT DO NOTHING";
        self.run_batches(tag, uses(new)).await?;

        // A count may be wrong, so it does not decide whether a name is wiped.
        let lessened = changes.iter().filter(|(_, change)| **change < 0);
        let unused = self.unused(lessened.map(|(name, _)| tags[*name].0).collect()).await?;
        let recount = |(name, change): (&str, i64)| {
            let (slot, count) = tags[name];
            [slot.number.into(), hasher.hash(name).into(), (count + change).max(1).into()]
        };
        let upsert = "INSERT INTO tags (slot, hash, count) VALUES {rows}
                      ON CONFLICT (slot) DO UPDATE SET count = excluded.count";
        self.run_batches(upsert, changes.into_iter().map(recount).collect()).await?;
        self.drop_tags(&unused).await
    }

    /// The board must be locked.
    pub(super) async fn drop_all_tags(&mut self) -> Result<()> {
        let all = sql!("SELECT s.slot, text FROM tags t CROSS JOIN slots s WHERE s.slot = t.slot");
        let slots = all.all(self, |row| Ok(Slot::read(row)?.0)).await?;
        self.script("DELETE FROM listing_tags; DELETE FROM tags").await?;
        self.wipe_slots(&slots).await
    }

    /// Looks the names up, and gives a slot to each that has none.
    async fn find_or_name(&mut self, hasher: &TagHasher, mut names: Vec<&str>) -> Result<Known> {
        let query = "SELECT s.slot, text, count FROM tags t CROSS JOIN slots s
                     WHERE s.slot = t.slot AND hash IN ({rows})";
        let read = |row: &mut Row| {
            let (slot, name) = Slot::read(row)?;
            Ok((name, (slot, row.take()?)))
        };
        let hashes: BTreeSet<_> = names.iter().map(|name| hasher.hash(name)).collect();
        let found = self.select_each(query, None, Vec::from_iter(hashes), read).await?;
        let mut known = Known::from_iter(found);

        names.retain(|name| !known.contains_key(*name));
        let slots = self.fill_slots(&names).await?;
        known.extend(names.into_iter().zip(slots).map(|(name, slot)| (name.into(), (slot, 0))));
        Ok(known)
    }

    /// Those of these tags that no listing has.
    async fn unused(&mut self, mut tags: Vec<Slot>) -> Result<Vec<Slot>> {
        let query = "SELECT slot FROM tags WHERE slot IN ({rows})
                     AND (SELECT min(at) FROM listing_tags WHERE tag = slot) IS NOT NULL";
        let numbers = tags.iter().map(|slot| slot.number).collect();
        let used =
            BTreeSet::from_iter(self.select_each(query, None, numbers, Row::take::<i64>).await?);
        tags.retain(|slot| !used.contains(&slot.number));
        Ok(tags)
    }

    async fn drop_tags(&mut self, tags: &[Slot]) -> Result<()> {
        let numbers = tags.iter().map(|slot| [slot.number.into()]).collect();
        self.run_batches("DELETE FROM tags WHERE slot IN ({rows})", numbers).await?;
        self.wipe_slots(tags).await
    }
}
