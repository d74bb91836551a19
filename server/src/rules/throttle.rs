//! Counting guesses. The schedule itself is [`rimfrost_shared::throttle`].

use std::net::IpAddr;
use std::sync::atomic::Ordering::Relaxed;

use rimfrost_shared::throttle::FAILURES_PER_WINDOW;
use rimfrost_shared::wire::Code;
use tokio::sync::OwnedMutexGuard;

use super::{Refusal, Result, Rules, network_of};
use crate::store::Tx;
use crate::store::tables::{Counter, TokenHash};

/// Counts that are kept: this many for addresses, and as many for the other guessers.
const MOST_COUNTERS: u64 = 100_000;
/// Tries between two looks at that bound.
const TRIM_EVERY: u64 = 256;

/// Who is guessing. Each has a count of its own for each email.
#[derive(Clone, Copy)]
pub(super) enum Guesser {
    /// Every device that has not signed in to the account before, together.
    Strangers,
    Device(TokenHash),
    /// For recovery codes, which must work on a new device while strangers are locked out.
    Address(IpAddr),
}

/// A try that counts as a failure until it is settled.
pub(super) struct Try {
    counter: Counter,
    counted_at: u64,
    _turn: OwnedMutexGuard<()>,
}

/// How a try ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Right,
    Wrong,
    /// As if it had not been made.
    Void,
}

impl Rules {
    /// Refuses a try that comes too soon, and otherwise counts it before it is judged.
    pub(super) async fn count_try(&self, email: &str, guesser: Guesser) -> Result<Try> {
        let source = match guesser {
            Guesser::Strangers => self.keyed("strangers", &[]),
            Guesser::Device(token) => self.keyed("device", &token.0),
            Guesser::Address(ip) => self.keyed("address", network_of(ip).to_string().as_bytes()),
        };
        let by_address = matches!(guesser, Guesser::Address(_));
        let counter = Counter { subject: self.throttle_subject(email), source, by_address };
        // One at a time, so that two right tries at once both pass. That is a courtesy of this
        // replica: the count in the database is what holds a guesser back.
        let turn = self.turns.take(counter).await;
        if self.tries.fetch_add(1, Relaxed).is_multiple_of(TRIM_EVERY) {
            self.trim_counters().await?;
        }

        let mut tx = self.store.write().await?;
        let mut failures = tx.lock_failures(counter).await?;
        let now = self.clock.millis();
        if let Some(seconds) = failures.retry_after(now) {
            return Err(throttled(seconds, guesser));
        }
        failures.record(now);
        tx.save_failures(counter, &failures).await?;
        tx.commit().await?;
        Ok(Try { counter, counted_at: now, _turn: turn })
    }

    /// Tells whether this try closed a window or started a lock.
    pub(super) async fn settle(
        &self,
        tx: &mut Tx,
        attempt: &Try,
        outcome: Outcome,
    ) -> Result<bool> {
        let mut failures = tx.lock_failures(attempt.counter).await?;
        if let Some(own) = failures.0.iter().rposition(|&at| at == attempt.counted_at) {
            failures.0.remove(own);
        }
        let now = self.clock.millis();
        match outcome {
            Outcome::Right => failures.0.clear(),
            // The wait runs from the answer, however long the hash was queued.
            Outcome::Wrong => failures.record(now),
            Outcome::Void => {}
        }
        tx.save_failures(attempt.counter, &failures).await?;
        let longest_pause = 1 << (FAILURES_PER_WINDOW - 1);
        Ok(failures.retry_after(now).is_some_and(|seconds| seconds >= longest_pause))
    }

    /// Those with the fewest failures go first, so a flood of single tries cannot lift a lock.
    async fn trim_counters(&self) -> Result<()> {
        for by_address in [false, true] {
            let counters = self.store.read().await?.counters(by_address).await?;
            if counters > MOST_COUNTERS {
                let mut tx = self.store.write().await?;
                let excess = (counters - MOST_COUNTERS).min(4 * TRIM_EVERY);
                tx.forget_least_failures(by_address, excess).await?;
                tx.commit().await?;
            }
        }
        Ok(())
    }

    pub(super) fn throttle_subject(&self, email: &str) -> [u8; 32] {
        self.keyed("throttle", email.as_bytes())
    }
}

fn throttled(seconds: u64, guesser: Guesser) -> Refusal {
    let way_in = match guesser {
        Guesser::Strangers => {
            " A device that has signed in before still works, as does the recovery code."
        }
        Guesser::Device(_) => " The recovery code still works.",
        Guesser::Address(_) => "",
    };
    let detail = format!("Too many wrong tries. Try again in {seconds} s.{way_in}");
    Refusal::new(Code::Throttled, detail).retry_after(seconds)
}
