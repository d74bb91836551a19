//! One round of sync: pull, verify, merge, and push until nothing waits.

use rimfrost_shared::limits;
use rimfrost_shared::wire::{Code, Head, Push, Seq};

use super::{Account, LocalGuard, Turn};
use crate::local::{Link, Local, Step};
use crate::platform::Written;
use crate::replica::{Change, Commit, Pulled};
use crate::{Alarm, AlarmKind, Error, Result};

/// Where the device stood when it asked. If another tab moves it, the answer proves nothing.
#[derive(Clone, PartialEq)]
pub(super) struct Position {
    head: Option<Head>,
    keys_left: usize,
}

impl Position {
    pub fn of(local: &Local) -> Self {
        Self { head: local.replica().head().cloned(), keys_left: local.profile().retired.len() }
    }
}

impl Account {
    /// Pulls and verifies what is new, merges, and pushes until nothing waits.
    ///
    /// It can be cut off at any moment. Whatever the error, no edit is lost.
    pub async fn sync(&self) -> Result<()> {
        let was_healthy = self.0.reporter.link().is_healthy();
        self.sync_once().await?;
        if !was_healthy {
            self.0.bell.ring();
        }
        Ok(())
    }

    pub(super) async fn sync_once(&self) -> Result<()> {
        let turn = &mut *self.0.turn.lock().await;
        let outcome = match self.pull_all(turn).await {
            Ok(()) => self.push_all(turn).await,
            failed => failed,
        };
        self.report(turn, outcome)
    }

    pub(super) fn report(&self, turn: &mut Turn, outcome: Result<()>) -> Result<()> {
        turn.salts_checked &= outcome.is_ok();
        self.0.reporter.outcome(&outcome);
        outcome
    }

    /// Learns what has happened to the keys, and then to the records.
    pub(super) async fn pull_all(&self, turn: &mut Turn) -> Result<()> {
        self.settle().await?;
        if !turn.salts_checked {
            self.check_salts().await?;
            turn.salts_checked = true;
        }
        self.pull().await
    }

    pub(super) async fn pull(&self) -> Result<()> {
        loop {
            let (from, since, complete) = {
                let local = self.local().await;
                let since = local.replica().as_floor().or(local.floor()).map(|floor| floor.seq);
                (Position::of(&local), since, local.replica().is_complete())
            };
            let pulled = if complete {
                self.fetch(since).await?
            } else {
                self.fetch_all(&from, since).await?
            };
            if self.accept(&from, pulled).await? == Written::Done {
                self.0.reporter.verified();
                return Ok(());
            }
        }
    }

    /// A device with a head but no records needs them all for the digest, and the commits since
    /// its head for the chain.
    async fn fetch_all(&self, from: &Position, since: Option<u64>) -> Result<Pulled> {
        let mut all = self.fetch(None).await?;
        if since.is_some() && from.head.as_ref() != Some(&all.head) {
            let recent = self.fetch(since).await?;
            all.records.extend(recent.records);
            (all.head, all.commit_ids) = (recent.head, recent.commit_ids);
        }
        Ok(all)
    }

    /// Verifies and stores what follows `from`, unless another tab has moved past it.
    async fn accept(&self, from: &Position, pulled: Pulled) -> Result<Written> {
        let mut local = self.local().await;
        local.catch_up().await?;
        if Position::of(&local) != *from || !(pulled.whole || local.replica().is_complete()) {
            return Ok(Written::Raced);
        }
        if local.is_current() && local.replica().has_seen(&pulled) {
            return Ok(Written::Done);
        }
        let (head, whole) = (pulled.head.clone(), pulled.whole);
        let mut verified = match local.verify(pulled) {
            Ok(verified) => verified,
            Err(kind) => return Err(self.explain(kind, &head, local).await),
        };
        let (key, chains) = (verified.key().clone(), std::mem::take(&mut verified.chains));
        let changes = local.replica().plan_pull(verified);
        let mut step = if whole || key.id() != local.key().id() {
            local.start_over(key, changes)
        } else {
            changes.into()
        };
        step.trail.extend(chains.into_iter().map(Link::from));
        local.commit(step).await
    }

    pub(super) async fn explain(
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

    pub(super) async fn push_all(&self, turn: &mut Turn) -> Result<()> {
        // After a push that failed, one record finds out whether the next would too.
        let mut is_probing = self.local().await.replica().has_attempts();
        let (mut limit, mut full) = (limits::COMMIT_RECORDS, None);
        loop {
            let most = if std::mem::take(&mut is_probing) { 1 } else { limit };
            let Some((from, push)) = self.next_commit(turn, most, full.is_none()).await? else {
                break;
            };
            let count = push.records.len();
            match self.api().post::<Seq>("api/sync", &push).await {
                Ok(_) => {
                    self.confirm(&from, push).await?;
                    turn.sent.clear();
                }
                Err(error) if error.is(Code::Stale) => self.pull_past(&from).await?,
                // Halving finds the edits that still fit, and gets past a proxy's smaller limit.
                Err(error)
                    if count > 1 && (error.is(Code::AccountFull) || error.is(Code::TooLarge)) =>
                {
                    limit = count / 2;
                }
                Err(error) if error.is(Code::AccountFull) && full.is_none() => {
                    (full, limit) = (Some(error), limits::COMMIT_RECORDS);
                }
                Err(error) => return Err(error),
            }
        }
        full.map_or(Ok(()), Err)
    }

    /// An acknowledgement is only the server's word. The edits go on waiting until its head has them.
    async fn confirm(&self, from: &Position, push: Push) -> Result<()> {
        let is_shown = self.api().head().await? == push.head;
        if is_shown && self.accept(from, echo(push)).await? == Written::Done {
            return Ok(());
        }
        self.pull_past(from).await
    }

    /// Plans a commit, and stores that it is about to be sent.
    async fn next_commit(
        &self,
        turn: &mut Turn,
        limit: usize,
        with_edits: bool,
    ) -> Result<Option<(Position, Push)>> {
        loop {
            let mut local = self.local().await;
            if !local.is_current() {
                drop(local);
                self.pull().await?;
                continue;
            }
            let (replica, from) = (local.replica(), Position::of(&local));
            let edits = if with_edits { replica.commit_edits(limit, &turn.sent) } else { None };
            let Some(Commit { push, attempt }) = edits.or_else(|| replica.commit_upkeep(limit))
            else {
                return Ok(None);
            };
            turn.sent.extend(attempt.as_ref().map(|attempt| attempt.commit_id));
            let step = Step::from(Vec::from_iter(attempt.map(Change::Attempted)));
            if local.commit(step).await? == Written::Done {
                return Ok(Some((from, push)));
            }
        }
    }

    /// The server said that it has moved past `from`, so a pull must show that.
    pub(super) async fn pull_past(&self, from: &Position) -> Result<()> {
        self.pull().await?;
        if self.local().await.replica().head() == from.head.as_ref() {
            return Err(AlarmKind::RolledBack.into());
        }
        Ok(())
    }
}

/// A commit whose head the server shows, as a pull would bring it back.
fn echo(push: Push) -> Pulled {
    let records = push.records.into_iter().map(|record| (record.id, record)).collect();
    Pulled { head: push.head, records, whole: false, commit_ids: vec![push.commit_id] }
}
