//! What a device makes of a space, as values: who it is there, what a pull means, and what is kept
//! when it ends.

use rimfrost_shared::keys::MemberKeys;
use rimfrost_shared::space::{Role, Roster, Wish};
use rimfrost_shared::wire::{Entry, Request};
use rimfrost_shared::{RecordId, SpaceId};

use super::membership::Membership;
use crate::item::{Document, Text, kinds};
use crate::local::{Local, LogId, Step};
use crate::replica::{Change, Pulled, Shared};
use crate::{AlarmKind, Notice, Result};

impl Local {
    pub fn shared(&self, space: SpaceId) -> Option<&Shared> {
        self.replica(LogId::Space(space)).shared()
    }

    pub fn role(&self, space: SpaceId) -> Option<Role> {
        Some(self.shared(space)?.roster.member(self.key().account())?.role)
    }

    /// This account's keys in a space, whichever of its data keys they follow from.
    pub fn member_keys(&self, space: SpaceId) -> Option<&MemberKeys> {
        self.shared(space)?.member(self.data_keys()).map(|(keys, _)| keys)
    }

    /// Whether they follow from a data key that has been retired, and so may have leaked.
    pub fn has_old_keys(&self, space: SpaceId) -> bool {
        let member = self.shared(space).and_then(|shared| shared.member(self.data_keys()));
        member.is_some_and(|(_, from)| *from != self.key().id())
    }

    /// Whether one of `requests` is this account's own, still holds, and `is_it`.
    pub fn has_asked(
        &self,
        roster: &Roster,
        requests: &[Request],
        is_it: impl Fn(&Wish) -> bool,
    ) -> bool {
        let is_mine = |it: &&Request| it.claim().is_ok_and(|it| it.account == self.key().account());
        requests
            .iter()
            .filter(is_mine)
            .any(|it| roster.check(it, 0).is_ok_and(|it| is_it(&it.wish)))
    }

    /// What signs a commit of records, unless something must come first.
    pub fn signer(&self, space: SpaceId) -> Option<(&Roster, &MemberKeys)> {
        let shared = self.shared(space).filter(|shared| shared.removing.is_empty())?;
        let may_write = self.role(space)? >= Role::Writer
            && self.is_current(LogId::Own)
            && self.membership(space).is_none_or(|it| !it.leaving)
            && !self.has_old_keys(space)
            && !self.replica(LogId::Space(space)).needs_epoch();
        Some((&shared.roster, self.member_keys(space)?)).filter(|_| may_write)
    }

    /// Checks a pull of a space against all that this device knows, and plans taking it.
    pub fn plan_space_pull(&self, space: SpaceId, mut pulled: Pulled) -> Result<Step> {
        let (log, news) = (LogId::Space(space), pulled.roster.take().unwrap_or_default());
        let (replica, membership) = (self.replica(log), self.membership(space).unwrap_or_default());
        // The server has yet to hear of this guest.
        if news.length == 0 && membership.request.is_some() && replica.shared().is_none() {
            return Ok(Step::default());
        }
        let roster = replica.roster_with(space, &news)?;
        check_named(&roster, &membership)?;
        if let Some(step) = self.plan_outside(&roster, &membership)? {
            return Ok(step);
        }
        // A leaver is served no records. Their signature shows it, whichever device made it.
        if self.has_asked(&roster, &news.requests, |wish| *wish == Wish::Leave) {
            let leaving = Membership { leaving: true, ..membership };
            return Ok(self.plan_membership(space, Some(&leaving))?.into());
        }
        let keyring = replica.keyring_for(&roster, news.sealed_key.as_ref(), self.data_keys())?;
        let verified = replica.verify_shared(&roster, &keyring, self.floor(log), pulled)?;
        Ok(log.address(replica.plan_pull(verified)).into())
    }

    /// What follows from a roster in which this account is no member, if this is one.
    pub(super) fn plan_outside(
        &self,
        roster: &Roster,
        membership: &Membership,
    ) -> Result<Option<Step>> {
        let space = roster.space();
        if !roster.is_closed() && roster.member(self.key().account()).is_some() {
            return Ok(None);
        }
        let invitation = membership.request.as_ref().and_then(|it| Some(it.claim().ok()?.basis));
        if invitation.is_some_and(|it| roster.end_of_invitation(it).is_none()) {
            // Any copy is from an earlier membership.
            return self.plan_end(space, Some(membership), None).map(Some);
        }
        let was_guest = invitation.is_some() && self.shared(space).is_none();
        let notice = if was_guest { Notice::InvitationEnded } else { Notice::SpaceEnded };
        self.plan_end(space, None, Some(notice)).map(Some)
    }

    /// Plans dropping this device's copy of a space. Its unsent edits become private items, and so
    /// does what was set aside, in the trash.
    pub(super) fn plan_end(
        &self,
        space: SpaceId,
        membership: Option<&Membership>,
        notice: Option<Notice>,
    ) -> Result<Step> {
        let set_aside = self.replica(LogId::Space(space)).drafts();
        let set_aside = set_aside.filter_map(|(_, json)| Text::parse(json.into()).ok());
        let trashed = |text| Document { trashed: true, ..Document::of(&text) };
        let mut step = self.plan_keeping(space, set_aside.map(trashed).collect());
        step.changes.extend(self.plan_membership(space, membership)?);
        step.changes.extend(self.shared(space).map(|_| Change::Dropped(space)));
        if let Some(notice) = notice {
            let profile = step.profile.get_or_insert_with(|| self.profile().clone());
            profile.make_room_for_spaces();
            profile.notify(notice);
        }
        Ok(step)
    }

    /// Plans making private items of the edits that can no longer be sent to a space.
    pub(super) fn plan_taking_back(&self, space: SpaceId) -> Step {
        self.plan_keeping(space, Vec::new())
    }

    fn plan_keeping(&self, space: SpaceId, others: Vec<Document>) -> Step {
        let private = |item: Document| {
            Change::added(RecordId::random(), item.leaving_files_in(space).into_private_text())
        };
        let (log, mut kept) =
            (LogId::Space(space), Vec::from_iter(others.into_iter().map(private)));
        let mut withdrawn = Vec::new();
        for (id, text) in self.replica(log).unsent_texts() {
            withdrawn.push(Change::Withdrawn(id));
            let mut item = Document::of(text);
            if item.deleted || text.is_reserved() || !kinds::is_shareable(&item.kind()) {
                continue;
            }
            // What the engine split off may be another member's words, which must not pass for mine.
            item.trashed |= item.is_spilled();
            kept.push(private(item));
        }
        let profile = u32::try_from(kept.len()).ok().filter(|&count| count > 0).map(|count| {
            let mut profile = self.profile().clone();
            profile.notify(Notice::EditsKeptPrivate { count });
            profile
        });
        kept.extend(log.address(withdrawn));
        Step { changes: kept, profile, key: None }
    }
}

/// A roster that lacks what another of this account's devices has accepted is from before that.
pub(super) fn check_named(roster: &Roster, membership: &Membership) -> Result<(), AlarmKind> {
    let has_all = membership.entries.iter().all(|&entry| roster.position(entry).is_some());
    if has_all { Ok(()) } else { Err(AlarmKind::RolledBack) }
}

/// One roster must be the start of the other.
pub(super) fn check_one_line(roster: &Roster, theirs: &[Entry]) -> Result<(), AlarmKind> {
    let is_one = roster.entries().zip(theirs).all(|(mine, theirs)| mine == theirs);
    if is_one { Ok(()) } else { Err(AlarmKind::RosterForked) }
}
