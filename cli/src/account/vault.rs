//! The items of one log, as fresh as they can be: the own log's, or with `--space` a space's.

use std::collections::HashSet;

use rimfrost_client::{Error, Log, RecordId, Role, SpaceInfo};
use rimfrost_vault::Item;
use tokio::sync::OnceCell;

use super::session::is_full;
use super::{Change, Unlocked, spaces};
use crate::choose::Chooser;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::items::{self, Entry, Match, Packed};
use crate::terminal::{self, count};

pub struct Vault<'a> {
    context: &'a Context,
    unlocked: &'a Unlocked,
    /// The one that `--space` names.
    space: Option<SpaceInfo>,
    entries: Vec<Entry>,
    /// Synced only for a command that needs them, so that no space can hold up the own log.
    spaces: OnceCell<Vec<SpaceInfo>>,
}

impl Vault<'_> {
    /// Unlocks, syncs, runs `work` and locks. The password is gone before the sync starts.
    pub async fn with<T>(
        context: &Context,
        work: impl AsyncFnOnce(&Vault<'_>) -> Result<T>,
    ) -> Result<T> {
        let listed = async |mut vault: Vault<'_>| {
            vault.entries = vault.entries_of(vault.space.as_ref()).await?;
            work(&vault).await
        };
        Self::open(context, listed).await
    }

    /// For work on all items at once, which gets them packed. The vault then has no `entries`.
    pub async fn with_packed<T>(
        context: &Context,
        work: impl AsyncFnOnce(&Vault<'_>, Packed) -> Result<T>,
    ) -> Result<T> {
        let packed = async |vault: Vault<'_>| {
            work(&vault, Packed::of(&vault.log(vault.space()).await?).await).await
        };
        Self::open(context, packed).await
    }

    async fn open<T>(
        context: &Context,
        work: impl AsyncFnOnce(Vault<'_>) -> Result<T>,
    ) -> Result<T> {
        let unlocked = Unlocked::new(context, None).await?.0;
        let fresh_work = async |unlocked: &Unlocked| {
            unlocked.refresh(context).await?;
            let (entries, spaces) = Default::default();
            let mut vault = Vault { context, unlocked, space: None, entries, spaces };
            if let Some(name) = &context.options.space {
                vault.space = Some(vault.whole_space(name).await?.clone());
            }
            work(vault).await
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

    pub async fn spaces(&self) -> Result<&[SpaceInfo]> {
        Ok(self.spaces.get_or_try_init(|| self.unlocked.fresh_spaces(self.context)).await?)
    }

    pub async fn whole_space(&self, name: &str) -> Result<&SpaceInfo> {
        let space = spaces::find(self.spaces().await?, name)?;
        spaces::require_whole(space).map(|()| space)
    }

    /// The items of a space, or with `None` of the own log.
    pub async fn entries_of(&self, space: Option<&SpaceInfo>) -> Result<Vec<Entry>> {
        let log = self.log(space).await?;
        Ok(log.list(None).await.into_iter().map(|item| Entry::new(&log, item)).collect())
    }

    pub async fn log(&self, space: Option<&SpaceInfo>) -> Result<Log> {
        match space {
            Some(space) => Ok(Log::clone(&*self.unlocked.open(space).await?)),
            None => Ok(self.unlocked.account.own_log()),
        }
    }

    /// The space that an item is in.
    pub fn space_of(&self, entry: &Entry) -> Option<&SpaceInfo> {
        self.spaces.get()?.iter().find(|space| Some(space.id) == entry.space)
    }

    /// Finds an item outside the trash. A miss is logged as a failed `event`.
    pub async fn find(&self, event: &str, name: &str, how: Match) -> Result<Entry> {
        self.find_among(event, name, how, |entry| !entry.is_trashed()).await
    }

    pub async fn find_among(
        &self,
        event: &str,
        name: &str,
        how: Match,
        is_candidate: impl Fn(&&Entry) -> bool,
    ) -> Result<Entry> {
        let found = match items::find(self.entries().filter(&is_candidate), name, how) {
            Err(miss) if miss.exit == Exit::NotFound && self.space.is_none() => {
                self.find_in_spaces(name, how, &is_candidate, miss).await
            }
            found => found.cloned(),
        };
        self.log_failure(event, name, found)
    }

    /// Only an id reaches into a space unasked. Any member could give an item a script's name.
    async fn find_in_spaces(
        &self,
        name: &str,
        how: Match,
        is_candidate: impl Fn(&&Entry) -> bool,
        mut miss: Failure,
    ) -> Result<Entry> {
        let mut by_id = Vec::new();
        let all = self.spaces().await.unwrap_or_default();
        for space in all.iter().filter(|space| spaces::require_whole(space).is_ok()) {
            let entries = self.entries_of(Some(space)).await?;
            let candidates = || entries.iter().filter(&is_candidate);
            by_id.extend(candidates().filter(|entry| entry.has_id(name)).cloned());
            if items::has(candidates(), name, how) {
                let (name, id) = (spaces::quoted(space), spaces::short_id(space));
                miss.message += &format!("\nThe space {name} has it: add --space {id}");
            }
        }
        if by_id.is_empty() { Err(miss) } else { items::find(by_id.iter(), name, how).cloned() }
    }

    /// The items of a space, or of the own log, with an edit that the server does not have.
    pub async fn unsent(&self, space: Option<&SpaceInfo>) -> Result<HashSet<RecordId>> {
        Ok(self.log(space).await?.unsent().await.into_iter().collect())
    }

    /// The space that `--space` names.
    pub fn space(&self) -> Option<&SpaceInfo> {
        self.space.as_ref()
    }

    pub async fn announce_conflicts(&self) {
        self.unlocked.announce_conflicts().await;
    }

    /// For an export, which must not pass for all that the person has.
    pub async fn warn_of_spaces_left_out(&self) {
        let spaces = self.unlocked.account.spaces().await.len();
        if self.space.is_none() && spaces > 0 {
            let spaces = count(spaces, "space");
            terminal::warn(format!("left out the items of {spaces}: export each with --space"));
        }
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
        let Unlocked { audit, device, .. } = self.unlocked;
        let space = change.entry().map_or(self.space(), |entry| self.space_of(entry));
        let log = self.log(space).await?;
        if let (Some(space), None) = (space.filter(|space| may_write(space)), change.entry()) {
            terminal::tell(spaces::audience(space));
        }
        let stored = change.apply(&log).await.map_err(Failure::from);
        let (event, names) = change.describe();
        drop(change);
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        if let (Ok(ids), false) = (&stored, device.keeps_copy || device.keeps_session) {
            // It is in memory alone, so it counts only once it is sent.
            return audit.outcome(event, &names, self.send(&log, ids).await);
        }
        self.send(&log, &audit.outcome(event, &names, stored)?).await
    }

    /// Sends the edits of `ids` that are stored in `log`.
    pub async fn send(&self, log: &Log, ids: &[RecordId]) -> Result<()> {
        let device = &self.unlocked.device;
        self.unlocked.take_note(false).await;
        let Err(error) = self.unlocked.sync_log(log).await else {
            return self.require_taken(log).await;
        };
        let unsent: HashSet<_> = log.unsent().await.into_iter().collect();
        if is_full(&error) && !ids.iter().any(|id| unsent.contains(id)) {
            return Ok(());
        }
        if device.keeps_copy && matches!(error, Error::Offline(_) | Error::AwaitingAdmin) {
            let waiting = count(unsent.len(), "edit");
            if error == Error::AwaitingAdmin {
                terminal::warn("your new keys wait for an admin of the space to sync");
            }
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

    /// A sync also succeeds by making private items of what a space no longer takes.
    async fn require_taken(&self, log: &Log) -> Result<()> {
        let Some(id) = log.space_id() else { return Ok(()) };
        if self.unlocked.account.spaces().await.iter().any(|it| it.id == id && may_write(it)) {
            return Ok(());
        }
        Err(Exit::Incomplete
            .because("you can no longer write to that space: `rimfrost list` shows what was kept"))
    }

    /// Fails unless the server has every edit, as a verified sync just now shows.
    pub async fn require_acknowledged(&self) -> Result<()> {
        let log = self.log(self.space()).await?;
        self.unlocked.sync_log(&log).await?;
        self.require_taken(&log).await
    }

    /// Runs a call of the engine that talks to the server.
    pub async fn exchange<T>(&self, work: impl Future<Output = Result<T, Error>>) -> Result<T> {
        Ok(self.unlocked.exchange(work).await?)
    }
}

fn may_write(space: &SpaceInfo) -> bool {
    space.role >= Some(Role::Writer)
}
