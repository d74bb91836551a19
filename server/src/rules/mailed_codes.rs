//! Confirming an address, and the code that is sent there when the account is being recovered.
//!
//! A code has sixty bits, so no number of wrong tries ends one: that would let whoever stole the
//! recovery code keep the owner out.

use rimfrost_shared::SecretText;
use rimfrost_shared::wire::{Code, MailState, Reason};

use super::outbox::HOUR;
use super::second_factor::hash_of_code;
use super::{Refusal, Result, Rules, Visitor};
use crate::mail::{self, Topic};
use crate::store::Tx;
use crate::store::tables::{Account, Session};

impl Rules {
    pub async fn mail_state(&self, session: &Session) -> Result<MailState> {
        let confirmed = self.account_of(session).await?.email_confirmed;
        let on = |_| MailState::new(confirmed, self.policy.confirm_recovery);
        Ok(self.policy.mailer.as_ref().map(on).unwrap_or_default())
    }

    pub async fn begin_confirmation(&self, session: &Session, visitor: &Visitor) -> Result<()> {
        if self.policy.mailer.is_none() {
            let detail = "This server sends no mail. Its operator can set that up.";
            return Err(Refusal::new(Code::Conflict, detail));
        }
        let (mut tx, account) = self.lock_own(session).await?;
        if mail::address(&account.email).is_err() {
            return Err(Refusal::bad("Mail cannot be sent to your address. Change it first."));
        }
        self.mail(&mut tx, &account, &account.email, Topic::CONFIRM_EMAIL, Some(visitor)).await?;
        Ok(tx.commit().await?)
    }

    pub async fn confirm_email(
        &self,
        session: &Session,
        code: &SecretText,
        visitor: &Visitor,
    ) -> Result<()> {
        let (mut tx, mut account) = self.lock_own(session).await?;
        if !self.was_mailed(&mut tx, &account, Topic::CONFIRM_EMAIL, code).await? {
            return Err(wrong_code());
        }
        account.email_confirmed = true;
        tx.save_account(&account).await?;
        tx.spend_mailed_codes(account.key, Topic::CONFIRM_EMAIL.name).await?;
        self.conclude(tx, &account, "email_confirmed", Some(visitor)).await
    }

    /// What stands in the way once the recovery code is right. With no code given, it mails one.
    pub(super) async fn judge_mailed_code(
        &self,
        tx: &mut Tx,
        account: &Account,
        code: Option<&SecretText>,
        visitor: &Visitor,
    ) -> Result<Option<Refusal>> {
        if !(self.policy.confirm_recovery && account.email_confirmed) {
            return Ok(None);
        }
        let topic = Topic::CONFIRM_RECOVERY;
        if let Some(code) = code.filter(|code| !code.expose().trim().is_empty()) {
            return Ok((!self.was_mailed(tx, account, topic, code).await?).then(wrong_code));
        }
        self.mail(tx, account, &account.email, topic, Some(visitor)).await?;
        // The first release shows the detail of a conflict, and knows no reason.
        let detail = "This server also asks for a code that it mails to your address. If you are \
                      not asked for it, update this program, or recover in the server's web app.";
        Ok(Some(Refusal::new(Code::Conflict, detail).because(Reason::MailedCodeRequired)))
    }

    async fn was_mailed(
        &self,
        tx: &mut Tx,
        account: &Account,
        topic: Topic,
        code: &SecretText,
    ) -> Result<bool> {
        let (hash, since) = (hash_of_code(account, code.expose()), self.clock.seconds() - HOUR);
        Ok(tx.has_mailed_code(account.key, topic.name, hash, since).await?)
    }

    async fn lock_own(&self, session: &Session) -> Result<(Tx, Account)> {
        let mut tx = self.store.write().await?;
        let account = tx.lock_account(session.account).await?.ok_or_else(Refusal::no_session)?;
        Ok((tx, account))
    }
}

fn wrong_code() -> Refusal {
    let detail = "That is not a code that was mailed to you in the last hour. Ask for a new one.";
    Refusal::new(Code::Conflict, detail).because(Reason::WrongMailedCode)
}
