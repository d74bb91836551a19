//! When sessions were last used. That is written behind the request, so that no read waits for the
//! writer. Until then it is known here.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::{StreamExt, stream};
use tokio::sync::Notify;

use super::Rules;
use crate::lock;
use crate::store::tables::{SessionId, TokenHash};

/// Enough to share their commits, and few enough to leave PostgreSQL connections for requests.
const AT_ONCE: usize = 4;
const PAUSE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Use {
    pub session: SessionId,
    pub at: i64,
    pub expires_at: i64,
}

#[derive(Default)]
pub(super) struct Uses {
    unwritten: Mutex<HashMap<TokenHash, Use>>,
    noted: Notify,
}

impl Uses {
    pub fn note(&self, token: TokenHash, used: Use) {
        lock(&self.unwritten).insert(token, used);
        self.noted.notify_one();
    }

    /// The time to hold a session's stored expiry against. A use that prolongs it may be unwritten.
    pub fn as_of(&self, token: TokenHash, now: i64) -> i64 {
        let unwritten = lock(&self.unwritten).get(&token).copied();
        unwritten.filter(|used| used.expires_at > now).map_or(now, |_| i64::MIN)
    }

    pub fn unwritten(&self) -> Vec<(TokenHash, Use)> {
        lock(&self.unwritten).iter().map(|(&token, &used)| (token, used)).collect()
    }
}

impl Rules {
    /// Writes uses as they come, for as long as it is polled.
    pub async fn keep_writing_uses(self: Arc<Self>) {
        loop {
            self.uses.noted.notified().await;
            self.write_uses().await;
            tokio::time::sleep(PAUSE).await;
        }
    }

    /// One that fails is left for the next time.
    pub async fn write_uses(&self) {
        let write = |(token, used): (TokenHash, Use)| async move {
            let written = async {
                let mut tx = self.store.write().await?;
                tx.touch_session(used.session, used.at, used.expires_at).await?;
                tx.commit().await
            };
            if written.await.is_ok() {
                let mut unwritten = lock(&self.uses.unwritten);
                if unwritten.get(&token) == Some(&used) {
                    unwritten.remove(&token);
                }
            }
        };
        stream::iter(self.uses.unwritten()).for_each_concurrent(AT_ONCE, write).await;
    }
}
