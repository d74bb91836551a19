//! Moving items from one log to another. A crash may leave two copies, and never none.

use rimfrost_shared::RecordId;

use super::Log;
use crate::file::IfLost;
use crate::item::{Document, kinds};
use crate::replica::Replica;
use crate::{Error, Item, Result};

impl Log {
    /// Writes copies of `items` to another log, and removes them here once that log's head has
    /// vouched for the copies, so it needs the server. Returns the copies' ids. Their files are
    /// fetched, and written anew under fresh keys.
    ///
    /// What is written is each item's `data`, so a caller can change that first, as it must to make
    /// a derived password a stored one. Earlier passwords and conflicts go along only
    /// `with_history`. An item of which anything stays behind goes to the trash here, and one that
    /// was edited meanwhile stays.
    pub async fn move_to(
        &self,
        items: &[Item],
        to: &Log,
        with_history: bool,
    ) -> Result<Vec<RecordId>> {
        if to.id == self.id || to.account.id() != self.account.id() {
            return Err(Error::InvalidInput("Choose another of this account's logs.".to_owned()));
        }
        let originals = {
            let local = self.local().await;
            self.check_writable(&local)?;
            let text =
                |item: &Item| local.replica(self.id).text(item.id).cloned().ok_or(Error::NotFound);
            items.iter().map(text).collect::<Result<Vec<_>>>()?
        };
        let copy = |item: &Item| {
            let mut copy = to.admit(&item.clone().into_object())?.unpublished();
            copy.gather_files();
            if !with_history {
                copy.fields.remove(kinds::HISTORY);
                copy.conflicts.clear();
            }
            Ok(copy)
        };
        let copies = items.iter().map(copy).collect::<Result<Vec<_>>>()?;

        to.sync().await?;
        let mut placed = copies.clone();
        for copy in &mut placed {
            self.copy_files(copy, to, IfLost::Fail).await?;
        }
        let ids: Vec<_> =
            to.save(|_| placed.iter().cloned().map(Replica::plan_put).collect()).await?;
        to.sync().await?;
        {
            let local = self.local().await;
            let there = local.replica(to.id);
            // Had this account lost the right to write there, the copies would be private items now.
            if !ids.iter().all(|&id| there.text(id).is_some() && !there.is_waiting(id)) {
                return Err(Error::ReadOnly);
            }
        }

        self.save(|here| {
            let mut changes = Vec::new();
            for ((item, original), copy) in items.iter().zip(&originals).zip(&copies) {
                if here.text(item.id) != Some(original) {
                    continue;
                }
                changes.extend(if copy.holds_all_of(&Document::of(original).unpublished()) {
                    here.plan_delete(item.id)?
                } else {
                    here.plan_trash(item.id, true)?
                });
            }
            Ok(((), changes))
        })
        .await?;
        Ok(ids)
    }
}
