//! Looking at an account, changing its email, and deleting it.

use rimfrost_shared::wire::{AccountInfo, ChangeEmail, Proof, Usage};

use super::history::Actor;
use super::proof::Claim;
use super::signup::require_free_email;
use super::{Result, Rules, Visitor, fields, quota, spaces};
use crate::mail::Topic;
use crate::store::Tx;
use crate::store::tables::{Account, Holdings, Session};

impl Rules {
    pub async fn account_info(&self, session: &Session) -> Result<AccountInfo> {
        let account = self.account_of(session).await?;
        let own = Holdings { bytes: quota::bytes_used(&session.tip), ..session.tip.holdings };
        let load =
            quota::Load::of(&self.policy, &mut self.store.read().await?, account.key).await?;
        let used = load.with(own);
        Ok(AccountInfo {
            account_id: account.account_id,
            email: account.email,
            handle: account.handle,
            epoch: account.epoch,
            challenge: account.password.challenge,
            rec_salt: account.recovery.salt,
            totp: account.totp_secret.is_some(),
            backup_codes_left: self.store.read().await?.backup_codes_left(account.key).await?,
            usage: Usage {
                bytes: used.bytes,
                max_bytes: self.policy.max_account_bytes,
                records: used.records,
                max_records: self.policy.max_account_records,
            },
        })
    }

    pub async fn change_email(
        &self,
        session: &Session,
        request: &ChangeEmail,
        visitor: &Visitor,
    ) -> Result<()> {
        let email = fields::email(&request.email)?;
        let proven = self.prove_again(session, Claim::Password(&request.proof), visitor).await?;
        let (mut tx, mut account) = self.begin_change(proven).await?;
        if email == account.email {
            return Ok(());
        }
        require_free_email(&mut tx, &email).await?;
        let old = std::mem::replace(&mut account.email, email);
        tx.move_failures(self.throttle_subject(&old), self.throttle_subject(&account.email))
            .await?;
        account.email_confirmed = false;
        tx.save_account(&account).await?;
        self.mail(&mut tx, &account, &old, Topic::EMAIL_GIVEN_UP, Some(visitor)).await?;
        self.conclude(tx, &account, "email_changed", Some(visitor)).await?;
        self.audit("email_given_up", "success", &old, Some(visitor)).await;
        Ok(())
    }

    pub async fn delete_account(
        &self,
        session: &Session,
        proof: &Proof,
        visitor: &Visitor,
    ) -> Result<()> {
        let proven = self.prove_again(session, Claim::Password(proof), visitor).await?;
        let (tx, account) = self.begin_change(proven).await?;
        self.erase(tx, &account, Some(visitor)).await
    }

    /// Deletes a locked account at once, and then sweeps up its log and its listings.
    pub(super) async fn erase(
        &self,
        mut tx: Tx,
        account: &Account,
        actor: Actor<'_>,
    ) -> Result<()> {
        tx.lock_tip(account.key.log()).await?;
        spaces::quit_spaces(&mut tx, account).await?;
        tx.end_sessions(account.key, None).await?;
        tx.clear_failures(self.throttle_subject(&account.email)).await?;
        tx.delete_account(account.key).await?;
        tx.commit().await?;
        self.audit("account_deleted", "success", &account.email, actor).await;
        // For the spaces that went with it.
        self.sweep_soon();
        self.sweep_for(actor, account.key.log()).await
    }
}
