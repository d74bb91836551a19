//! The board: plain copies of the activities that their owners share.
//!
//! Nothing that a member receives depends on who published a listing or when. Its id is random,
//! and it sorts by its own time and then by that id.

use std::collections::{HashMap, HashSet};

use rimfrost_shared::text::normalize_tag;
use rimfrost_shared::wire::{Activities, Activity, Audience, Code, Listing, Tags};
use rimfrost_shared::{RecordId, limits};

use super::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::{AccountKey, BoardPlace, Listed, Session, Span, random_id};

const PAGE: usize = 50;
/// Of one account.
const MOST_LISTINGS: i64 = 100_000;
const TAGS_FOR_A_PREFIX: u32 = 50;
/// With no prefix: enough for a device to complete tags without saying what is typed.
const TAGS_IN_ALL: u32 = 5_000;
/// Where a listing with no time sorts: after all that are to come.
const UNDATED: i64 = i64::MAX;

impl Rules {
    /// What is to come, soonest first; then what has no time; then the past, latest first.
    pub async fn board(
        &self,
        session: &Session,
        tag: Option<&str>,
        cursor: Option<&str>,
    ) -> Result<Activities> {
        let tag = tag.map(searchable).transpose()?.filter(|tag| !tag.is_empty());
        let Cursor { now, place } = match cursor {
            Some(text) => Cursor::parse(text).ok_or_else(Refusal::bad_cursor)?,
            None => Cursor::start(self.clock.seconds()),
        };
        let start = Cursor::start(now).place;
        let spans =
            [(place >= start).then_some(Span::After(place)), Some(Span::Before(place.min(start)))];

        let _turn = self.readings.take(session.account.log()).await;
        let (mut db, mut found) = (self.store.read().await?, Vec::new());
        for span in spans.into_iter().flatten() {
            if found.len() <= PAGE {
                found
                    .extend(db.board(span, tag.as_deref(), (PAGE + 1 - found.len()) as u64).await?);
            }
        }
        let cursor =
            (found.len() > PAGE).then(|| Cursor { now, place: found[PAGE - 1].0.place }.write());
        let show = |(listed, handle): (Listed, String)| Activity {
            id: format!("{:016x}", listed.place.id),
            record_id: (listed.account == session.account).then_some(listed.record_id),
            owner: (listed.fields.visibility == Audience::Public).then_some(handle),
            fields: listed.fields,
        };
        Ok(Activities { activities: found.into_iter().take(PAGE).map(show).collect(), cursor })
    }

    pub async fn tags(&self, prefix: &str) -> Result<Tags> {
        let prefix = searchable(prefix)?;
        let limit = if prefix.is_empty() { TAGS_IN_ALL } else { TAGS_FOR_A_PREFIX };
        // It reads many tags, so it gets no more than one of the database's readers.
        let _turn = self.tag_reading.lock().await;
        Ok(Tags { tags: self.store.read().await?.tags(&prefix, limit).await? })
    }
}

fn searchable(tag: &str) -> Result<String> {
    let (tag, limit) = (normalize_tag(tag), limits::TAG_CHARS);
    if tag.contains('\0') || tag.chars().count() > limit {
        return Err(Refusal::bad(format!("A tag has at most {limit} characters, and no U+0000.")));
    }
    Ok(tag)
}

/// The last listing shown, and the moment that divided past from future on the first page.
#[derive(PartialEq)]
struct Cursor {
    now: i64,
    place: BoardPlace,
}

impl Cursor {
    fn start(now: i64) -> Self {
        Self { now, place: BoardPlace { at: now, id: 0 } }
    }

    fn write(&self) -> String {
        format!("{}_{}_{:x}", self.now, self.place.at, self.place.id)
    }

    fn parse(text: &str) -> Option<Self> {
        let (now, rest) = text.split_once('_')?;
        let (at, id) = rest.split_once('_')?;
        let place = BoardPlace { at: at.parse().ok()?, id: i64::from_str_radix(id, 16).ok()? };
        Some(Self { now: now.parse().ok()?, place })
    }
}

/// A commit's `publish` and `unpublish`, within the limits and with their tags normalised.
pub(super) struct BoardChange {
    publish: Vec<Listing>,
    touched: HashSet<RecordId>,
}

impl BoardChange {
    pub fn check(mut publish: Vec<Listing>, unpublish: Vec<RecordId>) -> Result<Self> {
        let limit = limits::COMMIT_RECORDS;
        if publish.len().max(unpublish.len()) > limit {
            let detail =
                format!("A commit publishes or unpublishes at most {limit} records. Split it.");
            return Err(Refusal::new(Code::TooLarge, detail));
        }
        let mut touched = HashSet::from_iter(unpublish);
        for (index, Listing { record_id, fields }) in publish.iter_mut().enumerate() {
            let mut seen = HashSet::new();
            let tags = fields.tags.iter().map(|tag| normalize_tag(tag));
            let tags = tags.filter(|tag| !tag.is_empty() && seen.insert(tag.clone()));
            fields.tags = tags.take(limits::LISTING_TAGS + 1).collect();
            fields.check().map_err(|why| Refusal::bad(format!("publish[{index}]: {why}.")))?;
            if !touched.insert(*record_id) {
                let detail = format!("publish[{index}] is in publish or unpublish already.");
                return Err(Refusal::bad(detail));
            }
        }
        Ok(Self { publish, touched })
    }

    /// Reaches only the account's own listings, whatever ids it names.
    pub async fn apply(self, tx: &mut Tx, account: AccountKey) -> Result<()> {
        if self.touched.is_empty() {
            return Ok(());
        }
        let published = self.publish.iter().map(|listing| listing.record_id).collect();
        if tx.stored(account.log(), published).await?.len() < self.publish.len() {
            return Err(Refusal::bad(
                "publish names a record that this account does not have. Push the record too.",
            ));
        }
        tx.lock_board().await?;
        let posted = tx.listings_of(account, Vec::from_iter(self.touched)).await?;
        let mut gone: HashMap<_, _> =
            posted.into_iter().map(|old| (old.listed.record_id, old)).collect();
        let mut new = Vec::new();
        for Listing { record_id, fields } in self.publish {
            let id = match gone.get(&record_id).map(|old| &old.listed) {
                Some(old) if old.fields == fields => {
                    gone.remove(&record_id);
                    continue;
                }
                // Kept across a change of visibility, the id would tie a name to a nameless listing.
                Some(old) if old.fields.visibility == fields.visibility => old.place.id,
                _ => random_id(),
            };
            let place = BoardPlace { at: fields.scheduled_at.unwrap_or(UNDATED), id };
            new.push(Listed { place, account, record_id, fields });
        }
        let growth = new.len() as i64 - gone.len() as i64;
        if growth != 0 && tx.count_listings(account, growth).await? > MOST_LISTINGS && growth > 0 {
            let detail =
                format!("An account shares at most {MOST_LISTINGS} activities. Make some private.");
            return Err(Refusal::new(Code::AccountFull, detail));
        }
        if !gone.is_empty() {
            tx.scrub();
        }
        Ok(tx.replace_listings(&Vec::from_iter(gone.into_values()), &new).await?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_cursor_reads_back(now: i64, at: i64, id in 0..i64::MAX) {
            let cursor = Cursor { now, place: BoardPlace { at, id } };
            assert!(Cursor::parse(&cursor.write()) == Some(cursor));
        }
    }
}
