//! The two ways in: the password, and the recovery code.

use rimfrost_shared::wire::{
    Challenge, LoggedIn, Login, RecoveryChallenge, RecoveryComplete, RecoveryUnlock,
    RecoveryUnlocked, SessionTokens,
};
use rimfrost_shared::{Cost, Salt, SecretText, Verifier};

use super::keys::{password_keys, require_epoch};
use super::proof::{Claim, Proven};
use super::throttle::Guesser;
use super::{Result, Rules, Token, Tokens, Visitor, fields, second_factor};
use crate::mail::Topic;

impl Rules {
    pub async fn challenge(&self, email: &str) -> Result<Challenge> {
        let email = fields::email(email)?;
        let made_up = Challenge {
            auth_salt: self.made_up_salt("auth_salt", &email),
            kek_salt: self.made_up_salt("kek_salt", &email),
            kdf: Cost::DEFAULT,
        };
        let account = self.store.read().await?.account_by_email(&email).await?;
        Ok(account.map_or(made_up, |account| account.password.challenge))
    }

    /// `browser` is the device cookie. It serves every account that signs in from that browser.
    pub async fn sign_in(
        &self,
        request: &Login,
        browser: Option<Token>,
        visitor: &Visitor,
    ) -> Result<(LoggedIn, Tokens)> {
        let email = fields::email(&request.email)?;
        let named = request.device_token.as_ref().and_then(|text| Token::parse(text.expose()));
        let is_cookie = named.is_none();
        let device = named.or(browser);
        let known = match device.as_ref().map(Token::hash) {
            Some(hash) => {
                self.store.read().await?.knows_device(&email, hash).await?.then_some(hash)
            }
            None => None,
        };
        let guesser = known.map_or(Guesser::Strangers, Guesser::Device);
        let proven = self.prove(&email, guesser, Claim::Password(&request.proof), visitor).await?;

        let (mut tx, account) = self.begin_change(proven).await?;
        let device = device.filter(|_| known.is_some() || is_cookie);
        let tokens = self.open_session(&mut tx, &account, device, visitor).await?;
        let failed_attempts = tx.take_failed_attempts(account.key).await?;
        self.note(&mut tx, &account, "sign_in", Some(visitor)).await?;
        if known.is_none() {
            self.raise(&mut tx, &account, Topic::NEW_DEVICE, visitor).await?;
        }
        tx.commit().await?;
        self.audit("sign_in", "success", &account.email, Some(visitor)).await;
        let answer = LoggedIn {
            account_id: account.account_id,
            epoch: account.epoch,
            wrapped_dek_pw: account.password.wrapped_dek,
            dek_pw_nonce: account.password.nonce,
            session: SessionTokens::default(),
            handle: account.handle,
            failed_attempts,
        };
        Ok((answer, tokens))
    }

    pub async fn recovery_challenge(&self, email: &str) -> Result<RecoveryChallenge> {
        let email = fields::email(email)?;
        let made_up = (self.made_up_salt("rec_salt", &email), Cost::DEFAULT);
        let account = self.store.read().await?.account_by_email(&email).await?;
        let (rec_salt, kdf) = account.map_or(made_up, |a| (a.recovery.salt, a.recovery.kdf));
        Ok(RecoveryChallenge { rec_salt, kdf })
    }

    pub async fn recovery_unlock(
        &self,
        request: &RecoveryUnlock,
        mailed: Option<&SecretText>,
        visitor: &Visitor,
    ) -> Result<RecoveryUnlocked> {
        let proven =
            self.prove_code(&request.email, &request.rec_verifier, mailed, visitor).await?;
        // The key leaves the server here, whether or not the recovery is ever completed.
        let (tx, account) = self.begin_change(proven).await?;
        self.conclude(tx, &account, "recovery_started", Some(visitor)).await?;
        Ok(RecoveryUnlocked {
            account_id: account.account_id,
            epoch: account.epoch,
            wrapped_dek_rec: account.recovery.wrapped_dek,
            dek_rec_nonce: account.recovery.nonce,
        })
    }

    /// Sets a new password. Sessions, known devices, locks and the second factor all go.
    pub async fn recovery_complete(
        &self,
        request: &RecoveryComplete,
        mailed: Option<&SecretText>,
        browser: Option<Token>,
        visitor: &Visitor,
    ) -> Result<Tokens> {
        let proven =
            self.prove_code(&request.email, &request.rec_verifier, mailed, visitor).await?;
        require_epoch(proven.account(), request.epoch)?;
        let password = password_keys(self.ticket_for(&proven)?, &request.password).await?;

        let (mut tx, mut account) = self.begin_change(proven).await?;
        account.password = password;
        second_factor::switch_off(&mut tx, &mut account).await?;
        tx.save_account(&account).await?;
        tx.end_sessions(account.key, None).await?;
        tx.forget_devices(account.key).await?;
        tx.spend_mailed_codes(account.key, Topic::CONFIRM_RECOVERY.name).await?;
        tx.clear_failures(self.throttle_subject(&account.email)).await?;
        let tokens = self.open_session(&mut tx, &account, browser, visitor).await?;
        self.conclude(tx, &account, "recovered", Some(visitor)).await?;
        Ok(tokens)
    }

    async fn prove_code(
        &self,
        email: &str,
        verifier: &Verifier,
        mailed: Option<&SecretText>,
        visitor: &Visitor,
    ) -> Result<Proven> {
        let (email, guesser) = (fields::email(email)?, Guesser::Address(visitor.address));
        self.prove(&email, guesser, Claim::RecoveryCode { verifier, mailed }, visitor).await
    }

    fn made_up_salt(&self, role: &str, email: &str) -> Salt {
        let bytes = self.keyed(role, email.as_bytes());
        Salt(std::array::from_fn(|index| bytes[index]))
    }
}
