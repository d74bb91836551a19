//! One log's round of sync: pull, verify, merge, and push until nothing waits.

use rimfrost_shared::wire::{Code, Head, Push, Request, Seq, SpacePush};
use rimfrost_shared::{EntryHash, limits};

use super::Log;
use crate::account::Turn;
use crate::local::{Local, LogId};
use crate::platform::Written;
use crate::replica::{Change, Pulled, RosterNews};
use crate::{AlarmKind, Error, Result};

const MOST_LOST_RACES: usize = 30;

/// Where the device stood when it asked. If another tab moves it, the answer proves nothing.
#[derive(Clone, PartialEq)]
pub(crate) struct Position {
    head: Option<Head>,
    entries: usize,
    /// The entries that a space's membership names.
    named: Vec<EntryHash>,
    keys_left: usize,
}

impl Position {
    pub fn of(local: &Local, log: LogId) -> Self {
        let replica = local.replica(log);
        let membership = log.space().and_then(|space| local.membership(space));
        Self {
            head: replica.head().cloned(),
            entries: replica.entries(),
            named: membership.map(|membership| membership.entries).unwrap_or_default(),
            keys_left: local.profile().retired.len(),
        }
    }
}

impl Log {
    /// Pulls and verifies what is new, merges, and pushes until nothing waits. For a space that
    /// includes the own log, which says what the account's keys are.
    ///
    /// It can be cut off at any moment. Whatever the error, no edit is lost.
    pub async fn sync(&self) -> Result<()> {
        self.account.sync_one(self.id).await
    }

    /// Returns a space's open requests.
    pub(crate) async fn pull(&self) -> Result<Vec<Request>> {
        loop {
            let (from, since, complete) = {
                let local = self.local().await;
                let replica = local.replica(self.id);
                let since = replica.as_floor().or(local.floor(self.id)).map(|floor| floor.seq);
                (Position::of(&local, self.id), since, replica.is_complete())
            };
            let pulled = if complete {
                self.fetch(since, from.entries).await?
            } else {
                self.fetch_all(&from, since).await?
            };
            let requests = pulled.roster.as_ref().map(|news| news.requests.clone());
            if self.accept(&from, pulled).await? == Written::Done {
                self.account.reporter().verified(self.id);
                return Ok(requests.unwrap_or_default());
            }
        }
    }

    /// Catches up after a commit was refused as stale. Another member could make that go on for ever,
    /// and with it keep the account's other logs waiting.
    pub(crate) async fn lost_race(
        &self,
        from: &Position,
        lost: &mut usize,
        why: Error,
    ) -> Result<()> {
        self.pull_past(from).await?;
        *lost += usize::from(self.space_id().is_some());
        if *lost > MOST_LOST_RACES { Err(why) } else { Ok(()) }
    }

    /// The server said that it has moved past `from`, so a pull must show that.
    pub(crate) async fn pull_past(&self, from: &Position) -> Result<()> {
        self.pull().await?;
        if self.local().await.replica(self.id).head() == from.head.as_ref() {
            return Err(AlarmKind::RolledBack.into());
        }
        Ok(())
    }

    pub(crate) async fn push_all(&self, turn: &mut Turn) -> Result<()> {
        // After a push that failed, one record finds out whether the next would too.
        let mut is_probing = self.local().await.replica(self.id).has_attempts();
        let (mut limit, mut full, mut lost) = (limits::COMMIT_RECORDS, None, 0);
        loop {
            let most = if std::mem::take(&mut is_probing) { 1 } else { limit };
            let Some((from, push)) = self.next_commit(turn, most, full.is_none()).await? else {
                break;
            };
            let count = push.records.len();
            match self.send(push).await {
                Ok(push) => {
                    self.confirm(&from, push).await?;
                    turn.sent.remove(&self.id);
                    lost = 0;
                }
                Err(error) if error.is(Code::Stale) => {
                    self.lost_race(&from, &mut lost, error).await?
                }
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
        self.sweep_files(turn).await;
        full.map_or(Ok(()), Err)
    }

    /// A device with a head but no records needs them all for the digest, and the commits since
    /// its head for the chain.
    async fn fetch_all(&self, from: &Position, since: Option<u64>) -> Result<Pulled> {
        let mut all = self.fetch(None, from.entries).await?;
        if since.is_none() || from.head.as_ref() == Some(&all.head) {
            return Ok(all);
        }
        let recent = self.fetch(since, from.entries).await?;
        all.records.extend(recent.records);
        Ok(Pulled { records: all.records, whole: true, ..recent })
    }

    /// Verifies and stores what follows `from`, unless another tab has moved past it.
    async fn accept(&self, from: &Position, pulled: Pulled) -> Result<Written> {
        let mut local = self.local().await;
        local.catch_up().await?;
        let replica = local.replica(self.id);
        if Position::of(&local, self.id) != *from || !(pulled.whole || replica.is_complete()) {
            return Ok(Written::Raced);
        }
        let is_all_known = local.is_current(self.id) && replica.has_entries(&from.named);
        if is_all_known && replica.has_seen(&pulled) {
            return Ok(Written::Done);
        }
        let head = pulled.head.clone();
        let step = match self.id {
            LogId::Space(space) => local.plan_space_pull(space, pulled)?,
            LogId::Own => match local.plan_own_pull(pulled) {
                Ok(step) => step,
                Err(kind) => return Err(self.account.explain(kind, &head, local).await),
            },
        };
        local.commit(step).await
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
            let signer = match self.space_id().map(|space| local.signer(space)) {
                Some(None) => return Ok(None),
                signer => signer.flatten(),
            };
            if !local.is_current(self.id) {
                drop(local);
                self.pull().await?;
                continue;
            }
            let (replica, sent) = (local.replica(self.id), turn.sent.entry(self.id).or_default());
            let edits = if with_edits { replica.draft_edits(limit, sent) } else { None };
            let Some(mut draft) = edits.or_else(|| replica.draft_upkeep(limit)) else {
                return Ok(None);
            };
            let attempt = draft.attempt.take();
            sent.extend(attempt.as_ref().map(|attempt| attempt.commit_id));
            let push = match signer {
                Some((roster, keys)) => Some(replica.sign_commit(draft, roster, keys)?),
                None => replica.seal_commit(draft),
            };
            let from = Position::of(&local, self.id);
            let changes = self.id.address(Vec::from_iter(attempt.map(Change::Attempted)));
            if local.commit(changes.into()).await? == Written::Done {
                return Ok(push.map(|push| (from, push)));
            }
        }
    }

    async fn send(&self, push: Push) -> Result<Push> {
        if self.space_id().is_none() {
            return self.api().post::<Seq>(&self.route(), &push).await.map(|_| push);
        }
        let push = SpacePush::new(push, Vec::new(), Vec::new());
        self.api().post::<Seq>(&self.route(), &push).await.map(|_| push.commit)
    }

    /// An acknowledgement is only the server's word. The edits go on waiting until its head has them.
    async fn confirm(&self, from: &Position, push: Push) -> Result<()> {
        if self.servers_head().await? == push.head {
            let echo = Pulled {
                head: push.head,
                records: push.records.into_iter().map(|record| (record.id, record)).collect(),
                whole: false,
                commit_ids: vec![push.commit_id],
                roster: self
                    .space_id()
                    .map(|_| RosterNews { length: from.entries, ..Default::default() }),
            };
            if self.accept(from, echo).await? == Written::Done {
                return Ok(());
            }
        }
        self.pull_past(from).await
    }
}
