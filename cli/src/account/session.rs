//! Syncing an unlocked account, and locking it again.

use std::convert::Infallible;
use std::time::Duration;

use rimfrost_client::wire::Code;
use rimfrost_client::{Error, Log, Notice};
use rimfrost_shared::text::normalize_email;

use super::{Unlocked, spaces};
use crate::audit;
use crate::choose::Chooser;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::machine::{Login, Settings, memory};
use crate::terminal::{self, Progress, count};

const REDRAW: Duration = Duration::from_millis(200);

impl Unlocked {
    /// Runs `work`, and locks however it ends.
    pub async fn run<T>(
        self,
        context: &Context,
        work: impl AsyncFnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        memory::scrub_stack();
        let outcome = work(&self).await;
        self.follow_email(context).await;
        let Self { device, audit, account, .. } = self;
        if let (false, Some(session)) = (device.keeps_session, device.session(account.id()).await) {
            device.end_session(account.id(), session).await;
        }
        drop(account);
        audit.record("lock", &device.login.email);
        outcome
    }

    /// Syncs the own log.
    pub async fn sync(&self) -> Result<(), Error> {
        self.sync_log(&self.account.own_log()).await
    }

    pub async fn sync_log(&self, log: &Log) -> Result<(), Error> {
        self.server.as_ref().map_err(Error::clone)?;
        self.exchange(log.sync()).await
    }

    /// Makes the own log as fresh as it can be, and fails unless it is whole.
    pub async fn refresh(&self, context: &Context) -> Result<()> {
        if let Err(error) = self.sync_what_fits().await {
            self.do_without_server(context, error)?;
        }
        if !self.account.status().await.complete {
            return Err(Exit::Unreachable.because(
                "the copy on this machine is incomplete: `rimfrost sync` fetches the rest",
            ));
        }
        Ok(())
    }

    /// A failed verification is never passed over: the person has to ask for `--offline`.
    pub(super) fn do_without_server(&self, context: &Context, error: Error) -> Result<()> {
        let is_outage =
            matches!(error, Error::Offline(_) | Error::Throttled { .. } | Error::Storage(_));
        if !(is_outage && self.device.keeps_copy) {
            return Err(error.into());
        }
        if !context.options.offline {
            terminal::warn(format!("using the kept copy. {error}"));
        }
        Ok(())
    }

    /// A sync for work that needs only a good pull. Edits that the server has no room for go on waiting.
    pub async fn sync_what_fits(&self) -> Result<(), Error> {
        match self.sync().await {
            Err(error) if is_full(&error) => terminal::warn(Failure::from(error).message),
            outcome => outcome?,
        }
        Ok(())
    }

    /// Shows the progress of a sync or repair, and afterwards what came to light.
    pub async fn exchange<T>(
        &self,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let outcome = tokio::select! {
            outcome = work => outcome,
            never = self.show_progress() => match never {},
        };
        self.take_note(outcome.as_ref().err().is_none_or(is_full)).await;
        if let Some(checkpoint) = self.account.checkpoint().await {
            self.device.bookmarks.advance(checkpoint).unwrap_or_else(terminal::warn);
        }
        self.tell_news().await;
        outcome
    }

    /// Best effort, since a full disk must not keep anyone from reading.
    pub async fn take_note(&self, verified: bool) {
        let status = self.account.status().await;
        let _ =
            self.device.store.edit_note(self.account.id(), |note| note.update(&status, verified));
    }

    pub async fn announce_conflicts(&self) {
        let announce = |conflicts: usize, place: &str, flag: &str| {
            if conflicts > 0 {
                terminal::warn(format!(
                    "two devices set different values in {}{place}: \
                     `rimfrost list --conflicts{flag}` shows which",
                    count(conflicts, "item")
                ));
            }
        };
        announce(self.account.status().await.conflicts.len(), "", "");
        for space in self.account.spaces().await {
            let place = format!(" of {}", spaces::quoted(&space));
            announce(space.status.conflicts.len(), &place, " --all");
        }
    }

    pub fn chooser(&self, allow_weak: bool) -> Chooser<'_> {
        Chooser::new(self.server.as_ref().ok(), &self.device.login.email, allow_weak)
    }

    async fn show_progress(&self) -> Infallible {
        let progress = Progress::start("Syncing");
        let mut total = 0;
        while progress.is_visible() {
            tokio::time::sleep(REDRAW).await;
            let status = self.account.status().await;
            let left = status.waiting + status.resealing;
            total = left.max(total);
            if total > 1 {
                progress.advance(total - left, total);
            }
        }
        std::future::pending().await
    }

    async fn tell_news(&self) {
        let status = self.account.status().await;
        for notice in &status.notices {
            terminal::warn(match notice {
                Notice::PasswordChangeUndone => format!("{notice} `rimfrost passwd` does that."),
                Notice::RecoveryCodeChangeUndone => {
                    format!("{notice} `rimfrost rotate` does that.")
                }
                _ => notice.to_string(),
            });
        }
        if !status.notices.is_empty() {
            let _ = self.account.dismiss_notices().await;
        }
        if !status.unreadable.is_empty() {
            let records = count(status.unreadable.len(), "record");
            terminal::warn(format!("set aside {records} with no readable item: see the web app"));
        }
    }

    /// The email may have been changed on another device.
    async fn follow_email(&self, context: &Context) {
        let (old, email) =
            (&self.device.login, normalize_email(&self.account.profile().await.email));
        if email != old.email && context.settings.login.as_ref() == Some(old) {
            terminal::warn(format!(
                "this account's email is now {}",
                terminal::escape::line(&email)
            ));
            let (bookmarks, new) =
                (&self.device.bookmarks, Login { email: email.clone(), ..old.clone() });
            if bookmarks.account(&new).is_some_and(|other| other != self.account.id()) {
                return terminal::warn("that is another account's here, so it is not taken up");
            }
            bookmarks.assign(&new, self.account.id()).unwrap_or_else(terminal::warn);
            let change = |settings: &mut Settings| {
                settings.login.iter_mut().for_each(|login| login.email.clone_from(&email));
            };
            if let Err(failure) = Settings::change(&context.places, change) {
                terminal::warn(failure.message);
            } else if let Err(error) = audit::follow_email(context, old, &email) {
                terminal::warn(format!("the audit key stays under the earlier email: {error}"));
            }
        }
    }
}

/// The pull was good, and only an edit is stuck.
pub(super) fn is_full(error: &Error) -> bool {
    matches!(error, Error::Refused { code: Code::AccountFull | Code::StorageFull, .. })
}
