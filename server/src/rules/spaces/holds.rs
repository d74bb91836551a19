//! A removal must follow the newest head, so a writer who commits without a pause could outrun it.
//! An admin therefore stops their pushes first.

use rimfrost_shared::space::Fault;
use rimfrost_shared::wire::{Code, Standing};
use rimfrost_shared::{AccountId, SpaceId};

use super::no_such_space;
use crate::rules::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::{Seat, Session, Space};

const HOLD_SECONDS: i64 = 15 * 60;

impl Rules {
    /// The hold ends when the roster changes, or else after a while.
    pub async fn hold(&self, session: &Session, id: SpaceId, member: AccountId) -> Result<()> {
        let mut tx = self.begin_as(session).await?;
        let space = tx.lock_space(id).await?.ok_or_else(no_such_space)?;
        let own = tx.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        if !(own.is_admin && own.standing == Standing::Member) {
            return Err(Fault::NotAdmin.into());
        }
        tx.hold_seat(&space, member, self.clock.seconds() + HOLD_SECONDS).await?;
        Ok(tx.commit().await?)
    }

    /// An admin may still change the roster, or two who held each other would both be stuck.
    pub(super) async fn require_unheld(
        &self,
        tx: &mut Tx,
        space: &Space,
        seat: &Seat,
        amends: bool,
    ) -> Result<()> {
        if !amends && tx.is_held(space, seat.account_id, self.clock.seconds()).await? {
            let detail = "An admin has paused your edits to this space. They are kept meanwhile.";
            return Err(Refusal::new(Code::Conflict, detail));
        }
        Ok(())
    }
}
