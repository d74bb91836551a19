//! Staying in sync: on every edit, on every event from the server, and again after a failure.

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
    /// Syncs all logs whenever there is a reason to, and reconnects with backoff. [`status`](Self::status)
    /// tells how it goes. It returns only when this device's copy is erased or given a new key.
    pub async fn keep_synced(&self) {
        let clock = &self.0.client.platform.clock;
        let mut pause = FIRST_PAUSE;
        loop {
            let started = clock.now();
            match self.follow().await {
                Ok(()) => continue,
                Err(Error::Locked) => return,
                Err(_) => {}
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
        if local.logs().waiting() > 0 || !self.reporter().is_healthy() {
            self.0.bell.ring();
        }
        Ok(())
    }

    /// Returns when the account gets its first space or loses its last, and so needs another stream.
    async fn follow(&self) -> Result<()> {
        self.sync_if_possible().await?;
        let has_spaces = self.local().await.has_spaces();
        let route = if has_spaces { "api/logs/events" } else { "api/sync/events" };
        let mut body = self.api().open("GET", &format!("{route}?alerts=true"), None).await?.body;
        let (mut reader, mut spaces) = (EventReader::default(), None);
        while self.local().await.has_spaces() == has_spaces {
            let is_news = match select(
                pin!(self.api().next_chunk(&mut body)),
                pin!(self.0.bell.rung()),
            )
            .await
            {
                Either::Left((chunk, _)) => {
                    let ended = || Unreachable("the event stream ended".to_owned());
                    match reader.read(&chunk?.ok_or_else(ended)?) {
                        Some(hint) => {
                            let local = self.local().await;
                            std::mem::replace(&mut spaces, hint.spaces) != hint.spaces
                                || local
                                    .own_replica()
                                    .head()
                                    .is_none_or(|head| head.seq != hint.seq)
                        }
                        // A keep-alive is the occasion to try again what failed.
                        None => !self.reporter().is_healthy(),
                    }
                }
                Either::Right(_) => true,
            };
            for alert in reader.take_alerts() {
                // A full disk is no reason to stop listening.
                let _ = self.local().await.edit_profile(|profile, _| profile.alert(alert)).await;
            }
            if is_news {
                self.sync_if_possible().await?;
            }
        }
        Ok(())
    }

    /// An alarm or a full account is in the status, and is no reason to stop listening.
    async fn sync_if_possible(&self) -> Result<()> {
        self.sync_logs()
            .await
            .or_else(|error| if error.stops_all_logs() { Err(error) } else { Ok(()) })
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
