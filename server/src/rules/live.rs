//! Open event streams, and the news that wakes or ends them.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::broadcast::error::RecvError;
use tokio::sync::watch;
use tokio::time::timeout;

use super::{Refusal, Result, Rules};
use crate::lock;
use crate::store::Notice;
use crate::store::tables::{AccountKey, Session, SessionId};

/// How often streams are compared with the database. That catches what no notice announced:
/// an expired session, an operator's command, or a notification that was lost.
const RECONCILE_EVERY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Live(Mutex<Streams>);

#[derive(Default)]
struct Streams {
    /// Dropping a sender ends the streams of its session.
    open: HashMap<AccountKey, HashMap<SessionId, watch::Sender<u64>>>,
    closed: bool,
}

impl Live {
    pub fn streams(&self) -> usize {
        lock(&self.0)
            .open
            .values()
            .flat_map(HashMap::values)
            .map(watch::Sender::receiver_count)
            .sum()
    }

    /// Ends every stream, and any that opens later.
    pub fn close(&self) {
        *lock(&self.0) = Streams { open: HashMap::new(), closed: true };
    }

    fn subscribe(&self, session: &Session) -> watch::Receiver<u64> {
        let fresh = || watch::Sender::new(session.tip.head.seq);
        let mut streams = lock(&self.0);
        if streams.closed {
            return fresh().subscribe();
        }
        streams
            .open
            .entry(session.account)
            .or_default()
            .entry(session.id)
            .or_insert_with(fresh)
            .subscribe()
    }

    fn announce(&self, account: AccountKey, seq: u64) {
        for sender in lock(&self.0).open.get(&account).into_iter().flat_map(HashMap::values) {
            sender.send_if_modified(|told| std::mem::replace(told, seq.max(*told)) < seq);
        }
    }

    fn end(&self, account: AccountKey, session: SessionId) {
        lock(&self.0).open.get_mut(&account).and_then(|sessions| sessions.remove(&session));
    }

    /// The sessions that someone still listens to. The others are forgotten.
    fn watched(&self) -> Vec<(AccountKey, SessionId)> {
        let mut watched = Vec::new();
        lock(&self.0).open.retain(|&account, sessions| {
            sessions.retain(|_, sender| !sender.is_closed());
            watched.extend(sessions.keys().map(|&session| (account, session)));
            !sessions.is_empty()
        });
        watched
    }
}

impl Rules {
    /// The account's `seq`, now and as it rises, until the session ends.
    pub async fn watch(&self, session: &Session) -> Result<watch::Receiver<u64>> {
        let mut seq = self.live.subscribe(session);
        // Covers what happened between reading the session and subscribing.
        if self.reconcile(&[(session.account, session.id)]).await? == 0 {
            return Err(Refusal::no_session());
        }
        seq.mark_changed();
        Ok(seq)
    }

    /// Keeps the streams up to date, for as long as it is polled.
    pub async fn feed_streams(self: Arc<Self>) {
        let gap = tokio::sync::Notify::new();
        let mut notices = self.store.notices();
        let deliver = async {
            loop {
                match notices.recv().await {
                    Ok(Notice::Committed { log, seq }) => self.live.announce(log.account(), seq),
                    Ok(Notice::SessionEnded { account, session }) => {
                        self.live.end(account, session)
                    }
                    Ok(Notice::Gap) | Err(RecvError::Lagged(_)) => gap.notify_one(),
                    Ok(Notice::Alert { .. } | Notice::MailQueued | Notice::SpaceChanged { .. }) => {
                    }
                    Err(RecvError::Closed) => break,
                }
            }
        };
        let reconcile = async {
            loop {
                let _ = timeout(RECONCILE_EVERY, gap.notified()).await;
                for batch in self.live.watched().chunks(256) {
                    // While the database is away, streams stay open and wait for the next round.
                    if !matches!(timeout(RECONCILE_EVERY, self.reconcile(batch)).await, Ok(Ok(_))) {
                        break;
                    }
                }
            }
        };
        tokio::join!(deliver, reconcile, self.store.relay_notices());
    }

    /// Counts those of the sessions that are still live.
    async fn reconcile(&self, watched: &[(AccountKey, SessionId)]) -> Result<usize> {
        let ids = watched.iter().map(|&(_, session)| session).collect();
        let live = self.store.read().await?.live_sessions(ids, self.clock.seconds()).await?;
        let live: HashMap<_, _> = live.into_iter().collect();
        for &(account, session) in watched {
            match live.get(&session) {
                Some(&seq) => self.live.announce(account, seq),
                None => self.live.end(account, session),
            }
        }
        Ok(live.len())
    }
}
