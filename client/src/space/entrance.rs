//! The ways into a space, and out of it.

use rimfrost_shared::keys::{Amendment, Link, MemberKeys};
use rimfrost_shared::space::{Fault, Invitation, Roster};
use rimfrost_shared::wire::{Code, Invited, Seq, ShowPass, SpacePush, feature};

use super::membership::Membership;
use super::{NAME, Space, name_record};
use crate::file::IfLost;
use crate::local::{Local, Step};
use crate::replica::{Change, Records, Replica, Shared, before_first_commit};
use crate::{Account, AlarmKind, Error, Item, Result};

impl Account {
    /// Makes a space with this account as its admin. It needs the server.
    pub async fn create_space(&self, name: &str) -> Result<Space> {
        let name = [(NAME, name_record(name)?.edited().into_text()?)];
        let turn = &mut *self.turn().await;
        self.require_spaces().await?;
        self.pull_own(turn).await?;

        let (key, handle) = {
            let local = self.local().await;
            (local.key().clone(), local.profile().handle.clone())
        };
        let founding = Amendment::found(&MemberKeys::fresh(&key), &handle, self.seconds());
        let founded = founding.map_err(blame_handle)?.finish()?;
        let space = Space::new(self, founded.roster.space());
        let mut unborn = Replica::default();
        let roster = Shared::rostered(&founded.roster, &founded.keyring, 0);
        let no_commit =
            Change::Accepted { head: before_first_commit(), records: Records::All(Vec::new()) };
        unborn.apply(&key, Some(space.id), vec![roster, no_commit]).or(Err(Fault::WrongKey))?;
        let draft = unborn.draft_of(founded.keyring.records(), &name).ok_or(Fault::WrongKey)?;
        let commit = unborn.sign_commit(draft, &founded.roster, &founded.signer)?;

        let push = SpacePush::new(commit, founded.entries, founded.sealed_keys);
        match self.api().post::<Seq>(&space.route(), &push).await {
            Err(error) if !error.leaves_doubt() => return Err(error),
            // From here on it is pulled and verified like any other.
            answer => space.pull().await.or_else(|error| answer.and(Err(error)))?,
        };
        space.keep_up().await?;
        let _ = self.push_own(turn).await;
        self.ring();
        Ok(space)
    }

    /// What a link offers, and who made it, as its roster proves.
    pub async fn invitation(&self, link: &Link) -> Result<Invitation> {
        Ok(link.check(&self.roster_behind(link).await?, self.seconds())?.clone())
    }

    /// Asks to join. The space is [`Waiting`](super::SpaceState::Waiting) until the next admin's
    /// device to sync has let this account in.
    pub async fn join(&self, link: &Link) -> Result<Space> {
        let (space, turn) = (Space::new(self, link.space()), &mut *self.turn().await);
        self.pull_own(turn).await?;
        if self.local().await.is_in(space.id) {
            // It may have ended since this device last looked.
            space
                .tend(turn, None)
                .await
                .or_else(|error| if error.stops_all_logs() { Err(error) } else { Ok(()) })?;
            let local = self.local().await;
            let is_same =
                |it: Membership| it.request.is_some() && it.entries == [link.invitation()];
            if local.membership(space.id).is_some_and(is_same) {
                return Ok(space);
            }
            if local.shared(space.id).is_some() {
                return Err(Fault::AlreadyMember.into());
            }
        }

        let roster = self.roster_behind(link).await?;
        let mut local = self.local().await;
        if roster.member(self.id()).is_some() {
            // It was forgotten here, and never left.
            let back = Membership::at(link.invitation());
            local
                .edit(|local| Ok(((), local.plan_membership(space.id, Some(&back))?.into())))
                .await?;
            drop(local);
            return self.sync_space(turn, space.id).await.map(|()| space);
        }
        let (keys, before) = (MemberKeys::fresh(local.key()), local.membership(space.id));
        let request = link.ask_to_join(&roster, &keys, &local.profile().handle, self.seconds());
        let request = request.map_err(blame_handle)?;
        roster.check(&request, self.seconds())?;
        let asking =
            Membership { request: Some(request.clone()), ..Membership::at(link.invitation()) };
        local
            .edit(|local| Ok(((), local.plan_membership(space.id, Some(&asking))?.into())))
            .await?;
        drop(local);

        let asked = space.ask(request).await;
        if asked.as_ref().is_err_and(|error| !error.leaves_doubt()) {
            let undo =
                |local: &Local| Ok(((), local.plan_membership(space.id, before.as_ref())?.into()));
            self.local().await.edit(undo).await?;
        }
        let _ = self.push_own(turn).await;
        self.ring();
        asked.map(|()| space)
    }

