//! Seeing sweeps through: the part of deleting or disabling that takes as long as a log is large.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::{sleep, timeout};

use super::history::Actor;
use super::{Refusal, Result, Rules};
use crate::Failure;
use crate::store::tables::LogKey;

/// How long a request waits for a sweep. The rest goes on after the answer.
const PATIENCE: Duration = Duration::from_secs(5);
/// How often the server looks for a sweep that a crash or a killed command left.
const LOOK_EVERY: Duration = Duration::from_secs(10);

impl Rules {
    /// Finishes every sweep that is due, for as long as it is polled.
    pub async fn keep_swept(self: Arc<Self>) {
        loop {
            let put_off = |refusal: Refusal| {
                tracing::warn!(error = %Failure::from(refusal), "a sweep is put off");
            };
            let due = async { Ok(self.store.read().await?.sweeps_due().await?) };
            for log in due.await.map_err(put_off).unwrap_or_default() {
                self.sweep(log).await.unwrap_or_else(put_off);
            }
            let _ = timeout(LOOK_EVERY, self.sweep_wanted.notified()).await;
        }
    }

    /// Has the server take up the sweeps that are due.
    pub(super) fn sweep_soon(&self) {
        self.sweep_wanted.notify_one();
        self.erasing_wanted.notify_one();
    }

    /// Sweeps a log: to the end for the operator, and for a visitor until the answer is due.
    pub(super) async fn sweep_for(&self, actor: Actor<'_>, log: LogKey) -> Result<()> {
        if actor.is_none() {
            return self.sweep(log).await;
        }
        if !matches!(timeout(PATIENCE, self.sweep(log)).await, Ok(Ok(()))) {
            self.sweep_soon();
        }
        Ok(())
    }

    async fn sweep(&self, log: LogKey) -> Result<()> {
        loop {
            let mut tx = self.store.write().await?;
            let started = Instant::now();
            let more = tx.sweep(log).await?;
            tx.commit().await?;
            if !more {
                return Ok(());
            }
            // Between processes SQLite has no queue, so the others need a gap to get in.
            sleep(started.elapsed()).await;
        }
    }
}
