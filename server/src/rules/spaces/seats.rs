//! Keeps the seats in step with the roster, so that a pull needs no replay.

use std::collections::HashMap;

use rimfrost_shared::space::{Act, Asked, Role, Roster, Wish};
use rimfrost_shared::wire::{Code, Head, SealedKey, Standing};
use rimfrost_shared::{AccountId, Ciphertext, Nonce, SpaceId, limits};

use super::{cost, no_such_space};
use crate::rules::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::{Seat, Session, Space};

impl Rules {
    /// Takes the seat that a roster which was put back holds for this account.
    pub(super) async fn turn_up(&self, session: &Session, id: SpaceId) -> Result<()> {
        let mut tx = self.begin_as(session).await?;
        let mut space = tx.lock_space(id).await?.ok_or_else(no_such_space)?;
        let seat = tx.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        take_seat(&mut tx, &space, session, seat).await?;
        cost::assign(&mut tx, &mut space).await?;
        tx.save_space(&space).await?;
        Ok(tx.commit().await?)
    }
}

/// Makes a space with no roster, whose log is at a `seq` 0 that no member is shown.
pub(super) async fn make_space(tx: &mut Tx, id: SpaceId) -> Result<Space> {
    let space = tx.insert_space(id).await?;
    let head = Head { seq: 0, epoch: 1, nonce: Nonce([0; 24]), ciphertext: Ciphertext(Vec::new()) };
    tx.insert_first_head(space.log, head).await?;
    Ok(space)
}

/// Stores what `roster` has beyond the space's own, and seats and unseats as it says.
pub(super) async fn adopt(
    tx: &mut Tx,
    space: &mut Space,
    roster: &Roster,
    sealed_keys: Vec<SealedKey>,
) -> Result<()> {
    let steps = &roster.steps()[space.roster_length as usize..];
    let new_epoch = steps.iter().any(|step| step.act.starts_epoch());
    let by_id = |seat: Seat| (seat.account_id, seat);
    let before: HashMap<_, _> = tx.seats(space.log).await?.into_iter().map(by_id).collect();

    let mut seats = before.clone();
    let arrivals = steps.iter().filter(|step| matches!(step.act, Act::Found | Act::Admit));
    for id in arrivals.filter_map(|step| Some(step.whom.as_ref()?.account)) {
        // An admin can write a request in anyone's name, so only a guest is known to have asked.
        let guest = before.get(&id).filter(|seat| seat.standing == Standing::Guest);
        seats.insert(id, Seat::new(id, guest.and_then(|seat| seat.account), Standing::Member));
    }
    let mut keys: HashMap<_, _> =
        sealed_keys.into_iter().map(|it| (it.account, it.sealed)).collect();
    for seat in seats.values_mut() {
        follow(seat, roster);
        let is_in = matches!(seat.standing, Standing::Member | Standing::Leaving);
        if is_in && (new_epoch || seat.sealed_key.is_none()) {
            seat.sealed_key = Some(take_key(&mut keys, seat.account_id)?);
        }
    }

    let changed = seats.into_values().filter(|seat| before.get(&seat.account_id) != Some(seat));
    tx.save_seats(space.log, changed.collect()).await?;
    Ok(tx.append_entries(space, steps.iter().map(|step| step.entry.clone()).collect()).await?)
}

/// Ties a seat to the session's account, which the caller has locked.
pub(super) async fn take_seat(
    tx: &mut Tx,
    space: &Space,
    session: &Session,
    mut seat: Seat,
) -> Result<()> {
    if seat.standing != Standing::Former {
        let had_one = tx
            .seat(space.log, seat.account_id)
            .await?
            .is_some_and(|old| old.account.is_some() && old.standing != Standing::Former);
        if !had_one && tx.spaces_of(session.account).await? >= limits::ACCOUNT_SPACES as u64 {
            let limit = limits::ACCOUNT_SPACES;
            let detail =
                format!("An account is in at most {limit} spaces. Leave or close one first.");
            return Err(Refusal::new(Code::TooLarge, detail));
        }
    }
    seat.account = Some(session.account);
    Ok(tx.save_seats(space.log, vec![seat]).await?)
}

fn follow(seat: &mut Seat, roster: &Roster) {
    let asked = seat.request.as_ref().and_then(|request| request.claim().ok());
    let last_entry = match (seat.standing, roster.member(seat.account_id)) {
        (Standing::Former, _) => None,
        (Standing::Guest, _) => asked.and_then(|asked| roster.end_of_invitation(asked.basis)),
        (_, None) => roster.departure(seat.account_id),
        (_, Some(_)) if roster.is_closed() => Some(roster.steps().len() - 1),
        (_, Some(member)) => {
            seat.is_admin = member.role == Role::Admin;
            let admins = roster.members().iter().filter(|member| member.role == Role::Admin);
            let is_last_admin = seat.is_admin && admins.count() == 1;
            let is_void = |asked: &Asked| {
                asked.basis != member.keys_entry || (asked.wish == Wish::Leave && is_last_admin)
            };
            if asked.as_ref().is_some_and(is_void) {
                (seat.request, seat.standing) = (None, Standing::Member);
            }
            None
        }
    };
    if let Some(index) = last_entry {
        *seat = Seat::new(seat.account_id, seat.account, Standing::Former);
        seat.horizon = Some(index as u32 + 1);
    }
}

fn take_key(keys: &mut HashMap<AccountId, Ciphertext>, member: AccountId) -> Result<Ciphertext> {
    keys.remove(&member).filter(|key| key.0.len() == limits::SEALED_KEY_BYTES).ok_or_else(|| {
        Refusal::bad("sealed_keys needs the newest key for each member who does not have it yet.")
    })
}