    async fn roster_behind(&self, link: &Link) -> Result<Roster> {
        self.require_spaces().await?;
        let (path, pass) =
            (format!("api/spaces/{}/invitation", link.space()), link.pass(self.id()));
        let invited: Invited =
            self.api().post(&path, &ShowPass::new(pass)).await.map_err(|error| {
                let is_spent = error.is(Code::InviteRequired) || error.is(Code::NotFound);
                if is_spent { Fault::NoInvitation.into() } else { error }
            })?;
        let roster =
            Roster::replay(link.space(), &invited.entries).map_err(|bad| match bad.fault {
                Fault::Newer => Error::UpdateNeeded,
                _ => AlarmKind::Unsigned.into(),
            })?;
        roster.position(link.invitation()).ok_or(AlarmKind::RosterForked)?;
        Ok(roster)
    }

    async fn require_spaces(&self) -> Result<()> {
        if self.api().about().await?.has(feature::SPACES) { Ok(()) } else { Err(Error::NoSpaces) }
    }
}

impl Space {
    /// Asks to leave. The server stops serving its items at once, and the next admin's device to sync
    /// replaces the key. A guest who is still waiting leaves as soon as they are let in.
    pub async fn leave(&self) -> Result<()> {
        let turn = &mut *self.account.turn().await;
        // Edits that can still be sent go first.
        match self.account.sync_space(turn, self.id).await {
            Err(error) if !(error == Error::AwaitingAdmin || error.is(Code::AccountFull)) => {
                return Err(error);
            }
            _ => {}
        }
        let mut local = self.local().await;
        local
            .edit(|local| {
                let staying = local.membership(self.id).ok_or(Fault::NotMember)?;
                if let Some(shared) = local.shared(self.id) {
                    let keys = local.member_keys(self.id).ok_or(AlarmKind::NoMemberKey)?;
                    keys.ask_to_leave(&shared.roster)?;
                }
                let leaving = Membership { leaving: true, ..staying };
                Ok(((), local.plan_membership(self.id, Some(&leaving))?.into()))
            })
            .await?;
        drop(local);
        self.account.sync_space(turn, self.id).await
    }

    /// Drops the space from this account's devices without a word to its members, as when its roster
    /// has forked or no admin is left. Unsent edits become private items.
    pub async fn forget(&self) -> Result<()> {
        let mut local = self.local().await;
        local.edit(|local| Ok(((), self.plan_forgetting(local)?))).await?;
        local.forget_floor(self.log.id);
        self.account.reporter().forget(self.log.id);
        self.account.ring();
        Ok(())
    }

    /// Makes a new space with the items that this device has of this one, and no other members.
    pub async fn copy(&self, name: &str) -> Result<Self> {
        if !self.status().await.complete {
            let advice = "This device has no whole copy of that space. Use one that keeps a copy.";
            return Err(Error::InvalidInput(advice.to_owned()));
        }
        let items = self.list(None).await.into_iter().map(Item::into_object);
        let mut items = items.map(|item| self.admit(&item)).collect::<Result<Vec<_>>>()?;
        let copy = self.account.create_space(name).await?;
        for item in &mut items {
            self.copy_files(item, &copy, IfLost::GoOn).await?;
        }
        let _: Vec<_> =
            copy.save(|_| items.iter().cloned().map(Replica::plan_put).collect()).await?;
        copy.sync().await.map(|()| copy)
    }

    fn plan_forgetting(&self, local: &Local) -> Result<Step> {
        if !local.is_in(self.id) {
            return Ok(Step::default());
        }
        local.plan_end(
            self.id,
            Some(&Membership { forgotten: true, ..Membership::default() }),
            None,
        )
    }
}

/// The first release took handles that a roster does not.
fn blame_handle(fault: Fault) -> Error {
    let advice =
        "This account's handle has characters that a space does not take. Use another account.";
    if fault == Fault::Malformed { Error::InvalidInput(advice.to_owned()) } else { fault.into() }
}
