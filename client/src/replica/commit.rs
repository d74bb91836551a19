//! Plans the next commit: waiting edits first, then records under retired keys.

use rimfrost_shared::keys::{Keyring, Vouched};
use rimfrost_shared::wire::{Listing, Push, Record};
use rimfrost_shared::{CommitId, RecordId, limits};

use super::{Accepted, Attempt, Replica};
use crate::item::{Text, listing};

/// With base64 and the plain copies of shared activities, this stays under a commit's limit.
const COMMIT_TEXT_BYTES: usize = limits::COMMIT_BODY_BYTES / 4;
/// Spare padding, in which a trash mark and its version fit.
const SLACK_BYTES: usize = 32;

pub struct Commit {
    pub push: Push,
    /// What to store before sending. `None` if it holds no edit, or was stored already.
    pub attempt: Option<Attempt>,
}

impl Replica {
    /// A commit of at most `limit` edits. Those that free room go first, in case the account is full.
    ///
    /// The same edits are stored as an attempt only once, so that attempts do not pile up. Its id is
    /// reused only if it is in `own`: the server would tell another tab that its bytes had landed.
    pub fn commit_edits(&self, limit: usize, own: &[CommitId]) -> Option<Commit> {
        let accepted = self.accepted.as_ref().filter(|_| !self.edits.is_empty())?;
        let mut queue: Vec<_> = self.edits.iter().map(|(id, edit)| (*id, &edit.text)).collect();
        queue.sort_by_cached_key(|&(id, text)| {
            let before = self.padded_bytes(id);
            (before.is_none(), self.padded_for(id, text) as i64 - before.unwrap_or(0) as i64)
        });
        let batch = batch(queue, limit, |&(id, text)| self.padded_for(id, text));
        let sent: Vec<_> = batch.map(|(id, text)| (id, text.clone())).collect();

        let earlier = self.attempts.iter().find(|it| it.sent == sent);
        let commit_id = earlier.map(|attempt| attempt.commit_id).filter(|id| own.contains(id));
        let commit_id = commit_id.unwrap_or_else(CommitId::random);
        let seal = |(id, text): &(RecordId, Text)| {
            let mut padded = text.json().as_bytes().to_vec();
            padded.resize(self.padded_for(*id, text), b' ');
            self.seal(&accepted.keyring, *id, padded)
        };
        let mut push = self.push(accepted, commit_id, sent.iter().map(seal).collect());
        for (id, text) in &sent {
            match listing::of(text) {
                Some(fields) => push.publish.push(Listing { record_id: *id, fields }),
                None if self.may_be_listed(*id) => push.unpublish.push(*id),
                None => {}
            }
        }
        let attempt = earlier.is_none().then_some(Attempt { commit_id, sent });
        Some(Commit { push, attempt })
    }

    /// A commit that re-seals at most `limit` records, or that only vouches for a repair's records.
    pub fn commit_upkeep(&self, limit: usize) -> Option<Commit> {
        let accepted = self.accepted.as_ref()?;
        let old = self.under_retired_keys.iter().filter_map(|id| self.records.get(id));
        let reseal = |record: &Record| {
            let padded = accepted.keyring.open_record(record).ok()?;
            Some(self.seal(&accepted.keyring, record.id, padded))
        };
        let old =
            batch(old.map(|synced| &synced.record), limit, |record| record.ciphertext.0.len());
        let records: Vec<_> = old.filter_map(reseal).collect();
        (accepted.mended || !records.is_empty()).then(|| Commit {
            push: self.push(accepted, CommitId::random(), records),
            attempt: None,
        })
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

    fn seal(&self, keyring: &Keyring, id: RecordId, padded: Vec<u8>) -> Record {
        let rev = self.records.get(&id).map_or(0, |synced| synced.record.rev);
        keyring.seal_record(id, rev.saturating_add(1), padded)
    }

    fn push(&self, accepted: &Accepted, commit_id: CommitId, records: Vec<Record>) -> Push {
        let Accepted { head, vouched, keyring, .. } = accepted;
        let replaced = records.iter().filter_map(|record| self.records.get(&record.id));
        let mut digest = vouched.digest.clone();
        digest ^= keyring.digest(replaced.map(|synced| &synced.record).chain(&records));
        let next = Vouched { seq: vouched.seq + 1, chain: vouched.chain.then(&commit_id), digest };
        Push {
            commit_id,
            head: keyring.seal_head(&next),
            records,
            publish: Vec::new(),
            unpublish: Vec::new(),
            parent: Some(head.nonce),
        }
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
