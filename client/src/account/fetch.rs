//! Gathering the pages of a pull, at a bounded cost. Nothing is verified until the last has come, so
//! until then the server must keep showing records that only this account's devices could have made.

use std::collections::HashMap;

use rimfrost_shared::RecordId;
use rimfrost_shared::keys::Keyring;
use rimfrost_shared::wire::{Pull, Record};

use super::Account;
use crate::api::{Pace, with_query};
use crate::replica::Pulled;
use crate::{AlarmKind, Result};

/// How much is taken with one record checked on each page. Past it, every record is.
const TRUSTED_BYTES: usize = 64 << 20;
/// Room past that for the records of a faulty client, which do not open.
const DOUBTFUL_BYTES: usize = 16 << 20;
/// The pages that may bring nothing new that opens.
const BARREN_PAGES: usize = 8;
/// What a record costs in memory, beside its ciphertext.
const RECORD_OVERHEAD: usize = 256;

impl Account {
    /// The records written after commit `since`, or all.
    pub(super) async fn fetch(&self, since: Option<u64>) -> Result<Pulled> {
        let since = since.map(|seq| seq.to_string());
        let (mut pages, mut cursor) = (Pages::default(), None);
        let mut pace = Pace::new(&*self.0.client.platform.clock);
        loop {
            let query = [("since", since.as_deref()), ("cursor", cursor.as_deref())];
            let Pull { head, records, cursor: next, commit_ids } =
                self.api().get_page(&with_query("api/sync", &query)).await?;
            if next.is_none() {
                let mut all = pages.records;
                all.extend(records.into_iter().map(|record| (record.id, record)));
                return Ok(Pulled { head, records: all, whole: since.is_none(), commit_ids });
            }
            if records.is_empty() {
                return Err(AlarmKind::Malformed.into());
            }
            let mut local = self.local().await;
            local.catch_up().await?;
            let Some((keyring, _)) = local.open_head(&head) else {
                return Err(self.explain(AlarmKind::HeadUnreadable, &head, local).await);
            };
            pace.count(records.iter().map(cost).sum())?;
            pages.add(&keyring, records)?;
            cursor = next;
        }
    }
}

#[derive(Default)]
struct Pages {
    records: HashMap<RecordId, Record>,
    bytes: usize,
    doubtful_bytes: usize,
    barren: usize,
}

impl Pages {
    fn add(&mut self, keyring: &Keyring, page: Vec<Record>) -> Result<(), AlarmKind> {
        let is_news = |record: &Record| {
            self.records.get(&record.id).is_none_or(|held| held.rev < record.rev)
                && keyring.open_record(record).is_ok()
        };
        self.barren += usize::from(!page.iter().any(is_news));
        self.bytes += page.iter().map(cost).sum::<usize>();
        if self.bytes > TRUSTED_BYTES {
            self.doubtful_bytes += page.iter().filter(|it| !is_news(it)).map(cost).sum::<usize>();
        }
        if self.barren > BARREN_PAGES || self.doubtful_bytes > DOUBTFUL_BYTES {
            return Err(AlarmKind::Malformed);
        }
        self.records.extend(page.into_iter().map(|record| (record.id, record)));
        Ok(())
    }
}

fn cost(record: &Record) -> usize {
    record.ciphertext.0.len() + RECORD_OVERHEAD
}
