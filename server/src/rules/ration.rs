//! Bounds on what one account can hold of something that all share, on this replica.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, Weak};

use tokio::sync::{Mutex as AsyncMutex, OwnedMutexGuard};

use crate::lock;

/// Up to an amount for each key. Past that, the answer is no.
pub struct Ration<K> {
    most: usize,
    held: Arc<Mutex<HashMap<K, usize>>>,
}

/// Given back when dropped.
pub struct Share<K: Eq + Hash> {
    key: K,
    amount: usize,
    held: Arc<Mutex<HashMap<K, usize>>>,
}

impl<K: Copy + Eq + Hash> Ration<K> {
    pub fn new(most: usize) -> Self {
        Self { most, held: Arc::default() }
    }

    pub fn take(&self, key: K, amount: usize) -> Option<Share<K>> {
        let mut held = lock(&self.held);
        let total = held.get(&key).unwrap_or(&0) + amount;
        if total > self.most {
            return None;
        }
        held.insert(key, total);
        Some(Share { key, amount, held: self.held.clone() })
    }
}

impl<K: Eq + Hash> Drop for Share<K> {
    fn drop(&mut self) {
        let mut held = lock(&self.held);
        if let Some(total) = held.get_mut(&self.key) {
            *total -= self.amount;
            if *total == 0 {
                held.remove(&self.key);
            }
        }
    }
}

/// One at a time for each key. The others wait.
pub(super) struct Turns<K>(Mutex<HashMap<K, Weak<AsyncMutex<()>>>>);

impl<K> Default for Turns<K> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Eq + Hash> Turns<K> {
    pub async fn take(&self, key: K) -> OwnedMutexGuard<()> {
        self.line(key).lock_owned().await
    }

    fn line(&self, key: K) -> Arc<AsyncMutex<()>> {
        let mut lines = lock(&self.0);
        lines.retain(|_, line| line.strong_count() > 0);
        let line = lines.get(&key).and_then(Weak::upgrade).unwrap_or_default();
        lines.insert(key, Arc::downgrade(&line));
        line
    }
}
