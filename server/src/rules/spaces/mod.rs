//! Spaces: logs with a roster. Members check all of this again for themselves; the server's checks
//! keep strangers out, and keep one member from wedging a space for the rest.

mod cost;
mod guests;
mod holds;
mod news;
mod pull;
mod push;
mod put_back;
mod requests;
mod rosters;
mod seats;

use std::sync::Arc;

use rimfrost_shared::space::{Fault, Roster};
use rimfrost_shared::wire::Code;

use super::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::{Session, Space};
pub(super) use cost::{quit_spaces, reassign_spaces};
pub(super) use news::Stamps;
pub(super) use rosters::Rosters;

impl Rules {
    /// A transaction in which the session stays live, and its account takes no other seat.
    async fn begin_as(&self, session: &Session) -> Result<Tx> {
        let mut tx = self.store.write().await?;
        tx.lock_account(session.account).await?;
        self.require_live(&mut tx, session).await.map(|()| tx)
    }

    /// Ends a transaction after which a space has this roster.
    async fn finish(&self, mut tx: Tx, space: &Space, roster: &Arc<Roster>) -> Result<()> {
        tx.save_space(space).await?;
        if roster.is_closed() {
            tx.drop_log(space.log).await?;
        }
        tx.commit().await?;
        self.rosters.remember(roster);
        if roster.is_closed() {
            self.sweep_soon();
        }
        Ok(())
    }

    /// As rosters count time.
    fn now(&self) -> u64 {
        self.clock.seconds().try_into().unwrap_or(0)
    }
}

/// The same for a space that is not there and for one that is not the caller's.
pub(super) fn no_such_space() -> Refusal {
    Refusal::new(Code::NotFound, "This account has no such space on this server.")
}

fn roster_moved() -> Refusal {
    Refusal::stale("The space's roster has changed. Pull, and try again.")
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        let code = match fault {
            Fault::OtherRoster | Fault::OldRequest => return roster_moved(),
            Fault::Newer => {
                return Self::bad(
                    "This server is older than the client. Ask for it to be updated.",
                );
            }
            Fault::Malformed | Fault::Signature | Fault::OtherSpace | Fault::WrongKey => {
                Code::BadRequest
            }
            Fault::NoInvitation => Code::InviteRequired,
            _ if fault.is_limit() => Code::TooLarge,
            _ => Code::Conflict,
        };
        Self::new(code, format!("The space refuses this: {fault}."))
    }
}
