//! The items of an account that is as fresh as it can be.

use std::collections::HashSet;

use rimfrost_client::{Account, Error, RecordId};
use rimfrost_vault::{Item, item};

use super::Unlocked;
use super::session::is_full;
use crate::choose::Chooser;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::items::{self, Entry, Match, fields};
use crate::terminal::{self, count};

pub struct Vault<'a> {
    unlocked: &'a Unlocked,
    entries: Vec<Entry>,
}

pub enum Change {
    Add(Vec<Item>),
    /// `settled` names the fields that the person set, which ends any conflict in them.
    Update {
        seen: Entry,
        item: Item,
        settled: Vec<String>,
    },
    Trash(Entry),
    Restore(Entry),
    Delete(Entry),
}

impl Vault<'_> {
    /// Unlocks, syncs, runs `work` and locks. The password is gone before the sync starts.
    pub async fn with<T>(
        context: &Context,
        work: impl AsyncFnOnce(&Vault<'_>) -> Result<T>,
    ) -> Result<T> {
        let unlocked = Unlocked::new(context, None).await?.0;
        let fresh_work = async |unlocked: &Unlocked| {
            match unlocked.sync_what_fits().await {
                Ok(()) => {}
                Err(error) if !can_do_without_server(unlocked, &error) => return Err(error.into()),
                Err(_) if context.options.offline => {}
                Err(error) => terminal::warn(format!("using the kept copy. {error}")),
            }
            if !unlocked.account.status().await.complete {
                return Err(Exit::Unreachable.because(
                    "the copy on this machine is incomplete: `rimfrost sync` fetches the rest",
                ));
            }
            let entries = unlocked.account.list(None).await.into_iter().map(Entry::from).collect();
            work(&Vault { unlocked, entries }).await
        };
        unlocked.run(context, fresh_work).await
    }

    /// The trash included.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter()
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.entries().map(|entry| &entry.item)
    }

    pub fn live(&self) -> impl Iterator<Item = &Entry> {
        self.entries().filter(|entry| !entry.is_trashed())
    }

    /// Finds an item outside the trash. A miss is logged as a failed `event`.
    pub fn find(&self, event: &str, name: &str, how: Match) -> Result<Entry> {
        self.log_failure(event, name, items::find(self.live(), name, how).cloned())
    }

    /// The items with an edit that the server does not have.
    pub async fn unsent(&self) -> HashSet<RecordId> {
        self.unlocked.account.unsent().await.into_iter().collect()
    }

    pub async fn announce_conflicts(&self) {
        self.unlocked.announce_conflicts().await;
    }

    pub fn audited<T>(&self, event: &str, subject: &str, result: Result<T>) -> Result<T> {
        self.unlocked.audit.outcome(event, &[subject], result)
    }

    /// For a step on the way to an event that is logged later.
    pub fn log_failure<T>(&self, event: &str, subject: &str, result: Result<T>) -> Result<T> {
        result.or_else(|failure| self.audited(event, subject, Err(failure)))
    }

    pub fn chooser(&self, allow_weak: bool) -> Chooser<'_> {
        self.unlocked.chooser(allow_weak)
    }

    /// Stores a change and sends it. Only a kept copy may hold it back without failing.
    pub async fn save(&self, change: Change) -> Result<()> {
        let Unlocked { account, audit, device, .. } = self.unlocked;
        let stored = change.apply(account).await.map_err(Failure::from);
        let (event, names) = change.describe();
        if let (Ok(ids), false) = (&stored, device.keeps_copy || device.keeps_session) {
            // It is in memory alone, so it counts only once it is sent.
            return audit.outcome(event, &names, self.send(ids).await);
        }
        self.send(&audit.outcome(event, &names, stored)?).await
    }

    async fn send(&self, ids: &[RecordId]) -> Result<()> {
        let device = &self.unlocked.device;
        self.unlocked.take_note(false).await;
        let Err(error) = self.unlocked.sync().await else { return Ok(()) };
        let unsent = self.unsent().await;
        if is_full(&error) && !ids.iter().any(|id| unsent.contains(id)) {
            return Ok(());
        }
        if device.keeps_copy && matches!(error, Error::Offline(_)) {
            let waiting = count(unsent.len(), "edit");
            terminal::warn(format!(
                "saved in the kept copy only, with {waiting} for `sync` to send"
            ));
            return Ok(());
        }
        let fate = match (device.keeps_copy, device.keeps_session) {
            (true, _) => "The change waits in the kept copy for `rimfrost sync`.",
            (_, true) => "The change waits for `rimfrost sync`, and is lost at a reboot.",
            _ => "The change may not have been saved: check, and make it again.",
        };
        let Failure { exit, message } = error.into();
        Err(exit.because(format!("{message}\n{fate}")))
    }

    /// Fails unless the server has every edit, as a verified sync just now shows.
    pub async fn require_acknowledged(&self) -> Result<()> {
        Ok(self.unlocked.sync().await?)
    }
}

/// A failed verification is never passed over: the person has to ask for `--offline`.
fn can_do_without_server(unlocked: &Unlocked, error: &Error) -> bool {
    matches!(error, Error::Offline(_) | Error::Throttled { .. } | Error::Storage(_))
        && unlocked.device.keeps_copy
}

impl Change {
    /// Returns the items that it touched.
    async fn apply(&self, account: &Account) -> Result<Vec<RecordId>, Error> {
        match self {
            Self::Add(items) => account.put_many(items).await,
            Self::Trash(entry) => account.trash(entry.id).await.map(|()| vec![entry.id]),
            Self::Restore(entry) => account.restore(entry.id).await.map(|()| vec![entry.id]),
            Self::Delete(entry) => account.delete(entry.id).await.map(|()| vec![entry.id]),
            Self::Update { seen, item, settled } => {
                let current = async |id| account.get(id).await.ok_or(Error::NotFound);
                let id = account.update(&current(seen.id).await?, item).await?;
                let was_in_conflict =
                    |field: &&str| fields::in_conflict(&seen.item).any(|f| f == field);
                for field in settled.iter().map(|f| fields::stored_name(f)).filter(was_in_conflict)
                {
                    let now = current(id).await?;
                    if now.conflicts.contains_key(field) {
                        let value = item.get(field).cloned().unwrap_or_default();
                        account.resolve(&now, field, &value).await?;
                    }
                }
                Ok(vec![id])
            }
        }
    }

    /// The audit event, and the items that it concerns.
    fn describe(&self) -> (&'static str, Vec<&str>) {
        match self {
            Self::Add(items) => ("add", items.iter().map(item::name).collect()),
            Self::Update { seen: entry, .. } | Self::Restore(entry) => {
                ("update", vec![entry.name()])
            }
            Self::Trash(entry) | Self::Delete(entry) => ("delete", vec![entry.name()]),
        }
    }
}
