//! Staying in sync: on every edit, on every event from the server, and again after a failure.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::PoisonError;
use std::time::Duration;

use futures_channel::mpsc::{self, Receiver, Sender};
use futures_util::StreamExt;
use futures_util::future::{Either, select};
use futures_util::lock::Mutex;

use super::Account;
use crate::event_stream::EventReader;
use crate::platform::Unreachable;
use crate::{Error, Result};

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

impl Account {
    /// Syncs whenever there is a reason to, and reconnects with backoff. [`status`](Self::status)
    /// tells how it goes. It returns only when this device's copy is erased or given a new key.
    pub async fn keep_synced(&self) {
        let clock = &self.0.client.platform.clock;
        let mut pause = FIRST_PAUSE;
        loop {
            let started = clock.now();
            let Err(error) = self.follow().await;
            if error == Error::Locked {
                return;
            }
            let lasted = Duration::from_millis(clock.now().saturating_sub(started));
            pause = if lasted > LONGEST_PAUSE { FIRST_PAUSE } else { LONGEST_PAUSE.min(pause * 2) };
            // Jitter keeps a restarted server's clients from all returning at once.
            let [jitter] = rimfrost_shared::random();
            let pause = pause / 2 + pause / 512 * u32::from(jitter);
            select(clock.sleep(pause), pin!(self.0.bell.rung())).await;
        }
    }

    /// Reads what another tab or process has written to the store.
    pub async fn refresh(&self) -> Result<()> {
        let mut local = self.local().await;
        local.catch_up().await?;
        if local.replica().waiting() > 0 || !self.0.reporter.link().is_healthy() {
            self.0.bell.ring();
        }
        Ok(())
    }

    async fn follow(&self) -> Result<Infallible> {
        self.sync_if_possible().await?;
        let mut body = self.api().open("GET", "api/sync/events", None).await?.body;
        let mut reader = EventReader::default();
        loop {
            let is_news = match select(
                pin!(self.api().next_chunk(&mut body)),
                pin!(self.0.bell.rung()),
            )
            .await
            {
                Either::Left((chunk, _)) => {
                    let ended = || Unreachable("the event stream ended".to_owned());
                    match reader.read(&chunk?.ok_or_else(ended)?) {
                        Some(seq) => {
                            self.local().await.replica().head().is_none_or(|head| head.seq != seq)
                        }
                        // A keep-alive is the occasion to try again what failed.
                        None => !self.0.reporter.link().is_healthy(),
                    }
                }
                Either::Right(_) => true,
            };
            if is_news {
                self.sync_if_possible().await?;
            }
        }
    }

    /// An alarm or a full account is in the status, and is no reason to stop listening.
    async fn sync_if_possible(&self) -> Result<()> {
        match self.sync_once().await {
            Err(error @ (Error::Offline(_) | Error::SignedOut | Error::Locked)) => Err(error),
            _ => Ok(()),
        }
    }
}

/// Wakes [`Account::keep_synced`]. Rings that nobody has heard yet count as one.
pub(super) struct Bell {
    rope: std::sync::Mutex<Sender<()>>,
    ear: Mutex<Receiver<()>>,
}

impl Bell {
    pub fn new() -> Self {
        let (rope, ear) = mpsc::channel(0);
        Self { rope: rope.into(), ear: ear.into() }
    }

    pub fn ring(&self) {
        let _ = self.rope.lock().unwrap_or_else(PoisonError::into_inner).try_send(());
    }

    async fn rung(&self) {
        self.ear.lock().await.next().await;
    }
}
