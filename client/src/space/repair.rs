//! Getting a space back in step after a restore, or after a writer has pushed a false head.
//!
//! Unlike the own log's, this repair takes nothing on anyone's word. Records count only under a head
//! that verifies, and only if nobody who could have signed it has lost that right since.

use rimfrost_shared::keys::SpaceKeyring;
use rimfrost_shared::space::{Act, Role, Roster, SignedHead, SpaceDigest};
use rimfrost_shared::wire::{PutBack, Record};

use super::Space;
use super::plan::{check_named, check_one_line};
use crate::item::{Document, Text};
use crate::local::{Local, Step};
use crate::platform::Written;
use crate::replica::{Change, Pulled, Replica, Shared, Standing, before_first_commit};
use crate::{AlarmKind, Error, Item, RecordId, Result};

impl Space {
    /// Puts back what the server has lost of the roster and the items.
    ///
    /// Any member can put the roster back. If that was needed, an admin's repair must come before the
    /// others', which fail with [`Error::AwaitingAdmin`] until then.
    ///
    /// A device whose copy is not [complete](crate::Status::complete) has no items to put back, and
    /// accepts that the server has lost them. Tell the person first. It never accepts a lost removal.
    pub async fn repair(&self) -> Result<()> {
        let turn = &mut *self.account.turn().await;
        self.account.pull_own(turn).await?;
        self.hold_those_being_removed().await?;
        let mut pulled = self.fetch_at_rest().await?;
        if self.put_back(&pulled).await? {
            pulled = self.fetch_at_rest().await?;
        }
        loop {
            let mut local = self.local().await;
            local.catch_up().await?;
            let step = self.plan_repair(&local, pulled)?;
            if local.commit(step).await? == Written::Done {
                local.forget_floor(self.log.id);
                break;
            }
            drop(local);
            pulled = self.fetch_at_rest().await?;
        }
        self.account.reporter().verified(self.log.id);
        self.account.sync_space(turn, self.id).await
    }

    /// What a repair on this device found and could not keep in the space: records that nothing
    /// vouched for, or what a reader had and the server lacks. [`put`](crate::Log::put) those that
    /// the person wants.
    pub async fn set_aside(&self) -> Vec<Item> {
        let local = self.local().await;
        let item = |(id, json): (&str, &str)| {
            Some(Document::of(&Text::parse(json.into()).ok()?).into_item(id.parse().ok()?))
        };
        local.replica(self.log.id).drafts().filter_map(item).collect()
    }

    /// Forgets what was [set aside](Self::set_aside).
    pub async fn dismiss_set_aside(&self) -> Result<()> {
        self.note(|replica| {
            replica.drafts().map(|(id, _)| Change::Drafted(id.into(), None)).collect()
        })
        .await
    }

    /// Gives the server the entries that it lacks, and tells whether there were any.
    async fn put_back(&self, pulled: &Pulled) -> Result<bool> {
        let theirs = pulled.roster.as_ref().map_or(&[][..], |news| &news.entries);
        let request = {
            let local = self.local().await;
            let Some(Shared { roster, keyring, .. }) = local.shared(self.id) else {
                return Ok(false);
            };
            check_one_line(roster, theirs)?;
            if theirs.len() >= roster.entries().len() {
                return Ok(false);
            }
            PutBack::new(roster.entries().cloned().collect(), keyring.seal_to_all(roster)?)
        };
        self.api().tell(&format!("api/spaces/{}/roster", self.id), &request).await.map(|()| true)
    }

