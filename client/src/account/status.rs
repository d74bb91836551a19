//! How sync is going, and who is told.

use std::sync::{Mutex, MutexGuard, PoisonError};

use futures_channel::mpsc::{self, UnboundedSender};
use futures_util::Stream;
use rimfrost_shared::RecordId;
use serde::Serialize;

use super::Account;
use crate::{Alarm, Error, Notice, Result};

/// How sync is going.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// How the last contact with the server went.
    pub connection: Connection,
    /// Items saved on this device that the server does not have yet.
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
    /// [`Account::status`] may have changed.
    Status,
}

impl Account {
    /// How sync is going.
    pub async fn status(&self) -> Status {
        let local = self.local().await;
        let (replica, link) = (local.replica(), self.0.reporter.link());
        let fingerprint = replica.accepted().map(|it| it.keyring.fingerprint(&it.vouched));
        Status {
            connection: link.connection,
            waiting: replica.waiting(),
            resealing: replica.resealing(),
            unreadable: replica.unreadable().collect(),
            seq: replica.head().map_or(0, |head| head.seq),
            fingerprint: fingerprint.unwrap_or_default(),
            complete: replica.is_complete(),
            conflicts: replica.conflicted().collect(),
            alarm: link.alarm,
            problem: link.problem,
            notices: local.profile().all_notices(),
        }
    }

    /// Everything that happens from now on.
    pub fn watch(&self) -> impl Stream<Item = Event> + Unpin + use<> {
        let (watcher, events) = mpsc::unbounded();
        self.0.reporter.state().watchers.push(watcher);
        events
    }

    /// Forgets the notices, except those of an undone change: they stay until it is made again.
    pub async fn dismiss_notices(&self) -> Result<()> {
        self.local().await.edit_profile(|profile, _| profile.notices.clear()).await
    }
}

#[derive(Default)]
pub(super) struct Reporter(Mutex<State>);

#[derive(Default)]
struct State {
    link: Link,
    watchers: Vec<UnboundedSender<Event>>,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Link {
    connection: Connection,
    alarm: Option<Alarm>,
    problem: Option<Error>,
}

impl Link {
    pub fn is_healthy(&self) -> bool {
        self.connection == Connection::Online && self.alarm.is_none() && self.problem.is_none()
    }
}

impl Reporter {
    pub fn link(&self) -> Link {
        self.state().link.clone()
    }

    pub fn stored(&self, changed: Vec<RecordId>) {
        let mut state = self.state();
        if !changed.is_empty() {
            state.tell(&Event::Items(changed));
        }
        state.tell(&Event::Status);
    }

    pub fn verified(&self) {
        self.update(|link| (link.connection, link.alarm) = (Connection::Online, None));
    }

    pub fn outcome(&self, outcome: &Result<()>) {
        self.update(|link| {
            (link.connection, link.problem) = match outcome {
                Ok(()) => (Connection::Online, None),
                Err(Error::Offline(_)) => (Connection::Offline, None),
                Err(Error::SignedOut) => (Connection::SignedOut, None),
                Err(Error::ServerMisbehaved(alarm)) => {
                    link.alarm = Some(*alarm);
                    (Connection::Online, None)
                }
                Err(problem) => (Connection::Online, Some(problem.clone())),
            };
        });
    }

    fn update(&self, change: impl FnOnce(&mut Link)) {
        let mut state = self.state();
        let before = state.link.clone();
        change(&mut state.link);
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
