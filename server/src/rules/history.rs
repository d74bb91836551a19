//! What happened to an account: the owner's list of events, and the operator's audit log.

use rimfrost_shared::wire::{AccountEvent, AccountEvents};

use super::{DAY, Result, Rules, Visitor};
use crate::mail::Topic;
use crate::store::Tx;
use crate::store::tables::{Account, Session};

pub(super) const KEPT_FOR: i64 = 90 * DAY;
/// Counted by kind, so that a flood of failures cannot push a sign-in off the list.
const KEPT_OF_A_KIND: u32 = 30;

/// Who acted: someone over the network, or the operator with a command.
pub(super) type Actor<'a> = Option<&'a Visitor>;

impl Rules {
    pub async fn events(&self, session: &Session) -> Result<AccountEvents> {
        Ok(AccountEvents { events: self.store.read().await?.events(session.account).await? })
    }

    /// Commits a change to a locked account, records it in both places, and mails the owner.
    pub(super) async fn conclude(
        &self,
        mut tx: Tx,
        account: &Account,
        kind: &'static str,
        actor: Actor<'_>,
    ) -> Result<()> {
        self.note(&mut tx, account, kind, actor).await?;
        if let Some(topic) = Topic::of_change(kind) {
            self.mail(&mut tx, account, &account.email, topic, actor).await?;
        }
        tx.commit().await?;
        self.audit(kind, "success", &account.email, actor).await;
        Ok(())
    }

    pub(super) async fn note(
        &self,
        tx: &mut Tx,
        account: &Account,
        kind: &str,
        actor: Actor<'_>,
    ) -> Result<()> {
        Ok(tx.add_event(account.key, self.event(kind, actor), KEPT_OF_A_KIND).await?)
    }

    pub(super) fn event(&self, kind: &str, actor: Actor<'_>) -> AccountEvent {
        AccountEvent {
            at: self.clock.seconds(),
            kind: kind.to_owned(),
            device: actor.map_or("The operator", |visitor| &visitor.label).to_owned(),
            address: actor.map(|visitor| visitor.address.to_string()).unwrap_or_default(),
        }
    }

    /// A log that cannot be written stops nothing.
    pub(super) async fn audit(
        &self,
        event: &'static str,
        outcome: &'static str,
        subject: &str,
        actor: Actor<'_>,
    ) {
        let Some(log) = self.audit.clone() else { return };
        let (now, subject) = (self.clock.millis(), subject.to_owned());
        let source = actor.map_or("operator".to_owned(), |visitor| visitor.address.to_string());
        let write = move || {
            let entry =
                rimfrost_audit::Event { event, outcome, subject: &subject, source: &source };
            if let Err(error) = log.record(now, &entry) {
                tracing::warn!(%error, event, "the audit log was not written");
            }
        };
        let _ = tokio::task::spawn_blocking(write).await;
    }

    /// Writing expires old files too, but a quiet server may not write for weeks.
    pub(super) async fn expire_audit_log(&self) {
        if let Some(log) = self.audit.clone() {
            let now = self.clock.millis();
            let _ = tokio::task::spawn_blocking(move || log.record_all(now, &[])).await;
        }
    }
}
