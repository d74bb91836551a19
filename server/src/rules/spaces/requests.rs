//! Requests to join, to leave and for new keys, which wait for an admin's device.

use rimfrost_shared::SpaceId;
use rimfrost_shared::space::{Act, Asked, Fault, Request, Roster, Wish};
use rimfrost_shared::wire::{Code, Standing};

use super::guests::{hidden_from_strangers, require_untaken};
use super::seats::take_seat;
use super::{cost, no_such_space, roster_moved};
use crate::rules::{Refusal, Result, Rules};
use crate::store::tables::{Seat, Session};

impl Rules {
    pub async fn ask(&self, session: &Session, id: SpaceId, request: Request) -> Result<()> {
        let asked = request.claim()?;
        if asked.account != session.account_id {
            return Err(Refusal::bad("The request is in the name of another account."));
        }
        // A commit that lands meanwhile is no fault of the request's.
        for _ in 0..3 {
            if self.try_ask(session, id, &request, &asked).await? {
                return Ok(());
            }
        }
        Err(roster_moved())
    }

    /// False if the roster changed between the check and the transaction.
    async fn try_ask(
        &self,
        session: &Session,
        id: SpaceId,
        request: &Request,
        asked: &Asked,
    ) -> Result<bool> {
        let space = self.store.read().await?.space(id).await?.ok_or_else(no_such_space)?;
        let roster = self.roster(&space).await?;
        let joining = match &asked.wish {
            Wish::Join { .. } if was_admitted(&roster, asked) => return Ok(true),
            Wish::Join { handle, .. } => Some(handle),
            _ if roster.member(asked.account).is_none() => return Err(no_such_space()),
            _ => None,
        };
        roster.check(request, self.now()).map_err(|fault| match joining {
            Some(_) => hidden_from_strangers(fault, &roster, asked.basis),
            None => fault.into(),
        })?;
        if let Some(handle) = joining
            && *handle != self.account_of(session).await?.handle
        {
            return Err(Refusal::bad("The request's handle is not this account's."));
        }

        let mut tx = self.begin_as(session).await?;
        let mut space = tx.lock_space(id).await?.ok_or_else(no_such_space)?;
        if space.newest_entry != roster.newest() {
            return Ok(false);
        }
        let mut seat = if joining.is_some() {
            require_untaken(&mut tx, &space, asked.basis, asked.account).await?;
            self.guests_seat(&roster, asked)?
        } else {
            tx.seat(space.log, asked.account).await?.ok_or_else(no_such_space)?
        };
        if asked.wish == Wish::Leave {
            let admins = tx.seats(space.log).await?.into_iter().filter(|seat| seat.is_admin);
            let (own, others): (Vec<_>, Vec<_>) =
                admins.partition(|it| it.account_id == asked.account);
            // Someone must stay to grant it.
            if !own.is_empty() && !others.is_empty() && others.iter().all(is_leaving) {
                return Err(Fault::LastAdmin.into());
            }
            seat.standing = Standing::Leaving;
        } else if is_leaving(&seat) {
            return Err(Refusal::new(Code::Conflict, "This account has asked to leave the space."));
        }
        seat.request = Some(request.clone());
        take_seat(&mut tx, &space, session, seat).await?;
        cost::assign(&mut tx, &mut space).await?;
        tx.save_space(&space).await?;
        tx.commit().await?;
        Ok(true)
    }

    fn guests_seat(&self, roster: &Roster, asked: &Asked) -> Result<Seat> {
        let expires_at = roster.invitation(asked.basis, self.now())?.expires_at;
        Ok(Seat {
            horizon: roster.position(asked.basis).map(|index| index as u32 + 1),
            expires_at: Some(expires_at.try_into().unwrap_or(i64::MAX)),
            ..Seat::new(asked.account, None, Standing::Guest)
        })
    }
}

fn is_leaving(seat: &Seat) -> bool {
    seat.standing == Standing::Leaving
}

/// Whether this repeats a request to join that has been granted.
fn was_admitted(roster: &Roster, asked: &Asked) -> bool {
    roster.end_of_invitation(asked.basis).is_some_and(|index| {
        let step = &roster.steps()[index];
        step.act == Act::Admit && step.whom.as_ref().is_some_and(|it| it.account == asked.account)
    })
}
