//! How long to wait after wrong guesses. The server and offline unlock share this schedule.
//!
//! Times are Unix milliseconds, and the caller supplies them.

use serde::{Deserialize, Serialize};

const SECOND: u64 = 1_000;
const WINDOW: u64 = 15 * 60 * SECOND;
const DAY: u64 = 24 * 60 * 60 * SECOND;
/// How far two good clocks may differ, such as those of two replicas.
const SKEW: u64 = 60 * SECOND;

/// The failures that close a 15-minute window.
pub const FAILURES_PER_WINDOW: usize = 5;
/// The failures within 24 hours that lock for 24 hours.
pub const FAILURES_PER_DAY: usize = 10;

/// The times of recent failures, oldest first. Success resets it to the default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Failures(pub Vec<u64>);

impl Failures {
    /// The whole seconds until the next try, or `None` when one may be made now.
    pub fn retry_after(&self, now: u64) -> Option<u64> {
        // A failure from the future was timed by a wrong clock. It holds nobody back, but it still
        // counts once another follows.
        let last = self.0.last().filter(|&&last| last <= now.saturating_add(SKEW))?;
        let left = last.saturating_add(self.wait_after_last()).saturating_sub(now);
        (left > 0).then(|| left.div_ceil(SECOND))
    }

    /// Counts a failure.
    pub fn record(&mut self, now: u64) {
        self.0.retain(|&at| now.saturating_sub(at) < DAY);
        self.0.iter_mut().for_each(|at| *at = now.min(*at));
        self.0.push(now);
    }

    /// Whether the last failure started a 24-hour lock.
    pub fn locked(&self) -> bool {
        self.within(DAY).len() >= FAILURES_PER_DAY
    }

    /// When these failures stop mattering, and can be forgotten.
    pub fn expires_at(&self) -> u64 {
        self.0.last().map_or(0, |last| last.saturating_add(DAY))
    }

    fn wait_after_last(&self) -> u64 {
        if self.locked() {
            return DAY;
        }
        let recent = self.within(WINDOW);
        let counted = &recent[recent.len().saturating_sub(FAILURES_PER_WINDOW)..];
        match counted {
            [] => 0,
            [first, .., last] if counted.len() == FAILURES_PER_WINDOW => {
                (WINDOW - last.saturating_sub(*first)).max(16 * SECOND)
            }
            _ => SECOND << (counted.len() - 1),
        }
    }

    /// The failures less than `span` before the last.
    fn within(&self, span: u64) -> &[u64] {
        let last = self.0.last().copied().unwrap_or_default();
        let is_recent = |at: &&u64| last.saturating_sub(**at) < span;
        &self.0[self.0.len() - self.0.iter().rev().take_while(is_recent).count()..]
    }
}
