//! Putting back the entries that a restore has lost.

use rimfrost_shared::SpaceId;
use rimfrost_shared::wire::{Code, PutBack};

use super::rosters::extended;
use super::seats::{adopt, make_space, take_seat};
use super::{cost, no_such_space};
use crate::rules::{Refusal, Result, Rules};
use crate::store::tables::Session;

impl Rules {
    /// The entries are signed, so any member may bring them, even one whom the server has forgotten.
    pub async fn put_back(&self, session: &Session, id: SpaceId, request: PutBack) -> Result<()> {
        let roster = extended(id, None, request.entries).await?;
        roster.member(session.account_id).ok_or_else(no_such_space)?;

        let mut tx = self.begin_as(session).await?;
        let mut space = match tx.lock_space(id).await? {
            Some(space) => space,
            None => make_space(&mut tx, id).await?,
        };
        let common = space.roster_length.min(roster.steps().len() as u32);
        if let Some(last) = common.checked_sub(1) {
            let stored = tx.roster_entries(space.log, last, common).await?;
            if stored.first() != Some(&roster.steps()[last as usize].entry) {
                let detail = "This roster and the server's have forked, and are never merged. \
                              Copy the items to a new space.";
                return Err(Refusal::new(Code::Conflict, detail));
            }
        }
        if roster.steps().len() <= space.roster_length as usize {
            return Ok(());
        }

        adopt(&mut tx, &mut space, &roster, request.sealed_keys).await?;
        let seat = tx.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        take_seat(&mut tx, &space, session, seat).await?;
        cost::assign(&mut tx, &mut space).await?;
        self.finish(tx, &space, &roster).await
    }
}
