//! `check`, for the database as a whole.

use super::migrate::MIGRATIONS;
use super::tables::Faults;
use super::{Result, Store, sqlite};
use crate::Failure;

/// Of accounts that are named in one message.
const MOST_NAMED: usize = 20;

impl Store {
    /// What is wrong with the database. Of an older schema, only the file's structure is checked.
    pub async fn faults(&self) -> Result<Faults> {
        let mut db = self.snapshot().await?;
        let damage = if db.is_sqlite() { sqlite::faults(&mut db).await? } else { Vec::new() };
        if damage.is_empty() && db.version().await? == MIGRATIONS.len() {
            return db.faults().await;
        }
        Ok(Faults { damage, miscounts: Vec::new() })
    }

    /// Works out anew what can be. With `accept_damage`, rows that differ from their checksums are
    /// taken as they are from now on.
    pub async fn repair(&self, accept_damage: bool) -> Result<()> {
        let mut tx = self.write().await?;
        tx.rebuild_board().await?;
        let logs = tx.logs().await?;
        tx.commit().await?;
        for log in logs {
            let mut tx = self.write().await?;
            tx.mend_log(log, accept_damage).await?;
            tx.commit().await?;
        }
        Ok(())
    }
}

impl Faults {
    /// Refuses damage, and ends with `advice` on what to do about it.
    pub fn refuse_damage(&self, advice: &str) -> Result<(), Failure> {
        if self.damage.is_empty() {
            return Ok(());
        }
        let mut lines: Vec<_> = self.damage.iter().take(MOST_NAMED).cloned().collect();
        let more = self.damage.len() - lines.len();
        lines.extend((more > 0).then(|| format!("and {more} more")));
        Err(Failure::new(format!("the data is damaged:\n  {}\n{advice}", lines.join("\n  "))))
    }

    /// For damage in the database that the server runs on.
    pub const ADVICE: &str = "Restore a backup from before the damage; devices that hold newer data \
        will offer to repair their accounts. If there is none, have the owner repair the account \
        from a device that has its data, then run `check --repair --accept-damage`.";
}
