//! What a pull must prove in any log: that its head follows from those which this device has seen.

use std::collections::HashMap;

use rimfrost_shared::keys::{Chain, KeyId, RecordKeys};
use rimfrost_shared::wire::{Entry, Head, Record, Request};
use rimfrost_shared::{Ciphertext, CommitId, RecordId};

use super::{Change, Records, Replica};
use crate::AlarmKind;

/// All pages of a pull, as the server told them.
pub struct Pulled {
    pub head: Head,
    /// A map, so that each id counts once in the digest.
    pub records: HashMap<RecordId, Record>,
    /// Whether these are all the log's records, not just the changed ones.
    pub whole: bool,
    pub commit_ids: Vec<CommitId>,
    /// A space's.
    pub roster: Option<RosterNews>,
}

/// What the server says of a space's roster.
#[derive(Default)]
pub struct RosterNews {
    /// Those after the entries that were known when it was asked.
    pub entries: Vec<Entry>,
    pub length: usize,
    pub sealed_key: Option<Ciphertext>,
    pub requests: Vec<Request>,
}

/// A head that the server must have reached, or passed.
#[derive(Clone, Copy)]
pub struct Floor {
    pub seq: u64,
    pub chain: Chain,
    /// Its epoch and key. In a space the roster vouches for those.
    pub key: Option<(u32, KeyId)>,
}

/// A pull that passed verification.
pub struct Verified {
    pub(super) head: Head,
    pub(super) keys: RecordKeys,
    pub(super) records: Records,
    pub(super) commit_ids: Vec<CommitId>,
    /// The chain of each head since the accepted one, this one's last.
    pub(super) chains: Vec<Chain>,
    /// What must be stored before the head.
    pub(super) roster: Vec<Change>,
}

impl Verified {
    pub(super) fn new(pulled: Pulled, keys: &RecordKeys, chains: Vec<Chain>) -> Self {
        let Pulled { head, records, whole, commit_ids, .. } = pulled;
        let records = records.into_values().collect();
        let records = if whole { Records::All(records) } else { Records::Changed(records) };
        Self { head, keys: keys.clone(), records, commit_ids, chains, roster: Vec::new() }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.records, Records::All(_))
    }
}

impl Replica {
    /// Whether a pull tells only what this device knows already.
    pub fn has_seen(&self, pulled: &Pulled) -> bool {
        let is_known = |news: &RosterNews| news.entries.is_empty() && news.length == self.entries();
        self.head() == Some(&pulled.head)
            && !pulled.whole
            && pulled.records.is_empty()
            && pulled.commit_ids.is_empty()
            && pulled.roster.as_ref().is_none_or(is_known)
    }

    pub fn as_floor(&self) -> Option<Floor> {
        let key = self.own().map(|own| own.keyring.current()).map(|key| (key.epoch(), key.id()));
        self.accepted.as_ref().map(|seen| Floor { seq: seen.head.seq, chain: seen.chain, key })
    }

    /// The accepted head, and then a later one that the device has seen too.
    pub(super) fn floors(&self, later: Option<Floor>) -> Vec<Floor> {
        self.as_floor().into_iter().chain(later).collect()
    }
}

/// Checks that `commit_ids` lead from the first of `floors`, through the others, to the head of `seq`
/// with the chain `end`. Returns the chains on the way.
pub(super) fn follow(
    floors: &[Floor],
    commit_ids: &[CommitId],
    seq: u64,
    end: Chain,
) -> Result<Vec<Chain>, AlarmKind> {
    let Some(first) = floors.first() else { return Ok(vec![end]) };
    if floors.iter().any(|floor| floor.seq > seq) {
        return Err(AlarmKind::RolledBack);
    }
    let mut chains = vec![first.chain];
    commit_ids.iter().for_each(|id| chains.push(chains[chains.len() - 1].then(id)));
    let is_on_the_way = |floor: &Floor| {
        let steps = usize::try_from(floor.seq - first.seq).ok();
        steps.and_then(|steps| chains.get(steps)) == Some(&floor.chain)
    };
    if chains.last() != Some(&end) || !floors.iter().all(is_on_the_way) {
        return Err(AlarmKind::Forked);
    }
    Ok(chains.split_off(1))
}
