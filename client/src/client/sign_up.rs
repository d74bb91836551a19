//! The two ways in that set a password: a new account, and recovery.

use rimfrost_shared::keys::{DataKey, Keyring, Link, Password, RecoveryCode, Vouched};
use rimfrost_shared::text::normalize_email;
use rimfrost_shared::wire::{
    self, PasswordEnvelope, Proof, RecoveryComplete, RecoveryUnlock, RecoveryUnlocked,
    SessionTokens, WithMailedCode,
};
use rimfrost_shared::{AccountId, Cost};

use super::{Admitted, Client};
use crate::api::{Delivery, deliver};
use crate::stretch::{self, NewWrap};
use crate::{Account, AlarmKind, Error, Result};

/// What a new account is made from.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct SignUp<'a> {
    pub email: &'a str,
    /// The name that other members see on public activities.
    pub handle: &'a str,
    pub password: &'a Password,
    /// Have the person save it first, so that no account has a code that nobody saw.
    pub recovery_code: &'a RecoveryCode,
    pub cost: Cost,
    /// The token of an invitation link.
    pub invite: Option<&'a str>,
    /// A link to a space, in place of `invite` where the operator allows that. Only a signature is
    /// sent. [`Account::join`] comes afterwards.
    pub link: Option<&'a Link>,
}

impl<'a> SignUp<'a> {
    /// At the default cost, with no invitation.
    pub fn new(
        email: &'a str,
        handle: &'a str,
        password: &'a Password,
        code: &'a RecoveryCode,
    ) -> Self {
        Self {
            email,
            handle,
            password,
            recovery_code: code,
            cost: Cost::DEFAULT,
            invite: None,
            link: None,
        }
    }
}

impl Client {
    /// Creates an account.
    ///
    /// After [`Error::Unsettled`], sign in: if that works, the recovery code does too.
    pub async fn sign_up(&self, new: SignUp<'_>) -> Result<Account> {
        stretch::check_new_password(new.password)?;
        let (kdf, email) = (&*self.platform.kdf, normalize_email(new.email));
        let key = DataKey::first(AccountId::random());
        let NewWrap { wrap, envelope } =
            stretch::wrap_by_password(kdf, &key, new.password, new.cost).await?;
        let request = wire::SignUp {
            email: email.clone(),
            handle: new.handle.trim().to_owned(),
            account_id: key.account(),
            password: envelope,
            recovery: stretch::wrap_by_code(kdf, &key, new.recovery_code, new.cost).await?,
            head: Keyring::first(key.clone()).seal_head(&Vouched::default()),
            invite: (new.invite.map(|token| token.to_owned().into()))
                .or_else(|| new.link.map(|link| link.pass(key.account()))),
            bearer: self.bearer,
        };
        let tokens =
            self.set_password("api/auth/signup", &request, &email, &request.password).await?;
        self.keep_tokens(key.account(), &tokens).await?;
        let head = self.api_of(key.account()).head().await.map_err(|_| Error::Unsettled)?;
        Keyring::open_head(&key, &head).map_err(|_| AlarmKind::HeadUnreadable)?;
        let (handle, rec_salt) = (request.handle, Some(request.recovery.rec_salt));
        let admitted = Admitted { email, handle, key, wrap, rec_salt, failed_attempts: 0 };
        self.enter(&admitted, new.password).await
    }

    /// Sets a new password with the recovery code, which goes on working. All other sessions end,
    /// and the second factor is switched off. Without a `cost`, the account's is kept or raised.
    pub async fn recover(
        &self,
        email: &str,
        code: &RecoveryCode,
        new_password: &Password,
        cost: Option<Cost>,
    ) -> Result<Account> {
        self.recover_with(email, code, None, new_password, cost).await
    }

    /// [`recover`](Self::recover), with the code that was mailed at [`Error::MailedCodeRequired`].
    pub async fn recover_with(
        &self,
        email: &str,
        code: &RecoveryCode,
        mailed_code: Option<&str>,
        new_password: &Password,
        cost: Option<Cost>,
    ) -> Result<Account> {
        stretch::check_new_password(new_password)?;
        let (api, kdf, email) = (self.api(), &*self.platform.kdf, normalize_email(email));
        let as_wrong_code =
            |error| if error == Error::WrongPassword { Error::WrongRecoveryCode } else { error };

        let challenge = api.recovery_challenge(&email).await?;
        let proof =
            RecoveryUnlock { email: email.clone(), rec_verifier: code.verifier(&challenge) };
        let proof = WithMailedCode::new(proof, mailed_code);
        let unlocked: RecoveryUnlocked =
            api.post("api/auth/recovery-unlock", &proof).await.map_err(as_wrong_code)?;
        let kek = kdf.run(&code.kek_job(&challenge)).await?;
        let key = unlocked.open(&kek).map_err(|_| AlarmKind::HeadUnreadable)?;

        let cost = match cost {
            Some(cost) => cost,
            None => no_weaker(api.challenge(&email).await?.kdf, challenge.kdf).brought_up_to_date(),
        };
        let NewWrap { wrap, envelope } =
            stretch::wrap_by_password(kdf, &key, new_password, cost).await?;
        let request = RecoveryComplete {
            email: email.clone(),
            rec_verifier: proof.request.rec_verifier,
            epoch: key.epoch(),
            password: envelope,
            bearer: self.bearer,
        };
        let body = WithMailedCode::new(request, mailed_code);
        let completed =
            self.set_password("api/auth/recovery-complete", &body, &email, &body.request.password);
        self.keep_tokens(key.account(), &completed.await.map_err(as_wrong_code)?).await?;
        let (handle, rec_salt) = (String::new(), Some(challenge.rec_salt));
        let admitted = Admitted { email, handle, key, wrap, rec_salt, failed_attempts: 0 };
        self.enter(&admitted, new_password).await
    }

    /// Sends a request that sets a password and starts a session. If it lands and its answer is
    /// lost, that password starts another.
    async fn set_password(
        &self,
        path: &str,
        request: &impl serde::Serialize,
        email: &str,
        password: &PasswordEnvelope,
    ) -> Result<SessionTokens> {
        let api = self.api();
        // With the server away from the start, there is nothing to be unsure about.
        api.challenge(email).await?;
        let landed = || async { Ok(api.challenge(email).await? == password.challenge()) };
        match deliver(|| api.post(path, request), landed).await? {
            Delivery::Answered(tokens) => Ok(tokens),
            Delivery::Landed => {
                let proof = Proof { auth_verifier: password.auth_verifier.clone(), totp: None };
                Ok(self.log_in(email, proof).await.map_err(|_| Error::Unsettled)?.session)
            }
        }
    }
}

/// The password's cost is the server's word, so it counts only where it is no less than the cost
/// of the wrap that opened.
fn no_weaker(claimed: Cost, proven: Cost) -> Cost {
    let is_stronger =
        claimed.memory_kib() >= proven.memory_kib() && claimed.passes() >= proven.passes();
    if is_stronger { claimed } else { proven }
}
