//! Whose quota a space counts against, and what becomes of it when that account goes.

use rimfrost_shared::wire::Standing;

use crate::rules::Result;
use crate::store::Tx;
use crate::store::tables::{Account, AccountKey, Space};

/// Keeps the payer while they are an admin whose account works, and otherwise finds another.
pub(super) async fn assign(tx: &mut Tx, space: &mut Space) -> Result<()> {
    assign_besides(tx, space, None).await
}

/// Follows the disabling or enabling of a locked account. It comes before ending its sessions,
/// since a push locks its space first and its session second.
pub(in crate::rules) async fn reassign_spaces(tx: &mut Tx, account: &Account) -> Result<()> {
    for mut space in tx.lock_spaces_of(account.key).await? {
        assign(tx, &mut space).await?;
        tx.save_space(&space).await?;
    }
    Ok(())
}

/// The same for an account that is being deleted. It stays on the rosters until an admin removes
/// it, and a space goes with it only if nobody else is left.
pub(in crate::rules) async fn quit_spaces(tx: &mut Tx, account: &Account) -> Result<()> {
    for mut space in tx.lock_spaces_of(account.key).await? {
        let others = tx.standings(space.log, account.key).await?;
        if !others.iter().any(|other| matches!(other, Standing::Member | Standing::Leaving)) {
            tx.drop_log(space.log).await?;
        }
        if others.is_empty() {
            tx.delete_space(space.log).await?;
        } else {
            assign_besides(tx, &mut space, Some(account.key)).await?;
            tx.save_space(&space).await?;
        }
    }
    Ok(tx.delete_seats_of(account.account_id).await?)
}

async fn assign_besides(tx: &mut Tx, space: &mut Space, gone: Option<AccountKey>) -> Result<()> {
    let mut admins = tx.active_admins(space.log).await?;
    admins.retain(|&admin| Some(admin) != gone);
    space.payer = space.payer.filter(|payer| admins.contains(payer)).or(admins.first().copied());
    Ok(())
}
