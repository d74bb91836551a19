//! Pulling: the records of a log after a commit, a page at a time.

use rimfrost_shared::CommitId;
use rimfrost_shared::limits::{PAGE_BYTES, PAGE_RECORDS};
use rimfrost_shared::wire::{Head, Pull};

use super::{Refusal, Result, Rules};
use crate::store::Db;
use crate::store::tables::{LogKey, Position, Session};

/// Commit ids in memory at once.
const IDS_AT_ONCE: u64 = 1024;

pub struct Page {
    pub pull: Pull,
    /// The rest of `commit_ids`.
    pub more_ids: Option<Commits>,
}

/// Some of a log's commits. Those never change, so reading them needs no snapshot.
#[derive(Clone, Copy)]
pub struct Commits {
    log: LogKey,
    after: u64,
    last: u64,
}

impl Rules {
    /// A page of the account's own log.
    pub async fn pull(
        &self,
        session: Session,
        since: Option<u64>,
        cursor: Option<&str>,
    ) -> Result<Page> {
        let cursor = parse_cursor(cursor)?;
        if since.is_some_and(|since| since >= session.tip.head.seq) {
            return Ok(head_alone(session.tip.head));
        }
        Box::pin(async {
            let log = session.account.log();
            let _turn = self.readings.take(log).await;
            page(&mut self.store.snapshot().await?, log, since, cursor).await
        })
        .await
    }

    /// The first ids of these commits, and the commits that are left.
    pub async fn commit_ids(&self, commits: Commits) -> Result<(Vec<CommitId>, Option<Commits>)> {
        let _turn = self.readings.take(commits.log).await;
        commits.next(&mut self.store.read().await?).await
    }
}

pub(super) fn parse_cursor(cursor: Option<&str>) -> Result<Option<u64>> {
    cursor.map(str::parse).transpose().map_err(|_| Refusal::bad_cursor())
}

/// A page of any log. `snapshot` is the one in which the caller's right to read it was checked.
pub(super) async fn page(
    snapshot: &mut Db,
    log: LogKey,
    since: Option<u64>,
    cursor: Option<u64>,
) -> Result<Page> {
    let after = Position(Position::end_of(since.unwrap_or(0)).0.max(cursor.unwrap_or(0)));
    let tip = snapshot.tip(log).await?.ok_or_else(Refusal::no_session)?;
    let last = end_of_page(snapshot, log, after).await?;

    let Page { mut pull, mut more_ids } = head_alone(tip.head);
    pull.records = snapshot.records(log, after, last).await?;
    if snapshot.extent(log, last, 1).await?.records > 0 {
        pull.cursor = Some(last.0.to_string());
    } else if let Some(after) = since.filter(|&since| since < pull.head.seq) {
        let commits = Commits { log, after, last: pull.head.seq };
        (pull.commit_ids, more_ids) = commits.next(snapshot).await?;
    }
    Ok(Page { pull, more_ids })
}

impl Commits {
    async fn next(self, db: &mut Db) -> Result<(Vec<CommitId>, Option<Self>)> {
        let reached = self.last.min(self.after + IDS_AT_ONCE);
        let ids = db.commit_ids(self.log, self.after, reached).await?;
        // Ids that went with their log must not look like a history that was tampered with.
        if ids.len() as u64 != reached - self.after && db.tip(self.log).await?.is_none() {
            return Err(Refusal::no_session());
        }
        Ok((ids, (reached < self.last).then_some(Self { after: reached, ..self })))
    }
}

fn head_alone(head: Head) -> Page {
    let pull = Pull { head, records: Vec::new(), cursor: None, commit_ids: Vec::new() };
    Page { pull, more_ids: None }
}

/// Settles the page's size from the index, so that no more than a page is ever read.
async fn end_of_page(db: &mut Db, log: LogKey, after: Position) -> Result<Position> {
    let mut limit = PAGE_RECORDS as u64;
    loop {
        let extent = db.extent(log, after, limit).await?;
        if extent.bytes <= PAGE_BYTES as u64 || limit == 1 {
            return Ok(extent.last);
        }
        // Aims at a tenth under the limit, so that even uneven records settle in a few rounds.
        limit = (extent.records * (PAGE_BYTES as u64 * 9 / 10) / extent.bytes).max(1);
    }
}
