//! Gathering the pages of a pull, at a bounded cost. Nothing is verified until the last has come, so
//! until then the server must keep showing records that only someone with the key could have made.

use std::collections::HashMap;

use rimfrost_shared::RecordId;
use rimfrost_shared::keys::RecordKeys;
use rimfrost_shared::wire::{Head, Pull, Record, SpacePull};

use super::Log;
use crate::api::{PAST_ANY_SEQ, Pace, with_query};
use crate::platform::Unreachable;
use crate::replica::{Pulled, Replica, RosterNews, before_first_commit};
use crate::{AlarmKind, Error, Result};

/// How much is taken with one record checked on each page. Past it, every record is.
const TRUSTED_BYTES: usize = 64 << 20;
/// Room past that for the records of a faulty client, which do not open.
const DOUBTFUL_BYTES: usize = 16 << 20;
/// The pages that may bring nothing new that opens.
const BARREN_PAGES: usize = 8;
/// A space's writer can push such records too, and a repair has to get past all that a quota holds.
const DOUBTFUL_BYTES_IN_A_REPAIR: usize = 1 << 30;
/// What a record costs in memory, beside its ciphertext.
const RECORD_OVERHEAD: usize = 256;

impl Log {
    /// The records written after commit `since`, or all. Of a space it also brings the roster, less
    /// its first `entries`.
    pub(crate) async fn fetch(&self, since: Option<u64>, entries: usize) -> Result<Pulled> {
        self.gather(Pages::default(), since, entries).await
    }

    async fn gather(&self, mut pages: Pages, since: Option<u64>, entries: usize) -> Result<Pulled> {
        let (mut cursor, mut keys) = (None::<String>, None::<RecordKeys>);
        let mut pace = Pace::new(self.account.clock());
        loop {
            let (page, roster) = self.page(since, cursor.as_deref(), entries).await?;
            let Pull { head, records, cursor: next, commit_ids } = page;
            if next.is_none() {
                let mut all = pages.records;
                all.extend(records.into_iter().map(|record| (record.id, record)));
                return Ok(Pulled {
                    head,
                    records: all,
                    whole: since.is_none(),
                    commit_ids,
                    roster,
                });
            }
            if records.is_empty() {
                return Err(AlarmKind::Malformed.into());
            }
            let keys = match keys.take().filter(|keys| keys.epoch() == head.epoch) {
                Some(same) => keys.insert(same),
                None => keys.insert(self.keys_behind(&head).await?),
            };
            pace.count(records.iter().map(cost).sum())?;
            // In a space it may be a writer's doing, which a repair mends.
            let blame = self.space_id().map_or(AlarmKind::Malformed, |_| AlarmKind::RecordsAltered);
            pages.add(keys, records).ok_or(blame)?;
            cursor = next;
        }
    }

    /// A repair takes what it cannot check, so that must not be pages from either side of a restore.
    pub(crate) async fn fetch_at_rest(&self) -> Result<Pulled> {
        for _ in 0..5 {
            let before = self.servers_head().await?;
            let pages = Pages { is_patient: self.space_id().is_some(), ..Pages::default() };
            let pulled = self.gather(pages, None, 0).await?;
            if pulled.head == before {
                return Ok(pulled);
            }
        }
        Err(Unreachable("other devices keep writing to it".to_owned()).into())
    }

    pub(crate) async fn servers_head(&self) -> Result<Head> {
        let entries = self.local().await.replica(self.id).entries();
        Ok(self.page(Some(PAST_ANY_SEQ), None, entries).await?.0.head)
    }

    pub(crate) async fn servers_roster(&self) -> Result<RosterNews> {
        Ok(self.page(Some(PAST_ANY_SEQ), None, 0).await?.1.unwrap_or_default())
    }

    async fn page(
        &self,
        since: Option<u64>,
        cursor: Option<&str>,
        entries: usize,
    ) -> Result<(Pull, Option<RosterNews>)> {
        let since = since.map(|seq| seq.to_string());
        let entries = self.space_id().map(|_| entries.to_string());
        let query =
            [("since", since.as_deref()), ("cursor", cursor), ("entries", entries.as_deref())];
        let path = with_query(&self.route(), &query);
        if self.space_id().is_none() {
            return Ok((self.api().get_page(&path).await?, None));
        }
        // To a space that the server denies, the answer is that of one with no roster.
        let page = self.api().get_page(&path).await.or_else(Error::unless_missing)?;
        let SpacePull { log, entries, roster_length, sealed_key, requests, .. } = page;
        let nothing = || Pull {
            head: before_first_commit(),
            records: Vec::new(),
            cursor: None,
            commit_ids: Vec::new(),
        };
        let news = RosterNews { entries, length: roster_length as usize, sealed_key, requests };
        Ok((log.unwrap_or_else(nothing), Some(news)))
    }

    /// The keys that the records under `head` should open with.
    async fn keys_behind(&self, head: &Head) -> Result<RecordKeys> {
        let mut local = self.local().await;
        local.catch_up().await?;
        let Some(space) = self.space_id() else {
            return match local.open_head(head) {
                Some(own) => Ok(own.keyring.records().clone()),
                None => Err(self.account.explain(AlarmKind::HeadUnreadable, head, local).await),
            };
        };
        if let Some(keys) = local.replica(self.id).keys().filter(|keys| keys.epoch() >= head.epoch)
        {
            return Ok(keys.clone());
        }
        drop(local);
        let news = self.servers_roster().await?;
        let local = self.local().await;
        let roster = Replica::default().roster_with(space, &news)?;
        let sealed = news.sealed_key.as_ref();
        Ok(local
            .replica(self.id)
            .keyring_for(&roster, sealed, local.data_keys())?
            .records()
            .clone())
    }
}

#[derive(Default)]
struct Pages {
    records: HashMap<RecordId, Record>,
    bytes: usize,
    doubtful_bytes: usize,
    barren: usize,
    is_patient: bool,
}

impl Pages {
    /// `None` once too much has come that is not new, or does not open.
    fn add(&mut self, keys: &RecordKeys, page: Vec<Record>) -> Option<()> {
        let is_new = |it: &Record| self.records.get(&it.id).is_none_or(|held| held.rev < it.rev);
        let is_news = |record: &Record| is_new(record) && keys.open(record).is_ok();
        let is_progress = |it: &Record| if self.is_patient { is_new(it) } else { is_news(it) };
        self.barren += usize::from(!page.iter().any(is_progress));
        self.bytes += page.iter().map(cost).sum::<usize>();
        if self.bytes > TRUSTED_BYTES {
            self.doubtful_bytes += page.iter().filter(|it| !is_news(it)).map(cost).sum::<usize>();
        }
        let room = if self.is_patient { DOUBTFUL_BYTES_IN_A_REPAIR } else { DOUBTFUL_BYTES };
        self.records.extend(page.into_iter().map(|record| (record.id, record)));
        (self.barren <= BARREN_PAGES && self.doubtful_bytes <= room).then_some(())
    }
}

fn cost(record: &Record) -> usize {
    record.ciphertext.0.len() + RECORD_OVERHEAD
}
