//! Changing a roster. Each change travels in a commit, and counts only once a verified pull has it.

use rimfrost_shared::keys::{Amendment, Link, MemberKeys};
use rimfrost_shared::space::{Fault, Role, Wish};
use rimfrost_shared::wire::{Code, Hold, Request, Seq, SpacePush};
use rimfrost_shared::{AccountId, EntryHash};

use super::{Space, exposure};
use crate::local::Local;
use crate::log::Position;
use crate::replica::Change;
use crate::{AlarmKind, Error, Result};

impl Space {
    /// Makes a link that lets one person join within seven days. Give [`Link::to_url`] to them alone:
    /// whoever uses it first gets in.
    pub async fn invite(&self, role: Role) -> Result<Link> {
        self.change(|roster| roster.invite(role)).await
    }

    /// Makes a link worthless.
    pub async fn withdraw(&self, invitation: EntryHash) -> Result<()> {
        self.change(|roster| roster.withdraw(invitation)).await
    }

    /// Demoting an admin withdraws every open invitation.
    pub async fn set_role(&self, account: AccountId, role: Role) -> Result<()> {
        self.change(|roster| roster.set_role(account, role)).await
    }

    /// Removes a member, replaces the space's key and withdraws every open invitation. The next sync
    /// re-seals the records, and [`exposures`](Self::exposures) lists the passwords that they knew.
    ///
    /// If it is cut off, a later sync finishes it. Until then this device sends the space no edit.
    pub async fn remove(&self, account: AccountId) -> Result<()> {
        let turn = &mut *self.account.turn().await;
        // Tried here first, so that only what the roster allows is left pending.
        self.amendment(&*self.local().await)?.remove(account)?;
        self.note(|replica| {
            let others = replica.shared().into_iter().flat_map(|it| it.removing.iter().copied());
            vec![Change::Removing(others.filter(|&it| it != account).chain([account]).collect())]
        })
        .await?;
        self.account.ring();

        self.account.pull_own(turn).await?;
        self.hold_those_being_removed().await?;
        self.pull().await?;
        self.amend_as_owed().await?;
        // Other devices must not be shown the time before it.
        self.keep_up().await?;
        let _ = self.account.push_own(turn).await;
        Ok(())
    }

    /// Ends the space for all members. Its items are deleted, from the server and from their devices.
    pub async fn close(&self) -> Result<()> {
        self.change(Amendment::close).await
    }

    /// A removal must follow the newest head, which a writer could otherwise keep moving.
    pub(super) async fn hold_those_being_removed(&self) -> Result<()> {
        let removing = self.local().await.shared(self.id).map(|shared| shared.removing.clone());
        for account in removing.unwrap_or_default() {
            let path = format!("api/spaces/{}/holds", self.id);
            match self.api().tell(&path, &Hold::new(account)).await {
                // A pull will show why, and can be verified.
                Err(Error::Refused { .. }) => {}
                held => held?,
            }
        }
        Ok(())
    }

    /// Makes the changes that no record may overtake: new keys for this admin, the removals that are
    /// pending, and the fresh epoch after a restore.
    pub(super) async fn amend_as_owed(&self) -> Result<()> {
        self.amend(|roster, local| {
            let (replica, epoch) = (local.replica(self.log.id), roster.roster().epoch());
            if local.has_old_keys(self.id) {
                roster.replace_own_keys(&MemberKeys::fresh(local.key()))?;
            }
            for &account in replica.shared().iter().flat_map(|shared| &shared.removing) {
                if roster.roster().member(account).is_some() {
                    roster.remove(account)?;
                }
            }
            if replica.needs_epoch() && roster.roster().epoch() == epoch {
                roster.rotate()?;
            }
            Ok(())
        })
        .await
    }

    /// Grants those of the requests that hold. Guests come first, since a leaver ends all invitations.
    pub(super) async fn grant(&self, requests: &[Request]) -> Result<()> {
        if self.local().await.role(self.id) != Some(Role::Admin) {
            return Ok(());
        }
        let mut requests = requests.to_vec();
        requests.sort_by_cached_key(|it| {
            !it.claim().is_ok_and(|it| matches!(it.wish, Wish::Join { .. }))
        });
        self.amend(|roster, _| {
            let others = requests
                .iter()
                .filter(|it| it.claim().is_ok_and(|it| it.account != self.account.id()));
            // One that has expired, or that another admin was first to grant, is simply refused.
            for request in others {
                let _ = roster.grant(request);
            }
            Ok(())
        })
        .await
    }

    /// A change that the person asked for, on top of all that was waiting.
    async fn change<T>(&self, change: impl Fn(&mut Amendment) -> Result<T, Fault>) -> Result<T> {
        let turn = &mut *self.account.turn().await;
        match self.account.sync_space(turn, self.id).await {
            Err(error) if error.is(Code::AccountFull) => {}
            synced => synced?,
        }
        let result = self.amend(|roster, _| change(roster)).await?;
        // The change has landed. The status says what became of the rest.
        let _ = self.account.sync_space(turn, self.id).await;
        Ok(result)
    }

    async fn amend<T>(
        &self,
        change: impl Fn(&mut Amendment, &Local) -> Result<T, Fault>,
    ) -> Result<T> {
        let (mut has_room, mut lost) = (true, 0);
        loop {
            let local = self.local().await;
            if local.membership(self.id).is_some_and(|it| it.leaving) {
                return Err(Fault::NotMember.into());
            }
            if local.shared(self.id).is_some() && !local.is_current(self.log.id) {
                drop(local);
                self.pull().await?;
                continue;
            }
            let (replica, mut amendment) = (local.replica(self.log.id), self.amendment(&local)?);
            let result = change(&mut amendment, &local)?;
            let amended = amendment.finish()?;
            if amended.entries.is_empty() {
                return Ok(result);
            }
            let lists =
                if has_room { exposure::lists(replica, &amended.roster)? } else { Vec::new() };
            let draft =
                replica.draft_of(amended.keyring.records(), &lists).ok_or(Fault::NotMember)?;
            let commit = replica.sign_commit(draft, &amended.roster, &amended.signer)?;
            let push = SpacePush::new(commit, amended.entries, amended.sealed_keys);
            let from = Position::of(&local, self.log.id);
            drop(local);

            match self.api().post::<Seq>(&self.route(), &push).await {
                Err(error) if error.is(Code::Stale) => {
                    self.lost_race(&from, &mut lost, error).await?
                }
                // A removal must work in a full account, if need be without its checklist.
                Err(error)
                    if !lists.is_empty()
                        && (error.is(Code::AccountFull) || error.is(Code::TooLarge)) =>
                {
                    has_room = false;
                }
                Err(error) if !error.leaves_doubt() => return Err(error),
                answer => {
                    self.pull().await?;
                    let has_landed = match self.local().await.shared(self.id) {
                        Some(shared) => shared.roster.position(amended.roster.newest()).is_some(),
                        None if amended.roster.is_closed() => true,
                        None => return Err(Fault::NotMember.into()),
                    };
                    return if has_landed {
                        Ok(result)
                    } else {
                        answer.and(Err(AlarmKind::RolledBack.into()))
                    };
                }
            }
        }
    }

    fn amendment(&self, local: &Local) -> Result<Amendment, Error> {
        let shared = local.shared(self.id).ok_or(Fault::NotMember)?;
        let keys = local.member_keys(self.id).ok_or(AlarmKind::NoMemberKey)?;
        Ok(Amendment::new(&shared.roster, &shared.keyring, keys, self.account.seconds()))
    }
}
