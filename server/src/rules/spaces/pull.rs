//! Pulling from a space: what the caller's seat lets them see, from one snapshot.

use rimfrost_shared::SpaceId;
use rimfrost_shared::wire::{SpacePull, Standing};

use super::no_such_space;
use crate::rules::pull::{self, Page};
use crate::rules::{Result, Rules};
use crate::store::Db;
use crate::store::tables::{Seat, Session, Space};

impl Rules {
    /// The answer but for its `log`, and that. The caller has the roster's first `known` entries.
    pub async fn pull_space(
        &self,
        session: &Session,
        id: SpaceId,
        since: Option<u64>,
        cursor: Option<&str>,
        known: u32,
    ) -> Result<(SpacePull, Option<Page>)> {
        let cursor = pull::parse_cursor(cursor)?;
        // By account, so that no member can keep another waiting.
        let _turn = self.readings.take(session.account.log()).await;
        let mut db = self.store.snapshot().await?;
        let (mut space, mut seat) =
            seat_in(&mut db, id, session).await?.ok_or_else(no_such_space)?;
        if seat.account.is_none() {
            drop(db);
            self.turn_up(session, id).await?;
            db = self.store.snapshot().await?;
            (space, seat) = seat_in(&mut db, id, session).await?.ok_or_else(no_such_space)?;
        }

        let is_member = seat.standing == Standing::Member;
        let mut answer = SpacePull::default();
        answer.standing = seat.standing;
        let mut log = None;
        if is_member && db.tip(space.log).await?.is_some_and(|tip| tip.head.seq > 0) {
            log = Some(pull::page(&mut db, space.log, since, cursor).await?);
        }
        if log.as_ref().is_some_and(|page| page.pull.cursor.is_some()) {
            return Ok((answer, log));
        }

        answer.roster_length = seat.horizon.unwrap_or(space.roster_length);
        answer.entries = db.roster_entries(space.log, known, answer.roster_length).await?;
        answer.requests = if is_member && seat.is_admin {
            db.requests(space.log).await?
        } else {
            seat.request.into_iter().collect()
        };
        if is_member {
            (answer.sealed_key, answer.payer) = (seat.sealed_key, db.payer_id(space.log).await?);
        }
        Ok((answer, log))
    }
}

/// The session's seat in a space, or `None` if there is no such space.
pub(super) async fn seat_in(
    db: &mut Db,
    id: SpaceId,
    session: &Session,
) -> Result<Option<(Space, Seat)>> {
    let Some(space) = db.space(id).await? else { return Ok(None) };
    let seat = db.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
    Ok(Some((space, seat)))
}
