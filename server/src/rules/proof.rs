//! The one way that a password, a recovery code or a one-time code is checked.

use rimfrost_shared::wire::{Code, Proof, Reason};
use rimfrost_shared::{SecretText, Verifier};
use subtle::ConstantTimeEq;

use super::throttle::{Guesser, Outcome, Try};
use super::token::sha256;
use super::{Refusal, Result, Rules, Visitor};
use crate::mail::Topic;
use crate::store::Tx;
use crate::store::tables::{Account, Session};

/// What a caller offers as proof.
#[derive(Clone, Copy)]
pub(super) enum Claim<'a> {
    Password(&'a Proof),
    RecoveryCode {
        verifier: &'a Verifier,
        mailed: Option<&'a SecretText>,
    },
    /// A code from the authenticator that is being set up.
    NewFactor(&'a SecretText),
}

/// An account as it stood when its owner gave proof.
pub(super) struct Proven(Account);

impl Rules {
    /// An unknown email costs the same work, and gets the same answers, as a wrong proof.
    pub(super) async fn prove(
        &self,
        email: &str,
        guesser: Guesser,
        claim: Claim<'_>,
        visitor: &Visitor,
    ) -> Result<Proven> {
        // The ticket comes first, so that being turned away as busy is not a failure.
        let known = matches!(guesser, Guesser::Device(_)).then(|| self.throttle_subject(email));
        let ticket =
            matches!(claim, Claim::Password(_)).then(|| self.hasher.ticket(known)).transpose()?;
        let attempt = self.count_try(email, guesser).await?;
        let account = self.store.read().await?.account_by_email(email).await?;
        let right = match (claim, ticket) {
            (Claim::Password(proof), Some(ticket)) => {
                let hash = account.as_ref().map(|account| account.password.hash.as_str());
                ticket.verify(&proof.auth_verifier, hash).await?
            }
            (Claim::RecoveryCode { verifier, .. }, _) => {
                let hash = sha256(&verifier.0);
                account
                    .as_ref()
                    .is_some_and(|account| account.recovery.hash.0.ct_eq(&hash.0).into())
            }
            (claim, _) => matches!(claim, Claim::NewFactor(_)),
        };

        let mut tx = self.store.write().await?;
        let current = match &account {
            Some(account) => tx.lock_account(account.key).await?,
            None => None,
        };
        let refusal = match (account, &current) {
            (Some(judged), Some(current)) if right && judged.revision != current.revision => {
                changed_meanwhile()
            }
            (Some(judged), Some(_)) if right => {
                match self.judge_rest(&mut tx, &judged, claim, visitor).await? {
                    Some(refusal) => refusal,
                    None => {
                        self.settle(&mut tx, &attempt, Outcome::Right).await?;
                        tx.commit().await?;
                        return Ok(Proven(judged));
                    }
                }
            }
            _ => wrong(claim),
        };
        if matches!(refusal.code, Code::WrongProof | Code::WrongTotp)
            || refusal.reason == Some(Reason::WrongMailedCode)
        {
            self.record_failure(tx, &attempt, current, claim, visitor).await?;
        } else {
            self.settle(&mut tx, &attempt, Outcome::Void).await?;
            tx.commit().await?;
        }
        Err(refusal)
    }

    /// Fresh proof from someone who has a session. It counts against that device alone.
    pub(super) async fn prove_again(
        &self,
        session: &Session,
        claim: Claim<'_>,
        visitor: &Visitor,
    ) -> Result<Proven> {
        let email = self.account_of(session).await?.email;
        let proven = self.prove(&email, Guesser::Device(session.device), claim, visitor).await?;
        if proven.0.key == session.account { Ok(proven) } else { Err(changed_meanwhile()) }
    }

    /// The swap of a compare-and-swap: locks the account, if it is still the one that was proven.
    pub(super) async fn begin_change(&self, proven: Proven) -> Result<(Tx, Account)> {
        let mut tx = self.store.write().await?;
        match tx.lock_account(proven.0.key).await? {
            Some(account) if account.revision == proven.0.revision => Ok((tx, account)),
            _ => Err(changed_meanwhile()),
        }
    }

    /// What may still stand in the way once the password or the recovery code is right.
    async fn judge_rest(
        &self,
        tx: &mut Tx,
        account: &Account,
        claim: Claim<'_>,
        visitor: &Visitor,
    ) -> Result<Option<Refusal>> {
        if account.disabled {
            let detail = "This account is disabled. Ask the server's operator.";
            return Ok(Some(Refusal::new(Code::AccountDisabled, detail)));
        }
        let (secret, code) = match claim {
            Claim::Password(proof) => (&account.totp_secret, proof.totp.as_ref()),
            Claim::NewFactor(_) if account.totp_pending.is_none() => {
                let detail = "No second factor is being set up. Begin again.";
                return Ok(Some(Refusal::new(Code::Conflict, detail)));
            }
            Claim::NewFactor(code) => (&account.totp_pending, Some(code)),
            Claim::RecoveryCode { mailed, .. } => {
                return self.judge_mailed_code(tx, account, mailed, visitor).await;
            }
        };
        let Some(secret) = secret else { return Ok(None) };
        let Some(code) = code.map(SecretText::expose).filter(|code| !code.trim().is_empty()) else {
            let detail = "Give the code from your authenticator, or a backup code.";
            return Ok(Some(Refusal::new(Code::TotpRequired, detail)));
        };
        self.spend_code(tx, account, secret, code).await
    }

    async fn record_failure(
        &self,
        mut tx: Tx,
        attempt: &Try,
        account: Option<Account>,
        claim: Claim<'_>,
        visitor: &Visitor,
    ) -> Result<()> {
        let (kind, tried) = match claim {
            Claim::Password(_) => (Some("sign_in_failed"), "sign_in"),
            Claim::RecoveryCode { .. } => (Some("recovery_failed"), "recovered"),
            Claim::NewFactor(_) => (None, "totp_enabled"),
        };
        let locked = self.settle(&mut tx, attempt, Outcome::Wrong).await?;
        if let (Some(account), Some(kind)) = (&account, kind) {
            tx.count_failed_attempt(account.key).await?;
            self.note(&mut tx, account, kind, Some(visitor)).await?;
            if locked {
                self.note(&mut tx, account, "locked", Some(visitor)).await?;
                self.raise(&mut tx, account, Topic::LOCKED, visitor).await?;
            }
        }
        tx.commit().await?;

        // What was typed as an unknown email may be a password.
        let subject = account.as_ref().map_or("unknown", |account| &account.email);
        self.audit(tried, "failure", subject, Some(visitor)).await;
        if locked {
            self.audit("locked", "success", subject, Some(visitor)).await;
        }
        Ok(())
    }
}

impl Proven {
    pub fn account(&self) -> &Account {
        &self.0
    }
}

fn wrong(claim: Claim<'_>) -> Refusal {
    let detail = match claim {
        Claim::RecoveryCode { .. } => "The email or the recovery code is wrong.",
        _ => "The email or the password is wrong.",
    };
    Refusal::new(Code::WrongProof, detail)
}

fn changed_meanwhile() -> Refusal {
    Refusal::stale("The account was changed at the same moment from elsewhere. Try again.")
}
