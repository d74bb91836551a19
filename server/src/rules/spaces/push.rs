//! Pushing to a space: the rule of every log, with the roster's checks around it.

use std::sync::Arc;

use rimfrost_shared::space::{Act, Chain, Entry, Fault, Roster, SignedHead};
use rimfrost_shared::wire::{Code, Head, Push, SealedKey, Seq, SpacePush, Standing};
use rimfrost_shared::{CommitId, SpaceId};

use super::pull::seat_in;
use super::rosters::extended;
use super::seats::{adopt, make_space, take_seat};
use super::{cost, no_such_space, roster_moved};
use crate::rules::push::Commit;
use crate::rules::quota::Payer;
use crate::rules::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::{Session, Space, Tip};

/// A commit, and what its head signs.
struct Proposal {
    commit: Commit,
    commit_id: CommitId,
    head: Head,
    sealed_keys: Vec<SealedKey>,
}

/// A roster with a commit's entries, which bears out that commit's head.
struct Vouched {
    roster: Arc<Roster>,
    chain: Chain,
}

impl Rules {
    pub async fn push_space(&self, session: &Session, id: SpaceId, push: SpacePush) -> Result<Seq> {
        let SpacePush { commit, entries, sealed_keys, .. } = push;
        let proposal = Proposal::check(commit, sealed_keys)?;
        let seq = proposal.head.seq;
        let found = seat_in(&mut self.store.read().await?, id, session).await?;
        match found {
            None => self.create_space(session, id, proposal, entries).await?,
            Some((space, seat)) => {
                if seat.account.is_none() {
                    self.turn_up(session, id).await?;
                }
                self.commit_to(session, space, proposal, entries).await?;
            }
        }
        Ok(Seq { seq })
    }

    async fn create_space(
        &self,
        session: &Session,
        id: SpaceId,
        proposal: Proposal,
        entries: Vec<Entry>,
    ) -> Result<()> {
        if entries.first().is_none_or(|first| first.founds() != id) {
            return Err(no_such_space());
        }
        let vouched = proposal.vouch(extended(id, None, entries).await?, session)?;
        let mut tx = self.begin_as(session).await?;
        if tx.lock_space(id).await?.is_some() {
            return Err(roster_moved());
        }
        let mut space = make_space(&mut tx, id).await?;
        let tip = self.lock_log(&mut tx, session, space.log).await?;
        space.payer = Some(session.account);
        self.write_commit(&mut tx, &mut space, tip, proposal, &vouched).await?;
        let seat = tx.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        if !seat.is_admin {
            return Err(Fault::NotAdmin.into());
        }
        take_seat(&mut tx, &space, session, seat).await?;
        self.finish(tx, &space, &vouched.roster).await
    }

    async fn commit_to(
        &self,
        session: &Session,
        seen: Space,
        proposal: Proposal,
        entries: Vec<Entry>,
    ) -> Result<()> {
        let roster = self.roster(&seen).await?;
        if roster.is_closed() {
            // Its commit ids went with its records, so the closing entry tells a repeat.
            let is_repeat = entries.last().is_some_and(|last| last.hash() == roster.newest());
            return if is_repeat { Ok(()) } else { Err(Fault::Closed.into()) };
        }
        // Judged here, since that is slow, but told only once the commit is known to be no repeat.
        let amended = extended(seen.id, Some(roster), entries).await;
        let verdict = amended.and_then(|roster| proposal.vouch(roster, session));

        let _turn = self.pushes.take(seen.log).await;
        let mut tx = self.store.write().await?;
        let mut space = tx.lock_space(seen.id).await?.ok_or_else(no_such_space)?;
        let seat = tx.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        let is_member = seat.standing == Standing::Member;
        if !is_member && tx.tip(space.log).await?.is_none() {
            return Err(Fault::NotMember.into());
        }
        let tip = self.lock_log(&mut tx, session, space.log).await?;
        if proposal.commit.has_landed(&mut tx, space.log, &tip).await? {
            return Ok(tx.commit().await?);
        }
        if !is_member {
            return Err(Fault::NotMember.into());
        }
        if space.newest_entry != seen.newest_entry {
            return Err(roster_moved());
        }
        let vouched = verdict?;
        let amends = vouched.roster.newest() != space.newest_entry;
        self.require_unheld(&mut tx, &space, &seat, amends).await?;
        require_fresh_epoch(&space, &tip.head, &vouched.roster)?;
        self.write_commit(&mut tx, &mut space, tip, proposal, &vouched).await?;
        if space.roster_length != seen.roster_length {
            cost::assign(&mut tx, &mut space).await?;
        }
        self.finish(tx, &space, &vouched.roster).await
    }

    async fn write_commit(
        &self,
        tx: &mut Tx,
        space: &mut Space,
        tip: Tip,
        Proposal { commit, commit_id, sealed_keys, .. }: Proposal,
        Vouched { roster, chain }: &Vouched,
    ) -> Result<()> {
        let before = SignedHead::claimed_by(&tip.head).map_or(Chain::default(), |head| head.chain);
        let amends = roster.steps().len() > space.roster_length as usize;
        let payer = Payer::Space { admin: space.payer, amends };
        self.append(tx, space.log, payer, tip, commit, roster.epoch()).await?;
        if before.then(&commit_id) != *chain {
            return Err(Refusal::bad("The head's chain is not the space's with this commit."));
        }
        if amends {
            adopt(tx, space, roster, sealed_keys).await?;
        }
        Ok(())
    }
}

impl Proposal {
    fn check(push: Push, sealed_keys: Vec<SealedKey>) -> Result<Self> {
        let Push { commit_id, head, records, publish, unpublish, parent } = push;
        if !publish.is_empty() || !unpublish.is_empty() {
            return Err(Refusal::bad("Nothing in a space is published. Move it out first."));
        }
        // A writer could otherwise give nonsense a rev that nobody can exceed.
        if records.iter().any(|record| record.rev > head.seq) {
            return Err(Refusal::bad("In a space, a record's rev is at most its commit's seq."));
        }
        let commit = Commit::check(commit_id, head.clone(), records, parent)?;
        Ok(Self { commit, commit_id, head, sealed_keys })
    }

    fn vouch(&self, roster: Arc<Roster>, session: &Session) -> Result<Vouched> {
        let SignedHead { signer, chain, .. } = roster.verify_head(&self.head)?;
        if signer != session.account_id {
            return Err(Refusal::new(Code::Conflict, "The head is signed by another account."));
        }
        Ok(Vouched { roster, chain })
    }
}

/// Entries that were put back are under no head, and the key may since have been in other hands.
fn require_fresh_epoch(space: &Space, head: &Head, roster: &Roster) -> Result<()> {
    let is_vouched =
        SignedHead::claimed_by(head).is_ok_and(|head| head.roster == space.newest_entry);
    let mut new = roster.steps().iter().skip(space.roster_length as usize);
    if is_vouched || new.any(|step| step.act.starts_epoch() || step.act == Act::Close) {
        return Ok(());
    }
    let detail = "The server was restored from a backup. An admin must repair this space first.";
    Err(Refusal::new(Code::Conflict, detail))
}
