//! One space's round of sync. Between the pull and the push come the things that a member owes it:
//! an up-to-date membership, current keys, and from an admin an answer to each request.

use rimfrost_shared::keys::MemberKeys;
use rimfrost_shared::space::{Fault, Member, Role, Wish};
use rimfrost_shared::wire::{Ask, Code, Request, SpaceTip, Standing};

use super::membership::Membership;
use super::plan::check_one_line;
use super::{Space, name_in};
use crate::account::Turn;
use crate::local::Local;
use crate::replica::Change;
use crate::{AlarmKind, Error, Result};

/// What comes next in a space.
enum Duty {
    Nothing,
    Ask(Request),
    AwaitAdmin,
    /// An admin's change that no record may overtake.
    Amend,
    /// Edits that this account may no longer send.
    TakeBack,
    Push,
}

impl Space {
    /// `tip` is what the server has just said of it, and may spare a pull.
    pub(crate) async fn tend(&self, turn: &mut Turn, tip: Option<&SpaceTip>) -> Result<()> {
        let outcome = self.do_duties(turn, tip).await;
        self.account.reporter().outcome(self.log.id, &outcome);
        let mut local = self.local().await;
        if !local.is_in(self.id) {
            local.forget_floor(self.log.id);
            self.account.reporter().forget(self.log.id);
        }
        outcome
    }

    pub(super) async fn ask(&self, request: Request) -> Result<()> {
        self.api().tell(&format!("api/spaces/{}/requests", self.id), &Ask::new(request)).await
    }

    /// Brings the membership up to the accepted roster, and ends the removals that are done or that
    /// this account can no longer make.
    pub(super) async fn keep_up(&self) -> Result<()> {
        self.local().await.edit(|local| Ok(((), self.plan_upkeep(local)?.into()))).await
    }

    async fn do_duties(&self, turn: &mut Turn, tip: Option<&SpaceTip>) -> Result<()> {
        let mut local = self.local().await;
        if !local.is_in(self.id) {
            let end =
                |local: &Local| local.plan_end(self.id, local.membership(self.id).as_ref(), None);
            return local.edit(|local| Ok(((), end(local)?))).await;
        }
        let is_known = tip.is_some_and(|tip| self.is_at(&local, tip));
        drop(local);
        self.hold_those_being_removed().await?;
        let mut requests = if is_known { Vec::new() } else { self.pull_or_find_fork().await? };

        // A request that cannot be granted must not keep an admin from writing.
        let mut granted = Ok(());
        loop {
            self.keep_up().await?;
            let (duty, entries) = {
                let local = self.local().await;
                (self.duty(&local, &requests)?, local.replica(self.log.id).entries())
            };
            match duty {
                Duty::Nothing => return Ok(()),
                Duty::Ask(request) => {
                    self.ask_as_member(request.clone()).await?;
                    requests.push(request);
                }
                Duty::AwaitAdmin => return Err(Error::AwaitingAdmin),
                Duty::Amend => self.amend_as_owed().await?,
                Duty::TakeBack => {
                    self.local()
                        .await
                        .edit(|local| Ok(((), local.plan_taking_back(self.id))))
                        .await?;
                }
                Duty::Push if !requests.is_empty() => {
                    granted = self.grant(&std::mem::take(&mut requests)).await;
                    if granted.as_ref().is_err_and(|error| !matches!(error, Error::Refused { .. }))
                    {
                        return granted;
                    }
                }
                Duty::Push => {
                    self.push_all(turn).await?;
                    let local = self.local().await;
                    if local.replica(self.log.id).entries() == entries {
                        drop(local);
                        return self.keep_up().await.and(granted);
                    }
                }
            }
        }
    }

    /// A roster that is no longer than the accepted one looks like a rollback until they are compared.
    async fn pull_or_find_fork(&self) -> Result<Vec<Request>> {
        let pulled = self.pull().await;
        if matches!(&pulled, Err(Error::ServerMisbehaved(it)) if it.kind == AlarmKind::RolledBack) {
            let theirs = self.servers_roster().await?.entries;
            if let Some(shared) = self.local().await.shared(self.id) {
                check_one_line(&shared.roster, &theirs)?;
            }
        }
        pulled
    }

