//! Whether anything is new in an account's logs: on request, and as it happens.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use rimfrost_shared::wire::{Logs, LogsEvent};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{Notify, watch};
use tokio::time::{Instant, timeout, timeout_at};

use crate::lock;
use crate::rules::{Result, Rules};
use crate::store::Notice;
use crate::store::tables::{AccountKey, LogKey, Session};

/// How often every stream is compared with the database, in case a notice was lost.
const RECONCILE_EVERY: Duration = Duration::from_secs(5);

/// For each account with an open stream, the number that changes with its spaces.
#[derive(Default)]
pub struct Stamps {
    /// `None` until it has been read.
    watched: Mutex<HashMap<AccountKey, watch::Sender<Option<u64>>>>,
    due: Mutex<Due>,
    wake: Notify,
}

/// The stamps that must be read again.
#[derive(Default)]
struct Due {
    all: bool,
    accounts: HashSet<AccountKey>,
    spaces: HashSet<LogKey>,
}

/// One stream of events for all of an account's logs.
pub struct LogsWatch {
    seq: watch::Receiver<u64>,
    stamp: watch::Receiver<Option<u64>>,
}

impl LogsWatch {
    /// Where the logs stand: at once, and then whenever that changes, until the session ends.
    pub async fn next(&mut self) -> Option<LogsEvent> {
        loop {
            tokio::select! {
                biased;
                changed = self.seq.changed() => changed.ok()?,
                changed = self.stamp.changed() => changed.ok()?,
            }
            if let Some(spaces) = *self.stamp.borrow_and_update() {
                return Some(LogsEvent::new(*self.seq.borrow_and_update(), spaces));
            }
        }
    }
}

impl Stamps {
    fn note(&self, change: impl FnOnce(&mut Due)) {
        change(&mut lock(&self.due));
        self.wake.notify_one();
    }
}

impl Rules {
    pub async fn logs(&self, session: &Session) -> Result<Logs> {
        let spaces = self.store.read().await?.space_tips(session.account).await?;
        Ok(Logs::new(session.tip.head.clone(), spaces))
    }

    pub async fn watch_logs(&self, session: &Session) -> Result<LogsWatch> {
        let seq = self.watch(session).await?;
        let stamp = lock(&self.stamps.watched).entry(session.account).or_default().subscribe();
        self.stamps.note(|due| _ = due.accounts.insert(session.account));
        Ok(LogsWatch { seq, stamp })
    }

    /// Keeps the stamps up to date, for as long as it is polled. Nothing else writes them, so an
    /// old one never overtakes a new one.
    pub async fn feed_stamps(self: Arc<Self>) {
        let mut notices = self.store.notices();
        let listen = async {
            loop {
                match notices.recv().await {
                    Ok(Notice::SpaceChanged { log }) => {
                        self.stamps.note(|due| _ = due.spaces.insert(log));
                    }
                    Ok(Notice::Gap) | Err(RecvError::Lagged(_)) => {
                        self.stamps.note(|due| due.all = true);
                    }
                    Ok(_) => {}
                    Err(RecvError::Closed) => break,
                }
            }
        };
        let refresh = async {
            let mut round = Instant::now() + RECONCILE_EVERY;
            loop {
                let _ = timeout_at(round, self.stamps.wake.notified()).await;
                let mut due = std::mem::take(&mut *lock(&self.stamps.due));
                if Instant::now() >= round {
                    (due.all, round) = (true, Instant::now() + RECONCILE_EVERY);
                }
                // While the database is away, streams stay open and wait for the next round.
                let _ = timeout(RECONCILE_EVERY, self.read_stamps(due)).await;
            }
        };
        tokio::join!(listen, refresh);
    }

    async fn read_stamps(&self, mut due: Due) -> Result<()> {
        {
            let mut watched = lock(&self.stamps.watched);
            if due.all {
                watched.retain(|_, sender| !sender.is_closed());
                (due.accounts, due.spaces) = (watched.keys().copied().collect(), HashSet::new());
            }
            if watched.is_empty() {
                return Ok(());
            }
        }
        let mut db = self.store.read().await?;
        for log in due.spaces {
            due.accounts.extend(db.seated_accounts(log).await?);
        }
        {
            let watched = lock(&self.stamps.watched);
            due.accounts.retain(|account| watched.contains_key(account));
        }
        let stamps = db.stamps(due.accounts.iter().copied().collect()).await?;
        let (stamps, watched) = (HashMap::<_, _>::from_iter(stamps), lock(&self.stamps.watched));
        for (account, sender) in due.accounts.iter().filter_map(|it| watched.get_key_value(it)) {
            let stamp = Some(stamps.get(account).copied().unwrap_or(0));
            sender.send_if_modified(|told| std::mem::replace(told, stamp) != stamp);
        }
        Ok(())
    }
}
