//! Changing the password, the recovery code, or the data key itself.

use rimfrost_shared::wire::{
    ChangePassword, ChangeRecoveryCode, PasswordEnvelope, RecoveryEnvelope, Rotate,
};

use super::hasher::Ticket;
use super::proof::{Claim, Proven};
use super::push::{Commit, behind, follows};
use super::quota::Payer;
use super::token::sha256;
use super::{Refusal, Result, Rules, Visitor};
use crate::store::tables::{Account, PasswordKeys, RecoveryKeys, Session};

impl Rules {
    pub async fn change_password(
        &self,
        session: &Session,
        request: &ChangePassword,
        visitor: &Visitor,
    ) -> Result<()> {
        let proven = self.prove_again(session, Claim::Password(&request.proof), visitor).await?;
        require_epoch(proven.account(), request.epoch)?;
        let password = password_keys(self.ticket_for(&proven)?, &request.password).await?;

        let (mut tx, mut account) = self.begin_change(proven).await?;
        account.password = password;
        // A set-up that someone began with the old password ends with it.
        account.totp_pending = None;
        tx.save_account(&account).await?;
        tx.end_sessions(account.key, Some(session.id)).await?;
        // With no session they could not be revoked, yet each would keep its own count of guesses.
        tx.forget_other_devices(session).await?;
        self.conclude(tx, &account, "password_changed", Some(visitor)).await
    }

    pub async fn change_recovery_code(
        &self,
        session: &Session,
        request: &ChangeRecoveryCode,
        visitor: &Visitor,
    ) -> Result<()> {
        let proven = self.prove_again(session, Claim::Password(&request.proof), visitor).await?;
        require_epoch(proven.account(), request.epoch)?;

        let (mut tx, mut account) = self.begin_change(proven).await?;
        account.recovery = recovery_keys(&request.recovery);
        tx.save_account(&account).await?;
        self.conclude(tx, &account, "recovery_code_changed", Some(visitor)).await
    }

    /// One commit with no records, and both wraps of the new key.
    pub async fn rotate(
        &self,
        session: &Session,
        request: Rotate,
        visitor: &Visitor,
    ) -> Result<()> {
        let (log, head) = (session.account.log(), request.head.clone());
        let commit = Commit::check(request.commit_id, head, Vec::new(), request.parent)?;
        // A repeat of one that landed carries the old proof, which is no guess.
        let landed = self.store.read().await?.commit_id(log, request.head.seq).await?;
        if landed == Some(request.commit_id) && request.head.epoch == session.tip.head.epoch {
            return Ok(());
        }
        // Before the proof, so that a client that is merely behind spends no one-time code.
        let old = &session.tip.head;
        if !follows(&request.head, request.parent, old) || request.head.epoch != old.epoch + 1 {
            return Err(behind());
        }
        let proven = self.prove_again(session, Claim::Password(&request.proof), visitor).await?;
        let password = password_keys(self.ticket_for(&proven)?, &request.password).await?;

        let (mut tx, mut account) = self.begin_change(proven).await?;
        (account.password, account.recovery) = (password, recovery_keys(&request.recovery));
        (account.epoch, account.totp_pending) = (request.head.epoch, None);
        let tip = self.lock_log(&mut tx, session, log).await?;
        self.append(&mut tx, log, Payer::Owner, tip, commit, account.epoch).await?;
        tx.save_account(&account).await?;
        tx.end_sessions(account.key, Some(session.id)).await?;
        tx.forget_other_devices(session).await?;
        self.conclude(tx, &account, "rotated", Some(visitor)).await
    }

    pub(super) fn ticket_for(&self, proven: &Proven) -> Result<Ticket<'_>> {
        self.hasher.ticket(Some(self.throttle_subject(&proven.account().email)))
    }
}

pub(super) fn require_epoch(account: &Account, epoch: u32) -> Result<()> {
    if account.epoch == epoch {
        return Ok(());
    }
    Err(Refusal::stale("That wrap is not of the account's current key. Sign in again, then retry."))
}

pub(super) async fn password_keys(
    ticket: Ticket<'_>,
    envelope: &PasswordEnvelope,
) -> Result<PasswordKeys> {
    Ok(PasswordKeys {
        challenge: envelope.challenge(),
        hash: ticket.hash(&envelope.auth_verifier).await?,
        wrapped_dek: envelope.wrapped_dek_pw,
        nonce: envelope.dek_pw_nonce,
    })
}

pub(super) fn recovery_keys(envelope: &RecoveryEnvelope) -> RecoveryKeys {
    RecoveryKeys {
        kdf: envelope.kdf,
        salt: envelope.rec_salt,
        hash: sha256(&envelope.rec_verifier.0),
        wrapped_dek: envelope.wrapped_dek_rec,
        nonce: envelope.dek_rec_nonce,
    }
}