    /// Someone who may not leave, as when the other admins are leaving too, is a member as before.
    async fn ask_as_member(&self, request: Request) -> Result<()> {
        let asked = self.ask(request).await;
        if asked.as_ref().is_err_and(|error| error.is(Code::Conflict)) {
            let stay = |local: &Local| {
                let staying =
                    local.membership(self.id).map(|it| Membership { leaving: false, ..it });
                Ok(((), local.plan_membership(self.id, staying.as_ref())?.into()))
            };
            self.local().await.edit(stay).await?;
        }
        asked
    }

    fn is_at(&self, local: &Local, tip: &SpaceTip) -> bool {
        let replica = local.replica(self.log.id);
        local.is_current(self.log.id)
            && (tip.standing, tip.requests) == (Standing::Member, 0)
            && tip.roster_length as usize == replica.entries()
            && replica
                .head()
                .is_some_and(|head| (head.seq, Some(head.nonce)) == (tip.seq, tip.nonce))
            && local.membership(self.id).is_some_and(|it| replica.has_entries(&it.entries))
            && self.account.reporter().of(self.log.id).1.alarm.is_none()
    }

    fn plan_upkeep(&self, local: &Local) -> Result<Vec<Change>> {
        let (replica, before) =
            (local.replica(self.log.id), local.membership(self.id).unwrap_or_default());
        let Some(shared) = replica.shared().filter(|_| replica.has_entries(&before.entries)) else {
            return Ok(Vec::new());
        };
        let title = name_in(replica).unwrap_or(before.title);
        let (entries, request) = (vec![shared.roster.newest()], None);
        let is_other_admin =
            |it: &Member| it.role == Role::Admin && it.account != self.account.id();
        let leaving = before.leaving && shared.roster.members().iter().any(is_other_admin);
        let membership = Membership { entries, title, request, leaving, ..before };
        let mut changes = local.plan_membership(self.id, Some(&membership))?;

        let is_admin = local.role(self.id) == Some(Role::Admin);
        let mut removing = shared.removing.clone();
        removing.retain(|&account| is_admin && shared.roster.member(account).is_some());
        if removing != shared.removing {
            changes.extend(self.log.id.address(vec![Change::Removing(removing)]));
        }
        Ok(changes)
    }

    fn duty(&self, local: &Local, requests: &[Request]) -> Result<Duty> {
        let (replica, membership) =
            (local.replica(self.log.id), local.membership(self.id).unwrap_or_default());
        let Some(shared) = replica.shared() else {
            let unsent = membership.request.filter(|_| requests.is_empty() && !membership.leaving);
            return Ok(unsent.map_or(Duty::Nothing, Duty::Ask));
        };
        let role = local.role(self.id).ok_or(Fault::NotMember)?;
        let keys = local.member_keys(self.id).ok_or(AlarmKind::NoMemberKey)?;
        let has_asked =
            |is_it: &dyn Fn(&Wish) -> bool| local.has_asked(&shared.roster, requests, is_it);
        let has_edits = replica.waiting() > 0;

        if has_edits && (role == Role::Reader || membership.leaving) {
            return Ok(Duty::TakeBack);
        }
        if membership.leaving {
            return Ok(match has_asked(&|wish| *wish == Wish::Leave) {
                true => Duty::Nothing,
                false => Duty::Ask(keys.ask_to_leave(&shared.roster)?),
            });
        }
        let has_old_keys = local.has_old_keys(self.id);
        if !(has_old_keys || replica.needs_epoch() || !shared.removing.is_empty()) {
            return Ok(Duty::Push);
        }
        let is_for_current_key = |wish: &Wish| matches!(wish, Wish::NewKeys(new) if MemberKeys::behind(new, local.key()).is_some());
        Ok(if role == Role::Admin {
            Duty::Amend
        } else if has_old_keys && !has_asked(&is_for_current_key) {
            Duty::Ask(keys.ask_for_keys(&shared.roster, &MemberKeys::fresh(local.key()))?)
        } else if has_edits {
            Duty::AwaitAdmin
        } else {
            Duty::Nothing
        })
    }
}
