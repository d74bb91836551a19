//! Who is in a space, and what those who were still know.

use rimfrost_client::{Exposure, Member, Role};
use serde_json::json;

use super::Chosen;
use crate::account::spaces;
use crate::failure::{Exit, Result};
use crate::items::Entry;
use crate::terminal::{self, count, escape};

impl Chosen<'_> {
    pub(super) fn members(&self, as_json: bool) -> Result<()> {
        spaces::require_whole(&self.info)?;
        let members = self.info.members.iter();
        if as_json {
            let one = |it: &Member| json!({ "handle": it.handle, "role": it.role });
            return terminal::print_json(&members.map(one).collect());
        }
        let row = |it: &Member| [it.handle.clone(), it.role.name().into()];
        terminal::print_table(&members.map(row).collect::<Vec<_>>())?;
        terminal::hint(format!("Fingerprint: {}", self.info.status.fingerprint));
        Ok(())
    }

    pub(super) async fn set_role(&self, handle: &str, role: Role) -> Result<()> {
        let member = self.member(handle)?;
        self.change("space_role", self.space.set_role(member.account, role)).await?;
        let handle = escape::line(&member.handle);
        terminal::tell(format!("{handle} is now {} in {}.", role.name(), self.name));
        Ok(())
    }

    pub(super) async fn remove(&self, handle: &str) -> Result<()> {
        let member = self.member(handle)?;
        let handle = escape::line(&member.handle);
        self.change("space_remove", self.space.remove(member.account)).await?;
        terminal::tell(format!("Removed {handle} from {}, and replaced its key.", self.name));
        if !self.info.invitations.is_empty() {
            terminal::tell("Its open links are withdrawn, since they may have seen them.");
        }
        if let Err(error) = self.unlocked.sync_log(&self.space).await {
            terminal::warn(format!("`rimfrost sync` will finish re-sealing. {error}"));
        }
        let mut exposures = self.space.exposures().await;
        exposures.retain(|exposure| exposure.person.account == member.account);
        let Some(exposure) = exposures.last() else { return Ok(()) };
        terminal::tell(format!(
            "{handle} knew {}. `rimfrost space exposed {}` ticks off each one that is changed:",
            count(exposure.unchanged.len(), "password"),
            spaces::short_id(&self.info)
        ));
        terminal::print_table(&self.checklist(exposure).await)
    }

    pub(super) async fn exposed(&self, dismiss: bool) -> Result<()> {
        spaces::require_whole(&self.info)?;
        let exposures = self.space.exposures().await;
        if dismiss {
            let dismiss_all = async {
                for exposure in &exposures {
                    self.space.dismiss_exposure(exposure.entry).await?;
                }
                self.space.sync().await
            };
            return self.change("space_dismiss", dismiss_all).await;
        }
        let mut rows = Vec::new();
        for exposure in &exposures {
            rows.extend(self.checklist(exposure).await);
        }
        terminal::print_table(&rows)
    }

    /// A tick, then each item's id and name, and who knew it.
    async fn checklist(&self, exposure: &Exposure) -> Vec<[String; 4]> {
        let mut rows = Vec::new();
        for (tick, ids) in [("[ ]", &exposure.unchanged), ("[x]", &exposure.changed)] {
            for &id in ids {
                let Some(item) = self.space.get(id).await else { continue };
                let [id, _, name, _] = Entry::new(&self.space, item).row();
                rows.push([tick.into(), id, name, exposure.person.handle.clone()]);
            }
        }
        if exposure.gone > 0 {
            terminal::warn(format!(
                "{} also knew {} that this space no longer has: change those where they are now",
                escape::line(&exposure.person.handle),
                count(exposure.gone, "password")
            ));
        }
        rows.sort_by(|a, b| (&a[0], &a[2]).cmp(&(&b[0], &b[2])));
        rows
    }

    fn member(&self, handle: &str) -> Result<&Member> {
        let is_called = |it: &&Member| it.handle.to_lowercase() == handle.trim().to_lowercase();
        self.info.members.iter().find(is_called).ok_or_else(|| {
            let (name, handle) = (&self.name, escape::line(handle));
            Exit::NotFound
                .because(format!("{name} has no member {handle}: see `rimfrost space members`"))
        })
    }
}
