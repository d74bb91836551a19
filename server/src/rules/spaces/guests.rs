//! What an invitation's link is good for before its holder is a member.

use std::sync::Arc;

use rimfrost_shared::space::{Fault, Invitation, Pass, Roster, Wish};
use rimfrost_shared::wire::{Code, Invited};
use rimfrost_shared::{AccountId, EntryHash, SpaceId};

use super::no_such_space;
use crate::rules::{Refusal, Result, Rules};
use crate::store::Db;
use crate::store::tables::{Session, Space};

impl Rules {
    /// The roster up to an invitation, for whoever holds its link.
    pub async fn show_pass(&self, session: &Session, id: SpaceId, pass: &str) -> Result<Invited> {
        let pass: Pass = pass.parse()?;
        if pass.space != id {
            return Err(no_such_space());
        }
        let (roster, invitation) = self.honour(&pass, session.account_id).await?;
        let entries = roster.position(invitation.id).map_or(0, |index| index + 1);
        let mut invited = Invited::default();
        invited.entries = roster.entries().take(entries).cloned().collect();
        Ok(invited)
    }

    /// The invitation that lets a new account sign up, if the operator lets members' links do that.
    pub(in crate::rules) async fn invited_by_link(
        &self,
        pass: &Pass,
        account: AccountId,
    ) -> Result<Invitation> {
        let refuse = |detail| Refusal::new(Code::InviteRequired, detail);
        if !self.policy.link_signups {
            return Err(refuse(
                "A link to a space does not make an account on this server. Ask its operator \
                 for an invitation to sign up, and then open the link again.",
            ));
        }
        let spent = || refuse("The link is used, withdrawn or expired. Ask for a new one.");
        match self.honour(pass, account).await {
            Ok((_, invitation)) => {
                let is_spent = self.store.read().await?.link_is_spent(invitation.id).await?;
                if is_spent { Err(spent()) } else { Ok(invitation) }
            }
            Err(refusal) if refusal.code.status() < 500 => Err(spent()),
            Err(refusal) => Err(refusal),
        }
    }

    async fn honour(&self, pass: &Pass, account: AccountId) -> Result<(Arc<Roster>, Invitation)> {
        let space = self.store.read().await?.space(pass.space).await?.ok_or_else(no_such_space)?;
        let roster = self.roster(&space).await?;
        let invitation = roster
            .check_pass(pass, account, self.now())
            .map_err(|fault| hidden_from_strangers(fault, &roster, pass.invitation))?
            .clone();
        require_untaken(&mut self.store.read().await?, &space, invitation.id, account).await?;
        Ok((roster, invitation))
    }
}

/// Only someone who knows an entry's hash is told more than that there is no such space.
pub(super) fn hidden_from_strangers(
    fault: Fault,
    roster: &Roster,
    invitation: EntryHash,
) -> Refusal {
    match fault {
        _ if roster.position(invitation).is_none() => no_such_space(),
        Fault::Signature => no_such_space(),
        Fault::Closed => Fault::NoInvitation.into(),
        _ => fault.into(),
    }
}

/// The first request to join takes an invitation.
pub(super) async fn require_untaken(
    db: &mut Db,
    space: &Space,
    invitation: EntryHash,
    account: AccountId,
) -> Result<()> {
    let requests = db.requests(space.log).await?;
    let taken = requests.iter().filter_map(|request| request.claim().ok()).any(|asked| {
        matches!(asked.wish, Wish::Join { .. })
            && asked.basis == invitation
            && asked.account != account
    });
    if taken { Err(Fault::NoInvitation.into()) } else { Ok(()) }
}
