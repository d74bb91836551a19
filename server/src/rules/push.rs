//! Pushing: one commit, all or nothing.
//!
//! The rule is the same for every log. In one transaction, [`Rules::lock_log`] holds the head and
//! the session still, the caller checks whatever else its kind of log asks for, and
//! [`Rules::append`] judges the commit and writes it.

use std::collections::HashSet;

use rimfrost_shared::wire::{Code, Head, Push, Record, Seq};
use rimfrost_shared::{CommitId, Nonce, limits};

use super::board::BoardChange;
use super::quota::Payer;
use super::{Refusal, Result, Rules, fields, quota};
use crate::store::Tx;
use crate::store::tables::{Holdings, LogKey, Session, Tip};

/// A commit that is within the limits.
pub(super) struct Commit {
    id: CommitId,
    head: Head,
    records: Vec<Record>,
    parent: Option<Nonce>,
}

impl Rules {
    /// A commit to the account's own log, with what it publishes.
    pub async fn push(&self, session: &Session, push: Push) -> Result<Seq> {
        let Push { commit_id, head, records, publish, unpublish, parent } = push;
        let (log, seq) = (session.account.log(), head.seq);
        let commit = Commit::check(commit_id, head, records, parent)?;
        let board = BoardChange::check(publish, unpublish)?;

        let _turn = self.pushes.take(log).await;
        let mut tx = self.store.write().await?;
        let tip = self.lock_log(&mut tx, session, log).await?;
        if !commit.has_landed(&mut tx, log, &tip).await? {
            let epoch = tip.head.epoch;
            self.append(&mut tx, log, Payer::Owner, tip, commit, epoch).await?;
            board.apply(&mut tx, session.account).await?;
        }
        // A repeat commits too, though nothing: what it repeats may not be on disk yet.
        tx.commit().await?;
        Ok(Seq { seq })
    }

    /// Gives a log's tip. Until `tx` ends, nobody else can move it or end the session.
    pub(super) async fn lock_log(
        &self,
        tx: &mut Tx,
        session: &Session,
        log: LogKey,
    ) -> Result<Tip> {
        // The head comes first, as it does for those who end sessions.
        let tip = tx.lock_tip(log).await?;
        self.require_live(tx, session).await?;
        tip.ok_or_else(Refusal::no_session)
    }

    /// Until `tx` ends, nobody can end the session.
    pub(super) async fn require_live(&self, tx: &mut Tx, session: &Session) -> Result<()> {
        let now = self.uses.as_of(session.token, self.clock.seconds());
        tx.hold_session(session.id, now).await?.then_some(()).ok_or_else(Refusal::no_session)
    }

    /// Writes a commit that follows the locked `tip`, is all of `epoch`, and fits the quota.
    pub(super) async fn append(
        &self,
        tx: &mut Tx,
        log: LogKey,
        payer: Payer,
        tip: Tip,
        commit: Commit,
        epoch: u32,
    ) -> Result<()> {
        let Commit { id, head, records, parent } = commit;
        let is_of_epoch = head.epoch == epoch && records.iter().all(|record| record.epoch == epoch);
        if !follows(&head, parent, &tip.head) || !is_of_epoch {
            return Err(behind());
        }
        let new = Tip { head, holdings: holdings_after(tx, log, tip.holdings, &records).await? };
        // A new key, or a change to a roster, must never wait for room.
        let is_exempt =
            epoch != tip.head.epoch || matches!(payer, Payer::Space { amends: true, .. });
        if !is_exempt || !records.is_empty() {
            quota::require_room(&self.policy, tx, log, payer, &tip, &new).await?;
        }
        Ok(tx.append_commit(log, id, new, records).await?)
    }
}

impl Commit {
    pub fn check(
        id: CommitId,
        head: Head,
        records: Vec<Record>,
        parent: Option<Nonce>,
    ) -> Result<Self> {
        fields::head(&head)?;
        check_records(&records)?;
        Ok(Self { id, head, records, parent })
    }

    /// Whether this repeats a commit that the log has.
    pub async fn has_landed(&self, tx: &mut Tx, log: LogKey, tip: &Tip) -> Result<bool> {
        let seq = self.head.seq;
        Ok(seq <= tip.head.seq && tx.commit_id(log, seq).await? == Some(self.id))
    }
}

pub(super) fn follows(new: &Head, parent: Option<Nonce>, old: &Head) -> bool {
    new.seq == old.seq + 1 && parent.is_none_or(|parent| parent == old.nonce)
}

pub(super) fn behind() -> Refusal {
    Refusal::stale("This commit does not follow the log's head. Pull, merge and try again.")
}

/// Checks the records against those that they replace.
async fn holdings_after(
    tx: &mut Tx,
    log: LogKey,
    mut holdings: Holdings,
    records: &[Record],
) -> Result<Holdings> {
    let stored = tx.stored(log, records.iter().map(|record| record.id).collect()).await?;
    for record in records {
        holdings.bytes += record.ciphertext.0.len() as u64;
        match stored.get(&record.id) {
            Some(old) if old.rev >= record.rev => {
                return Err(Refusal::stale("A record's rev must rise. Pull, merge and try again."));
            }
            Some(old) => holdings.bytes = holdings.bytes.saturating_sub(old.bytes),
            None => holdings.records += 1,
        }
    }
    Ok(holdings)
}

fn check_records(records: &[Record]) -> Result<()> {
    let too_large = |detail| Err(Refusal::new(Code::TooLarge, detail));
    if records.len() > limits::COMMIT_RECORDS {
        let limit = limits::COMMIT_RECORDS;
        return too_large(format!("A commit has at most {limit} records. Split it."));
    }
    let mut ids = HashSet::with_capacity(records.len());
    for (index, record) in records.iter().enumerate() {
        let bad = |what| Err(Refusal::bad(format!("records[{index}] {what}.")));
        match record.ciphertext.0.len().checked_sub(limits::TAG_BYTES) {
            None => return bad("is too short to be sealed"),
            Some(0..=limits::RECORD_TEXT_BYTES) => {}
            Some(_) => {
                let limit = limits::RECORD_TEXT_BYTES / 1024;
                return too_large(format!(
                    "records[{index}] is past a record's limit of {limit} KiB."
                ));
            }
        }
        if !(1..=i64::MAX as u64).contains(&record.rev) {
            return bad("needs a rev from 1 to 2^63 - 1");
        }
        if !ids.insert(record.id) {
            return bad("has an id that is in this commit already");
        }
    }
    Ok(())
}
