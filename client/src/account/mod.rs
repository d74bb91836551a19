//! An unlocked account: who I am, and the set of logs. Each file here adds one group of its calls.

mod items;
mod keys;
mod live;
mod mail;
mod manage;
mod repair;
mod status;
mod sync;

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use futures_util::lock::{Mutex, MutexGuard};
pub use repair::Doubts;
use rimfrost_shared::wire::SpaceTip;
use rimfrost_shared::{AccountId, CommitId};
pub use status::{Connection, Event, Status};

use self::live::Bell;
use self::status::Reporter;
use crate::api::Api;
use crate::file::Swept;
use crate::local::{Local, LogId};
use crate::platform::Clock;
use crate::{Checkpoint, Client, Profile, Result};

/// An unlocked account. Its clones share their state, and the keys are wiped with the last of them.
#[derive(Clone)]
pub struct Account(Arc<Inner>);

struct Inner {
    id: AccountId,
    client: Client,
    /// Never held across a request, so saving never waits for the network.
    local: Mutex<Local>,
    /// Held for a whole sync, repair or change of keys.
    turn: Mutex<Turn>,
    reporter: Reporter,
    bell: Bell,
}

/// The right to talk to the server, and what is known of it.
#[derive(Default)]
pub(crate) struct Turn {
    /// Its salts were compared with this device's since the last failure.
    salts_checked: bool,
    /// The attempts stored from here since each log's last commit that landed.
    pub sent: HashMap<LogId, Vec<CommitId>>,
    pub swept: HashMap<LogId, Swept>,
    /// The journal's revision and the server's spaces, when nothing was left to do in any of them.
    at_rest: Option<(u64, Vec<SpaceTip>)>,
}

impl Account {
    pub(crate) fn new(client: Client, local: Local) -> Self {
        Self(Arc::new(Inner {
            id: local.key().account(),
            client,
            local: Mutex::new(local),
            turn: Mutex::default(),
            reporter: Reporter::default(),
            bell: Bell::new(),
        }))
    }

    /// The account's id.
    pub fn id(&self) -> AccountId {
        self.0.id
    }

    /// Its email, handle and cost, as this device last saw them.
    pub async fn profile(&self) -> Profile {
        self.local().await.profile().public()
    }

    /// The last head that this device accepted. Keep it somewhere lasting if the store is not.
    pub async fn checkpoint(&self) -> Option<Checkpoint> {
        self.local().await.checkpoint()
    }

    /// Holds the server to a [`checkpoint`](Self::checkpoint). Call it before the first sync.
    pub async fn remember(&self, checkpoint: &Checkpoint) -> Result<()> {
        self.local().await.remember(checkpoint)
    }

    /// Writes this device's copy anew from memory, unsent edits and all.
    ///
    /// It is the cure for [`Error::Locked`](crate::Error::Locked) when nobody signed out, as when a
    /// browser evicts its storage. The engine cannot tell the two apart, so it never does this unasked.
    pub async fn store_again(&self) -> Result<()> {
        self.local().await.store_again(self.0.client.platform.clock.now()).await?;
        self.0.bell.ring();
        Ok(())
    }

    pub(crate) async fn turn(&self) -> MutexGuard<'_, Turn> {
        self.0.turn.lock().await
    }

    pub(crate) fn reporter(&self) -> &Reporter {
        &self.0.reporter
    }

    /// Wakes [`keep_synced`](Self::keep_synced).
    pub(crate) fn ring(&self) {
        self.0.bell.ring();
    }

    pub(crate) fn clock(&self) -> &dyn Clock {
        &*self.0.client.platform.clock
    }

    /// Unix seconds.
    pub(crate) fn seconds(&self) -> u64 {
        self.clock().now() / 1000
    }

    pub(crate) fn api(&self) -> Api<'_> {
        self.0.client.api_of(self.0.id)
    }

    pub(crate) async fn local(&self) -> LocalGuard<'_> {
        let local = self.0.local.lock().await;
        LocalGuard { revision: local.revision(), local, reporter: &self.0.reporter }
    }
}

/// Tells the watchers what changed while it was held.
pub(crate) struct LocalGuard<'a> {
    local: MutexGuard<'a, Local>,
    revision: u64,
    reporter: &'a Reporter,
}

impl Deref for LocalGuard<'_> {
    type Target = Local;

    fn deref(&self) -> &Local {
        &self.local
    }
}

impl DerefMut for LocalGuard<'_> {
    fn deref_mut(&mut self) -> &mut Local {
        &mut self.local
    }
}

impl Drop for LocalGuard<'_> {
    fn drop(&mut self) {
        if self.local.revision() != self.revision {
            self.reporter.stored(self.local.take_changed());
        }
    }
}