    fn plan_repair(&self, local: &Local, mut pulled: Pulled) -> Result<Step> {
        let (replica, mut news) =
            (local.replica(self.log.id), pulled.roster.take().unwrap_or_default());
        if let Some(shared) = replica.shared() {
            check_one_line(&shared.roster, &news.entries)?;
        }
        news.length = news.entries.len();
        news.entries.drain(..replica.entries().min(news.length));
        let roster = replica.roster_with(self.id, &news)?;
        let membership = local.membership(self.id).unwrap_or_default();
        if local.remembered_entry(self.id).is_some_and(|it| roster.position(it).is_none()) {
            let advice = "The server has lost changes to this space's members, and this device no \
                          longer has them. Repair from a member's device that keeps a copy first.";
            return Err(Error::InvalidInput(advice.to_owned()));
        }
        check_named(&roster, &membership)?;
        if let Some(step) = local.plan_outside(&roster, &membership)? {
            return Ok(step);
        }
        let keyring = replica.keyring_for(&roster, news.sealed_key.as_ref(), local.data_keys())?;

        let signed = signed_head(&roster, &pulled)?;
        let role = roster.member(self.account.id()).map(|member| member.role);
        if role != Some(Role::Admin) && signed.is_none_or(|signed| signed.roster != roster.newest())
        {
            return Err(Error::AwaitingAdmin);
        }
        let mut changes = vec![Shared::rostered(&roster, &keyring, replica.entries())];
        changes.extend(self.plan_records(replica, (&roster, &keyring), signed, pulled)?);
        Ok(self.log.id.address(changes).into())
    }

    fn plan_records(
        &self,
        replica: &Replica,
        (roster, keyring): (&Roster, &SpaceKeyring),
        signed: Option<SignedHead>,
        pulled: Pulled,
    ) -> Result<Vec<Change>> {
        let may_write = roster.member(self.account.id()).is_some_and(|it| it.role >= Role::Writer);
        let set_aside = |id: RecordId, text: &Text| {
            self.shows(text).then(|| Change::Drafted(id.to_string(), Some(text.json().to_owned())))
        };
        let is_vouched = match signed {
            Some(signed) => vouches_for(roster, &signed, &pulled, replica.is_complete()),
            None => pulled.records.is_empty(),
        };
        if is_vouched {
            let chain = signed.map(|signed| signed.chain).unwrap_or_default();
            let standing =
                if replica.has_passed(chain) { Standing::Past } else { Standing::Vouched };
            let unless_unsendable = |change| match change {
                Change::Edited(id, edit) if !may_write => set_aside(id, &edit.text),
                change => Some(change),
            };
            // Left in place, these would stop each new device's first pull.
            let is_junk =
                |it: &&Record| replica.text(it.id).is_none() && keyring.records().open(it).is_err();
            let junk = pulled.records.values().filter(is_junk);
            let mut changes: Vec<_> =
                junk.map(|it| Change::added(it.id, Text::deletion())).collect();
            changes.extend(replica.plan_repair(keyring.records(), chain, standing, pulled));
            return Ok(changes.into_iter().filter_map(unless_unsendable).collect());
        }
        if !may_write {
            return Err(Error::AwaitingAdmin);
        }
        if !replica.is_complete() {
            let advice = "Nothing vouches for this space's items on the server, and this device has \
                          no copy to put in their place. Repair from an admin's device that keeps one, or \
                          have a member who has one copy the space.";
            return Err(Error::InvalidInput(advice.to_owned()));
        }
        let (mut changes, overruled) = replica.plan_overrule(keyring.records(), pulled);
        changes.extend(overruled.iter().filter_map(|(id, text)| set_aside(*id, text)));
        Ok(changes)
    }
}

/// The server's head, checked against the roster as it was then. `None` if it has no head.
fn signed_head(roster: &Roster, pulled: &Pulled) -> Result<Option<SignedHead>, AlarmKind> {
    if pulled.head == before_first_commit() {
        return Ok(None);
    }
    let claim = SignedHead::claimed_by(&pulled.head).or(Err(AlarmKind::Unsigned))?;
    let then = roster.up_to(claim.roster).ok_or(AlarmKind::RosterForked)?;
    then.verify_head(&pulled.head).map(Some).or(Err(AlarmKind::Unsigned))
}

/// Someone who has lost their rights could still sign a head for the roster before that, or have had a
/// member who did not know yet sign over their records. Only a copy is better than that member's word.
fn vouches_for(roster: &Roster, signed: &SignedHead, pulled: &Pulled, has_copy: bool) -> bool {
    let mut since = roster.steps().iter().skip_while(|step| step.hash != signed.roster).skip(1);
    let is_in_doubt = since.any(|step| {
        matches!(step.act, Act::Remove | Act::Leave | Act::ReplaceKeys | Act::SetRole)
            && (has_copy || step.whom.as_ref().is_some_and(|it| it.account == signed.signer))
    });
    !is_in_doubt && SpaceDigest::default().with(pulled.records.values()).root() == signed.digest
}
