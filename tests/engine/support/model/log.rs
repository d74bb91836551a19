//! The model's commits, records and board.

use std::collections::BTreeMap;

use rimfrost_client::RecordId;
use rimfrost_client::wire::{Code, Head, Pull, Push, Record, SharedFields};
use rimfrost_shared::{CommitId, Nonce};
use serde_json::{Value, json};

/// Small, so that pulls have several pages with commits between them.
const PAGE: usize = 4;

#[derive(Clone)]
pub struct Log {
    pub head: Head,
    pub commits: Vec<CommitId>,
    /// Each id's newest record, by the commit that wrote it and its place there.
    pub records: BTreeMap<(u64, usize), Record>,
    pub board: BTreeMap<RecordId, SharedFields>,
    /// The quota.
    pub most_records: usize,
}

impl Log {
    pub fn new(head: Head) -> Self {
        let (commits, records, board) = Default::default();
        Self { head, commits, records, board, most_records: usize::MAX }
    }

    pub fn push(&mut self, push: Push) -> Result<Value, Code> {
        if let Some(index) = self.commits.iter().position(|id| *id == push.commit_id) {
            return Ok(json!({ "seq": index + 1 }));
        }
        let is_new = |record: &&Record| self.records.values().all(|old| old.id != record.id);
        if self.records.len() + push.records.iter().filter(is_new).count() > self.most_records {
            return Err(Code::AccountFull);
        }
        self.advance(push.commit_id, push.head, push.parent, 0)?;
        for (index, record) in push.records.into_iter().enumerate() {
            let old = self.records.extract_if(.., |_, old| old.id == record.id).next();
            assert!(
                old.is_none_or(|(_, old)| old.rev < record.rev) && record.epoch == self.head.epoch
            );
            self.records.insert((self.head.seq, index), record);
        }
        self.board.retain(|id, _| !push.unpublish.contains(id));
        self.board
            .extend(push.publish.into_iter().map(|listing| (listing.record_id, listing.fields)));
        Ok(json!({ "seq": self.head.seq }))
    }

    pub fn pull(&self, query: &str) -> Value {
        let parameter =
            |name| query.split('&').find_map(|pair| pair.strip_prefix(name)?.parse::<u64>().ok());
        let since = parameter("since=");
        let from = parameter("cursor=")
            .map_or((since.unwrap_or(0) + 1, 0), |at| (at / 1000, at as usize % 1000));
        let mut rest = self.records.range(from..);
        let records = rest.by_ref().take(PAGE).map(|(_, record)| record.clone()).collect();
        let cursor = rest.next().map(|((seq, index), _)| (seq * 1000 + *index as u64).to_string());
        let known = since.filter(|_| cursor.is_none()).map_or(usize::MAX, |since| since as usize);
        let commit_ids = self.commits.iter().skip(known).copied().collect();
        json!(Pull { head: self.head.clone(), records, cursor, commit_ids })
    }

    pub fn advance(
        &mut self,
        id: CommitId,
        head: Head,
        parent: Option<Nonce>,
        epochs: u32,
    ) -> Result<(), Code> {
        if (head.seq, head.epoch, parent)
            != (self.head.seq + 1, self.head.epoch + epochs, Some(self.head.nonce))
        {
            return Err(Code::Stale);
        }
        self.commits.push(id);
        self.head = head;
        Ok(())
    }
}
