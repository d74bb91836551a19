//! Plans the next commit: waiting edits first, then records under retired keys.

use rimfrost_shared::keys::{Chain, RecordKeys};
use rimfrost_shared::wire::{Head, Listing, Push, Record};
use rimfrost_shared::{CommitId, Nonce, RecordId, limits};

use super::{Accepted, Attempt, Replica};
use crate::item::{Text, listing};

/// With base64 and the plain copies of shared activities, this stays under a commit's limit.
const COMMIT_TEXT_BYTES: usize = limits::COMMIT_BODY_BYTES / 4;
/// Spare padding, in which a trash mark and its version fit.
const SLACK_BYTES: usize = 32;

/// A commit that lacks only its head.
pub struct Draft {
    commit_id: CommitId,
    parent: Option<Nonce>,
    pub(super) seq: u64,
    pub(super) chain: Chain,
    pub(super) records: Vec<Record>,
    publish: Vec<Listing>,
    unpublish: Vec<RecordId>,
    /// What to store before sending. `None` if it holds no edit, or was stored already.
    pub attempt: Option<Attempt>,
}

impl Draft {
    fn after(parent: &Accepted, commit_id: CommitId, records: Vec<Record>) -> Self {
        Self {
            commit_id,
            parent: (parent.head.epoch > 0).then_some(parent.head.nonce),
            seq: parent.head.seq.saturating_add(1),
            chain: parent.chain.then(&commit_id),
            records,
            publish: Vec::new(),
            unpublish: Vec::new(),
            attempt: None,
        }
    }

    pub(super) fn under(self, head: Head) -> Push {
        let Self { commit_id, parent, records, publish, unpublish, .. } = self;
        Push { commit_id, head, records, publish, unpublish, parent }
    }
}

impl Replica {
    /// A commit of at most `limit` edits. Those that free room go first, in case the account is full.
    ///
    /// The same edits are stored as an attempt only once, so that attempts do not pile up. Its id is
    /// reused only if it is in `own`: the server would tell another tab that its bytes had landed.
    pub fn draft_edits(&self, limit: usize, own: &[CommitId]) -> Option<Draft> {
        let accepted = self.accepted.as_ref().filter(|_| !self.edits.is_empty())?;
        let mut queue: Vec<_> = self.unsent_texts().collect();
        queue.sort_by_cached_key(|&(id, text)| {
            let before = self.padded_bytes(id);
            (before.is_none(), self.padded_for(id, text) as i64 - before.unwrap_or(0) as i64)
        });
        let batch = batch(queue, limit, |&(id, text)| self.padded_for(id, text));
        let sent: Vec<_> = batch.map(|(id, text)| (id, text.clone())).collect();

        let earlier = self.attempts.iter().find(|it| it.sent == sent);
        let commit_id = earlier.map(|attempt| attempt.commit_id).filter(|id| own.contains(id));
        let commit_id = commit_id.unwrap_or_else(CommitId::random);
        let mut draft = Draft::after(accepted, commit_id, self.seal_texts(self.keys()?, &sent));
        // An activity in a space is never published.
        for (id, text) in sent.iter().filter(|_| self.own().is_some()) {
            match listing::of(text) {
                Some(fields) => draft.publish.push(Listing { record_id: *id, fields }),
                None if self.may_be_listed(*id) => draft.unpublish.push(*id),
                None => {}
            }
        }
        draft.attempt = earlier.is_none().then_some(Attempt { commit_id, sent });
        Some(draft)
    }

    /// A commit that re-seals at most `limit` records, or that only vouches for a repair's records.
    pub fn draft_upkeep(&self, limit: usize) -> Option<Draft> {
        let (accepted, keys) = (self.accepted.as_ref()?, self.keys()?);
        let old = self.under_retired_keys.iter().filter_map(|id| self.records.get(id));
        let old =
            batch(old.map(|synced| &synced.record), limit, |record| record.ciphertext.0.len());
        let reseal = |record: &Record| Some(self.seal(keys, record.id, keys.open(record).ok()?));
        let records: Vec<_> = old.filter_map(reseal).collect();
        (accepted.mended || !records.is_empty())
            .then(|| Draft::after(accepted, CommitId::random(), records))
    }

    /// A commit of just these texts, under the keys that the commit itself brings.
    pub fn draft_of(&self, keys: &RecordKeys, texts: &[(RecordId, Text)]) -> Option<Draft> {
        Some(Draft::after(
            self.accepted.as_ref()?,
            CommitId::random(),
            self.seal_texts(keys, texts),
        ))
    }

    /// The size of a synced record's padded text.
    pub(super) fn padded_bytes(&self, id: RecordId) -> Option<usize> {
        let sealed = self.records.get(&id)?.record.ciphertext.0.len();
        Some(sealed.saturating_sub(limits::TAG_BYTES))
    }

    /// A text that still fits its record does not grow it for the sake of slack.
    fn padded_for(&self, id: RecordId, text: &Text) -> usize {
        let bytes = text.json().len();
        let room = self.padded_bytes(id).filter(|&room| bytes <= room).unwrap_or(usize::MAX);
        (bytes + SLACK_BYTES)
            .min(room)
            .min(limits::RECORD_TEXT_BYTES)
            .next_multiple_of(limits::PADDING_BYTES)
    }

    /// Only these are unpublished, so that the server does not learn which records are activities.
    fn may_be_listed(&self, id: RecordId) -> bool {
        self.unreadable.contains(&id) || self.synced_text(id).and_then(listing::of).is_some()
    }

    fn seal_texts(&self, keys: &RecordKeys, texts: &[(RecordId, Text)]) -> Vec<Record> {
        let seal = |(id, text): &(RecordId, Text)| {
            let mut padded = text.json().as_bytes().to_vec();
            padded.resize(self.padded_for(*id, text), b' ');
            self.seal(keys, *id, padded)
        };
        texts.iter().map(seal).collect()
    }

    /// In a space no `rev` is above its commit's `seq`, so that one rises past whatever is there.
    fn seal(&self, keys: &RecordKeys, id: RecordId, padded: Vec<u8>) -> Record {
        let last = match self.shared().and(self.head()) {
            Some(head) => head.seq,
            None => {
                let synced = self.records.get(&id).map(|synced| synced.record.rev);
                synced.max(self.revs_lost.get(&id).copied()).unwrap_or(0)
            }
        };
        keys.seal(id, last.saturating_add(1), padded)
    }
}

/// The first of `queue` that fit one commit, and always at least one.
fn batch<T>(
    queue: impl IntoIterator<Item = T>,
    limit: usize,
    bytes: impl Fn(&T) -> usize,
) -> impl Iterator<Item = T> {
    let mut total = 0;
    queue.into_iter().take(limit).take_while(move |next| {
        let had_room = total < COMMIT_TEXT_BYTES;
        total += bytes(next);
        had_room
    })
}
