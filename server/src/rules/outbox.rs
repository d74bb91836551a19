//! Mail is queued in the transaction of what it tells of, and sent later. No request waits for it.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use governor::{Quota, RateLimiter};
use tokio::sync::broadcast::error::RecvError;

use super::history::Actor;
use super::second_factor::{hash_of_code, typed_code};
use super::{DAY, Result, Rules};
use crate::Failure;
use crate::mail::{self, Mailer, Topic, Undelivered};
use crate::store::tables::{Account, Mail, QueuedMail};
use crate::store::{Notice, Tx};

/// How long a code works, and the span of the limit. They are the same, so that whoever uses up
/// the limit leaves the owner with codes that work.
pub(super) const HOUR: i64 = 60 * 60;
/// Counted by topic, so that a flood of one cannot silence another.
const OF_A_TOPIC_AN_HOUR: u32 = 5;
const GIVE_UP_AFTER: i64 = 2 * DAY;
const FIRST_PAUSE: i64 = 2;
const LONGEST_PAUSE: i64 = 15 * 60;
/// The most mails at once. After that they go one a second.
const BURST: NonZeroU32 = NonZeroU32::new(60).expect("it is not zero");
const LOOK_EVERY: Duration = Duration::from_secs(1);

impl Rules {
    /// Queues a mail about a locked account, unless mail is off or its limit is reached.
    pub(super) async fn mail(
        &self,
        tx: &mut Tx,
        account: &Account,
        recipient: &str,
        topic: Topic,
        actor: Actor<'_>,
    ) -> Result<()> {
        if self.policy.mailer.is_none() {
            return Ok(());
        }
        let mail = Mail {
            account: account.key,
            recipient: recipient.to_owned(),
            email: account.email.clone(),
            event: self.event(topic.name, actor),
        };
        // The owner's script, which signs in anew each time, must not crowd out a stranger's sign-in.
        let by_origin = topic.name == Topic::NEW_DEVICE.name && account.email_confirmed;
        if tx.mails_like(&mail, mail.event.at - HOUR, by_origin).await? < OF_A_TOPIC_AN_HOUR {
            tx.queue_mail(mail).await?;
        }
        Ok(())
    }

    pub(super) async fn drop_old_mail(&self, tx: &mut Tx) -> Result<()> {
        let now = self.clock.seconds();
        Ok(tx.drop_mails(now - HOUR, now - GIVE_UP_AFTER - DAY).await?)
    }

    /// Sends what is due, for as long as it is polled. `site` is where people reach the server.
    pub async fn send_mail(self: Arc<Self>, site: String) {
        let Some(mailer) = &self.policy.mailer else { return };
        let pace = RateLimiter::direct(Quota::per_second(NonZeroU32::MIN).allow_burst(BURST));
        let mut notices = self.store.notices();
        loop {
            let now = self.clock.seconds();
            // While the database is away, requests say so in the log.
            let due = async { self.store.read().await?.due_mail(now).await }.await;
            if let Ok(Some(mail)) = due {
                pace.until_ready().await;
                if let Err(refusal) = self.try_to_send(mailer, &site, &mail).await {
                    tracing::warn!(error = %Failure::from(refusal), "the mail queue is held up");
                    tokio::time::sleep(30 * LOOK_EVERY).await;
                }
                continue;
            }
            let queued = async {
                while !matches!(
                    notices.recv().await,
                    Ok(Notice::MailQueued) | Err(RecvError::Closed)
                ) {}
            };
            let _ = tokio::time::timeout(LOOK_EVERY, queued).await;
        }
    }

    async fn try_to_send(&self, mailer: &Mailer, site: &str, queued: &QueuedMail) -> Result<()> {
        let Mail { account, recipient, email, event } = &queued.mail;
        let is_timely = |topic: &Topic| {
            self.clock.seconds() - event.at < if topic.has_code() { HOUR } else { GIVE_UP_AFTER }
        };
        let topic = Topic::named(&event.kind).filter(is_timely);
        let code = topic.is_some_and(Topic::has_code).then(typed_code);
        let code = code.as_ref().map(|code| code.expose());

        // If this replica dies with the mail in hand, it falls due again.
        let until = self.clock.seconds() + 2 * mail::PATIENCE.as_secs() as i64;
        let mut tx = self.store.write().await?;
        let Some(owner) = tx.account(*account).await? else { return Ok(()) };
        if !tx.take_mail(queued, until, code.map(|code| hash_of_code(&owner, code))).await? {
            return Ok(());
        }
        tx.commit().await?;

        let outcome = match topic {
            Some(topic) => mailer.send(recipient, topic.letter(site, email, event, code)).await,
            None => Err(Undelivered::ForGood("it has waited too long".to_owned())),
        };
        let again = matches!(outcome, Err(Undelivered::ForNow(_)));
        if let Err(error) = outcome {
            tracing::warn!(%error, topic = event.kind, will_retry = again, "a mail was not sent");
        }
        let pause = LONGEST_PAUSE.min(FIRST_PAUSE << queued.tries.min(16));
        let mut tx = self.store.write().await?;
        tx.put_mail_back(queued, again.then(|| self.clock.seconds() + pause)).await?;
        Ok(tx.commit().await?)
    }
}
