//! `check`, for spaces. Their rosters and heads are signed, so they need no checksums.

use rimfrost_shared::space::{Entry, Role, Roster, SignedHead};
use rimfrost_shared::wire::{Head, Standing};

use super::{Seat, Space};
use crate::store::{Db, Result};

impl Db {
    pub(super) async fn damaged_spaces(&mut self) -> Result<Vec<String>> {
        let mut damage = Vec::new();
        for space in self.all_spaces().await? {
            let entries = self.roster_entries(space.log, 0, u32::MAX).await?;
            let head = self.tip(space.log).await?.map(|tip| tip.head);
            let found = examine(&space, &entries, head, &self.seats(space.log).await?);
            damage.extend(found.err().map(|fault| format!("the space {}: {fault}", space.id)));
        }
        Ok(damage)
    }
}

fn examine(
    space: &Space,
    entries: &[Entry],
    head: Option<Head>,
    seats: &[Seat],
) -> Result<(), String> {
    let roster = Roster::replay(space.id, entries).map_err(|bad| bad.to_string())?;
    if (roster.newest(), entries.len()) != (space.newest_entry, space.roster_length as usize) {
        return Err("its roster has entries missing".to_owned());
    }
    for seat in seats.iter().filter(|seat| seat.standing == Standing::Member) {
        let is_admin = roster.member(seat.account_id).map(|member| member.role == Role::Admin);
        if is_admin != Some(seat.is_admin) || seat.sealed_key.is_none() {
            return Err("its members differ from its roster".to_owned());
        }
        if head.is_none() {
            return Err("its head is missing".to_owned());
        }
    }
    let Some(head) = head.filter(|head| head.seq > 0) else { return Ok(()) };
    // Entries that were put back come after the one that the head names.
    let named = SignedHead::claimed_by(&head).ok().map(|claim| claim.roster);
    let earlier = named.filter(|&it| it != roster.newest()).and_then(|it| roster.up_to(it));
    let verified = earlier.unwrap_or(roster).verify_head(&head);
    verified.map(drop).map_err(|fault| format!("its head: {fault}"))
}
