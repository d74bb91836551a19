//! What is left to do with a space after a fork or a repair.

use rimfrost_client::Item;

use super::Chosen;
use crate::failure::Result;
use crate::items;
use crate::terminal::{self, count, escape};

impl Chosen<'_> {
    pub(super) async fn copy(&self, name: &str) -> Result<()> {
        let copy = self.change("space_copy", self.space.copy(name)).await?;
        terminal::tell(format!(
            "Copied {} to \"{}\", which has no other members yet.",
            count(copy.list(None).await.len(), "item"),
            escape::line(name.trim())
        ));
        if !self.space.exposures().await.is_empty() {
            terminal::warn(
                "the checklist stays with the old space: go through it before you drop that",
            );
        }
        Ok(())
    }

    pub(super) async fn forget(&self, yes: bool) -> Result<()> {
        terminal::agree(&format!("Drop {} and its items from your devices?", self.name), yes)?;
        self.change("space_forget", self.space.forget()).await?;
        // With it goes its alarm. What is wrong with other spaces is no failure of this command.
        let _ = self.unlocked.sync_all().await;
        terminal::tell(format!("Dropped {}.", self.name));
        Ok(())
    }

    pub(super) async fn set_aside(&self, keep: bool, dismiss: bool) -> Result<()> {
        let found: Vec<_> =
            self.space.set_aside().await.into_iter().map(Item::into_object).collect();
        terminal::print_table(&found.iter().map(items::summary).collect::<Vec<_>>())?;
        if keep {
            self.unlocked.account.put_many(&found).await?;
            self.unlocked.sync().await?;
            terminal::tell(format!("Added {} to your own.", count(found.len(), "item")));
        }
        if keep || dismiss {
            self.space.dismiss_set_aside().await?;
        } else if !found.is_empty() {
            terminal::tell("Nobody vouches for these. Add --keep to have them, or --dismiss.");
        }
        Ok(())
    }
}
