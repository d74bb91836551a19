//! How sync is going, and who is told.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_channel::mpsc::{self, UnboundedSender};
use futures_util::Stream;
use rimfrost_shared::{RecordId, SpaceId};
use serde::Serialize;

use super::Account;
use crate::local::{Local, LogId};
use crate::{Alarm, Error, Log, Notice, Result};

/// How sync is going.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// How the last contact with the server went.
    pub connection: Connection,
    /// Items saved on this device that the server does not have yet. The own log counts those of all
    /// spaces too, since signing out would lose them.
    pub waiting: usize,
    /// Records still under a retired key. It counts down after a rotation.
    pub resealing: usize,
    /// Records that hold nonsense. They are set aside; [`Account::delete`] removes one.
    pub unreadable: Vec<RecordId>,
    /// The number of commits that this device has seen.
    pub seq: u64,
    /// The same on all devices with the same key, history and records. Empty before the first sync.
    pub fingerprint: String,
    /// Whether this device has every record of the last head that it accepted. Until a sync makes it
    /// so, a list may lack items.
    pub complete: bool,
    /// The items, outside the trash, that wait for someone to choose between values.
    pub conflicts: Vec<RecordId>,
    /// Set until a pull verifies or a repair is made. Edits wait meanwhile.
    pub alarm: Option<Alarm>,
    /// Why the last sync stopped short, other than the network: a full account or disk, say.
    pub problem: Option<Error>,
    /// What the person should be told.
    pub notices: Vec<Notice>,
}

/// How the last contact with the server went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Connection {
    /// There has been none yet.
    #[default]
    Connecting,
    /// It answered.
    Online,
    /// It did not.
    Offline,
    /// The session has ended. Edits wait for [`Account::sign_in_again`].
    SignedOut,
}

/// What [`Account::watch`] tells.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// These items were added, edited or deleted, here or elsewhere.
    Items(Vec<RecordId>),
    /// [`Account::status`] may have changed, or [`Account::spaces`].
    Status,
    /// The same as `Items`, in a space.
    SpaceItems(SpaceId, Vec<RecordId>),
}

impl Log {
    /// How sync is going.
    pub async fn status(&self) -> Status {
        self.status_in(&*self.local().await)
    }

    pub(crate) fn status_in(&self, local: &Local) -> Status {
        let (replica, is_own) = (local.replica(self.id), self.id == LogId::Own);
        let (connection, trouble) = self.account.reporter().of(self.id);
        Status {
            connection,
            waiting: if is_own { local.logs().waiting() } else { replica.waiting() },
            resealing: replica.resealing(),
            unreadable: replica.unreadable().collect(),
            seq: replica.head().map_or(0, |head| head.seq),
            fingerprint: replica.fingerprint(),
            complete: replica.is_complete(),
            conflicts: replica.conflicted().collect(),
            alarm: trouble.alarm,
            problem: trouble.problem,
            notices: if is_own { local.profile().all_notices() } else { Vec::new() },
        }
    }
}

impl Account {
    /// Everything that happens from now on.
    pub fn watch(&self) -> impl Stream<Item = Event> + Unpin + use<> {
        let (watcher, events) = mpsc::unbounded();
        self.0.reporter.state().watchers.push(watcher);
        events
    }

    /// Forgets the notices, except those of an undone change: they stay until it is made again.
    pub async fn dismiss_notices(&self) -> Result<()> {
        self.local().await.edit_profile(|profile, _| profile.dismiss_notices()).await
    }
}

#[derive(Default)]
pub(crate) struct Reporter(Mutex<State>);

#[derive(Default)]
struct State {
    link: Link,
    watchers: Vec<UnboundedSender<Event>>,
}

#[derive(Clone, Default, PartialEq)]
struct Link {
    connection: Connection,
    /// Of the logs that have any.
    troubles: HashMap<LogId, Trouble>,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Trouble {
    pub alarm: Option<Alarm>,
    pub problem: Option<Error>,
}

impl Reporter {
    pub fn of(&self, log: LogId) -> (Connection, Trouble) {
        let link = &self.state().link;
        (link.connection, link.troubles.get(&log).cloned().unwrap_or_default())
    }

    pub fn is_healthy(&self) -> bool {
        let link = &self.state().link;
        link.connection == Connection::Online && link.troubles.is_empty()
    }

    pub fn stored(&self, changed: BTreeMap<LogId, Vec<RecordId>>) {
        let mut state = self.state();
        for (log, ids) in changed {
            state.tell(&match log {
                LogId::Own => Event::Items(ids),
                LogId::Space(space) => Event::SpaceItems(space, ids),
            });
        }
        state.tell(&Event::Status);
    }

    pub fn verified(&self, log: LogId) {
        self.update(log, |trouble| {
            trouble.alarm = None;
            Connection::Online
        });
    }

    pub fn outcome(&self, log: LogId, outcome: &Result<()>) {
        self.update(log, |trouble| {
            trouble.problem = None;
            match outcome {
                Ok(()) => {}
                Err(Error::Offline(_)) => return Connection::Offline,
                Err(Error::SignedOut) => return Connection::SignedOut,
                Err(Error::ServerMisbehaved(alarm)) => trouble.alarm = Some(*alarm),
                Err(problem) => trouble.problem = Some(problem.clone()),
            }
            Connection::Online
        });
    }

    /// The log is gone, and its trouble with it.
    pub fn forget(&self, log: LogId) {
        self.state().link.troubles.remove(&log);
    }

    fn update(&self, log: LogId, change: impl FnOnce(&mut Trouble) -> Connection) {
        let mut state = self.state();
        let before = state.link.clone();
        state.link.connection = change(state.link.troubles.entry(log).or_default());
        state.link.troubles.retain(|_, trouble| *trouble != Trouble::default());
        if state.link != before {
            state.tell(&Event::Status);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn tell(&mut self, event: &Event) {
        self.watchers.retain(|watcher| watcher.unbounded_send(event.clone()).is_ok());
    }
}
