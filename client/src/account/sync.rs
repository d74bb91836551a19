//! One round of sync for the account: its keys, its own log, and then its spaces.

use rimfrost_shared::SpaceId;
use rimfrost_shared::wire::{Head, Logs, SpaceTip};

use super::{Account, LocalGuard, Turn};
use crate::local::LogId;
use crate::{Alarm, AlarmKind, Error, Result, Space};

impl Account {
    /// Syncs the own log and every space. One that fails holds up no other: its status says why, and
    /// the first such error is returned. An admin's device also lets guests in, and leavers out.
    pub async fn sync_all(&self) -> Result<()> {
        self.waking_after(self.sync_logs()).await
    }

    pub(crate) async fn sync_one(&self, log: LogId) -> Result<()> {
        self.waking_after(async {
            let turn = &mut *self.turn().await;
            match log {
                LogId::Space(space) => self.sync_space(turn, space).await,
                LogId::Own => {
                    self.pull_own(turn).await?;
                    self.push_own(turn).await
                }
            }
        })
        .await
    }

    /// The own log comes first, since it says which keys are current, and last for the membership.
    pub(crate) async fn sync_space(&self, turn: &mut Turn, space: SpaceId) -> Result<()> {
        self.pull_own(turn).await?;
        let outcome = Space::new(self, space).tend(turn, None).await;
        // The own log's status says what became of this.
        let _ = self.push_own(turn).await;
        outcome
    }

    pub(super) async fn sync_logs(&self) -> Result<()> {
        let turn = &mut *self.turn().await;
        let logs = self
            .ask_for_news()
            .await
            .or_else(|error| self.report(turn, Err(error)).and(Ok(None)))?;
        if self.has_own_head(turn, logs.as_ref()).await? {
            self.reporter().verified(LogId::Own);
        } else {
            self.pull_own(turn).await?;
        }
        let own = self.push_own(turn).await;
        if own.as_ref().is_err_and(Error::stops_all_logs) {
            return own;
        }
        let spaces = self.tend_spaces(turn, logs.map(|logs| logs.spaces)).await;
        let has_more = own.is_ok() && self.local().await.own_replica().waiting() > 0;
        if has_more { self.push_own(turn).await } else { own }.and(spaces)
    }

    /// Learns what has happened to the keys, and then to the own log's records.
    pub(crate) async fn pull_own(&self, turn: &mut Turn) -> Result<()> {
        let pulled = async {
            self.settle().await?;
            if !turn.salts_checked {
                self.check_salts().await?;
                turn.salts_checked = true;
            }
            self.own_log().pull().await
        };
        pulled.await.map(drop).or_else(|error| self.report(turn, Err(error)))
    }

    pub(crate) async fn push_own(&self, turn: &mut Turn) -> Result<()> {
        let outcome = self.own_log().push_all(turn).await;
        self.report(turn, outcome)
    }

    pub(super) fn report(&self, turn: &mut Turn, outcome: Result<()>) -> Result<()> {
        turn.salts_checked &= outcome.is_ok();
        self.reporter().outcome(LogId::Own, &outcome);
        outcome
    }

    /// Makes an error of a check that the own log's head failed.
    pub(crate) async fn explain(
        &self,
        kind: AlarmKind,
        head: &Head,
        local: LocalGuard<'_>,
    ) -> Error {
        let alarm = Alarm { kind, needs_rotation: local.open_live_head(head).is_none() };
        let profile = local.profile().clone();
        drop(local);
        // Another tab or program on this session may have rotated the key. New salts show that,
        // and signing in fetches the key.
        if kind == AlarmKind::HeadUnreadable && head.epoch > profile.wrap.epoch {
            match self.0.client.api().challenge(&profile.email).await {
                Ok(challenge) if challenge == profile.newest_wrap().challenge => {}
                Ok(_) => return Error::SignedOut,
                Err(error) => return error,
            }
        }
        Error::ServerMisbehaved(alarm)
    }

    /// A sync that succeeds after a failure is the cue for the event stream to try again too.
    async fn waking_after(&self, sync: impl Future<Output = Result<()>>) -> Result<()> {
        let was_healthy = self.reporter().is_healthy();
        sync.await?;
        if !was_healthy {
            self.ring();
        }
        Ok(())
    }

    /// One request that covers all logs. An account with no spaces needs none.
    async fn ask_for_news(&self) -> Result<Option<Logs>> {
        if !self.local().await.has_spaces() {
            return Ok(None);
        }
        self.api().get("api/logs").await.map(Some).or_else(Error::unless_missing)
    }

    async fn has_own_head(&self, turn: &Turn, logs: Option<&Logs>) -> Result<bool> {
        let Some(logs) = logs.filter(|_| turn.salts_checked) else { return Ok(false) };
        let mut local = self.local().await;
        local.catch_up().await?;
        Ok(local.is_current(LogId::Own)
            && local.profile().unsettled.is_none()
            && local.own_replica().head() == Some(&logs.head))
    }

    async fn tend_spaces(&self, turn: &mut Turn, tips: Option<Vec<SpaceTip>>) -> Result<()> {
        let (revision, spaces) = {
            let local = self.local().await;
            let is_same =
                |(at, known): &(_, _)| *at == local.revision() && Some(known) == tips.as_ref();
            if turn.at_rest.as_ref().is_some_and(is_same) && self.reporter().is_healthy() {
                return Ok(());
            }
            (local.revision(), local.spaces_to_tend())
        };
        let mut outcome = Ok(());
        for space in spaces {
            let tip = tips.iter().flatten().find(|tip| tip.space == space);
            match Space::new(self, space).tend(turn, tip).await {
                Err(error) if error.stops_all_logs() => return self.report(turn, Err(error)),
                tended => outcome = outcome.and(tended),
            }
        }
        turn.at_rest = tips.filter(|_| outcome.is_ok()).map(|tips| (revision, tips));
        outcome
    }
}
