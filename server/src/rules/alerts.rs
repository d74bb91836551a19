//! A lockout or a new device, told at once to the owner's open apps and by mail.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use rimfrost_shared::wire::AccountEvent;
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::watch;

use super::{Result, Rules, Visitor};
use crate::lock;
use crate::mail::Topic;
use crate::store::tables::{Account, AccountKey, Session};
use crate::store::{Notice, Tx};

/// The latest alert of each account that someone listens to, with its number among the events.
#[derive(Default)]
pub(super) struct Alerts(Mutex<HashMap<AccountKey, watch::Sender<Option<Alert>>>>);

struct Alert {
    number: u64,
    event: AccountEvent,
}

/// One account's alerts, from the moment that it was made.
pub struct AlertFeed {
    latest: watch::Receiver<Option<Alert>>,
    /// News of a device's own sign-in may still be on its way when its stream opens.
    after: u64,
}

impl AlertFeed {
    pub async fn next(&mut self) -> Option<AccountEvent> {
        let is_new =
            |alert: &Option<Alert>| alert.as_ref().is_some_and(|it| it.number > self.after);
        let latest = self.latest.wait_for(is_new).await.ok()?;
        let Alert { number, event } = latest.as_ref()?;
        self.after = *number;
        Some(event.clone())
    }
}

impl Alerts {
    /// Forgets the accounts that nobody listens to.
    pub fn tidy(&self) {
        lock(&self.0).retain(|_, sender| !sender.is_closed());
    }
}

impl Rules {
    pub async fn watch_alerts(&self, session: &Session) -> Result<AlertFeed> {
        let latest = lock(&self.alerts.0).entry(session.account).or_default().subscribe();
        Ok(AlertFeed { latest, after: self.store.read().await?.last_event(session.account).await? })
    }

    /// Makes an alert of the event that this transaction noted last.
    pub(super) async fn raise(
        &self,
        tx: &mut Tx,
        account: &Account,
        topic: Topic,
        visitor: &Visitor,
    ) -> Result<()> {
        tx.announce_last_event(account.key).await?;
        self.mail(tx, account, &account.email, topic, Some(visitor)).await
    }

    /// Passes on the alerts of every replica, for as long as it is polled.
    pub async fn feed_alerts(self: Arc<Self>) {
        let mut notices = self.store.notices();
        loop {
            match notices.recv().await {
                Ok(Notice::Alert { account, number }) => {
                    // Apart, so that a slow read does not make this loop miss notices.
                    tokio::spawn(self.clone().pass_on(account, number));
                }
                Err(RecvError::Closed) => break,
                _ => {}
            }
        }
    }

    /// One that is lost on the way is still on the security page.
    async fn pass_on(self: Arc<Self>, account: AccountKey, number: u64) {
        let Some(sender) = lock(&self.alerts.0).get(&account).cloned() else { return };
        let event = async { self.store.read().await?.event(account, number).await }.await;
        let Ok(Some(event)) = event else { return };
        // A replica hears its own notices twice.
        sender.send_if_modified(|latest| {
            let is_new = latest.as_ref().is_none_or(|latest| latest.number < number);
            if is_new {
                *latest = Some(Alert { number, event });
            }
            is_new
        });
    }
}
