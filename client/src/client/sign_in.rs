//! Signing in, and opening this device's copy with the key that the server released.

use rimfrost_shared::keys::{DataKey, KeyId, Keyring, Password, PasswordWrap};
use rimfrost_shared::text::normalize_email;
use rimfrost_shared::wire::{Challenge, LoggedIn, Login, Proof, SessionTokens};
use rimfrost_shared::{AccountId, Salt, Verifier};
use serde::{Deserialize, Serialize};

use super::{Client, Credentials};
use crate::api::to_json;
use crate::local::{HeldKey, Local, StoredProfile};
use crate::platform::Stretched;
use crate::{Account, AlarmKind, Error, Notice, Result, stretch};

/// A new session, and what came with it.
pub(crate) struct Admitted {
    pub email: String,
    pub handle: String,
    pub key: DataKey,
    pub wrap: PasswordWrap,
    pub rec_salt: Option<Salt>,
    pub failed_attempts: u32,
}

/// What [`Client::knock`] hands to [`Client::come_in`], beside the KEK.
#[doc(hidden)]
#[derive(Deserialize, Serialize)]
pub struct Ticket {
    email: String,
    handle: String,
    account: AccountId,
    wrap: PasswordWrap,
    failed_attempts: u32,
}

impl Client {
    /// Signs in. The account has what this device stored before; [`Account::sync`] brings the rest.
    pub async fn sign_in(&self, email: &str, credentials: Credentials<'_>) -> Result<Account> {
        let (ticket, kek) = self.knock(email, credentials).await?;
        self.come_in(&ticket, kek, credentials.password).await
    }

    /// The half of a sign-in that needs no replica, so that a sign-in page need not load one.
    #[doc(hidden)]
    pub async fn knock(
        &self,
        email: &str,
        credentials: Credentials<'_>,
    ) -> Result<(Ticket, Stretched)> {
        let email = normalize_email(email);
        let challenge = self.api().challenge(&email).await?;
        self.start_session(email, challenge, credentials).await
    }

    /// The other half.
    #[doc(hidden)]
    pub async fn come_in(
        &self,
        ticket: &Ticket,
        kek: Stretched,
        password: &Password,
    ) -> Result<Account> {
        self.enter(&ticket.open(&kek)?, password).await
    }

    pub(crate) async fn admit(
        &self,
        email: String,
        challenge: Challenge,
        credentials: Credentials<'_>,
    ) -> Result<Admitted> {
        let (ticket, kek) = self.start_session(email, challenge, credentials).await?;
        ticket.open(&kek)
    }

    async fn start_session(
        &self,
        email: String,
        challenge: Challenge,
        credentials: Credentials<'_>,
    ) -> Result<(Ticket, Stretched)> {
        let keys =
            stretch::password_keys(&*self.platform.kdf, credentials.password, &challenge).await?;
        let answer = self.log_in(&email, credentials.proof(keys.auth.auth_verifier())).await?;
        let wrap = PasswordWrap {
            challenge,
            epoch: answer.epoch,
            wrapped_dek: answer.wrapped_dek_pw,
            nonce: answer.dek_pw_nonce,
        };
        let LoggedIn { account_id: account, handle, failed_attempts, session, .. } = answer;
        let ticket = Ticket { email, handle, account, wrap, failed_attempts };
        // No token is kept of a session whose wrap does not open.
        ticket.open(&keys.kek)?;
        self.keep_tokens(account, &session).await?;
        Ok((ticket, keys.kek))
    }

    pub(super) async fn log_in(&self, email: &str, proof: Proof) -> Result<LoggedIn> {
        let known =
            self.stored_profiles().await?.into_iter().find(|profile| profile.email == email);
        let device_token = match known {
            Some(profile) => self.api().tokens(profile.account_id).await?.device_token,
            None => None,
        };
        let login = Login { email: email.to_owned(), proof, device_token, bearer: self.bearer };
        self.api().post("api/auth/login", &login).await
    }

    pub(super) async fn keep_tokens(&self, account: AccountId, new: &SessionTokens) -> Result<()> {
        if !self.bearer {
            return Ok(());
        }
        let known_device = self.api().tokens(account).await?.device_token;
        let tokens = SessionTokens {
            device_token: new.device_token.clone().or(known_device),
            ..new.clone()
        };
        Ok(self.platform.store.set_session(account, to_json(&tokens)).await?)
    }

    /// Opens this device's copy, or starts one. Nothing that the server said erases it.
    pub(super) async fn enter(&self, admitted: &Admitted, password: &Password) -> Result<Account> {
        let Admitted { email, key, wrap, .. } = admitted;
        let (store, now) = (&self.platform.store, self.platform.clock.now());
        let stored = loop {
            if let Some(stored) = store.read(key.account(), 0).await? {
                break stored;
            }
            let profile = StoredProfile::new(email.clone(), key, *wrap);
            store.write(key.account(), Local::first_write(key, profile, now)).await?;
        };
        let own = self.journal_key(&StoredProfile::parse(&stored.profile)?, key, password).await?;
        let mut local = Local::open(store.clone(), self.retention, own, stored)?;
        local.edit_profile(|profile, own| admitted.update(profile, own, now)).await?;
        Ok(Account::new(self.clone(), local))
    }

    /// The key that this device's copy is under, which a rotation or a restore may have left behind.
    async fn journal_key(
        &self,
        profile: &StoredProfile,
        key: &DataKey,
        password: &Password,
    ) -> Result<DataKey> {
        if profile.key_id == key.id() {
            return Ok(key.clone());
        }
        if let Some(retired) = self.retired_key(key, profile.key_id).await? {
            return Ok(retired);
        }
        self.unwrap_locally(profile, password).await?.ok_or(Error::OtherKey)
    }

    async fn retired_key(&self, key: &DataKey, wanted: KeyId) -> Result<Option<DataKey>> {
        let head = self.api_of(key.account()).head().await?;
        let keyring = Keyring::open_head(key, &head).ok().map(|(keyring, _)| keyring);
        Ok(keyring.and_then(|all| all.retired().iter().find(|key| key.id() == wanted).cloned()))
    }
}

impl Ticket {
    fn open(&self, kek: &Stretched) -> Result<Admitted> {
        Ok(Admitted {
            email: self.email.clone(),
            handle: self.handle.clone(),
            key: self.wrap.open(self.account, kek).map_err(|_| AlarmKind::HeadUnreadable)?,
            wrap: self.wrap,
            rec_salt: None,
            failed_attempts: self.failed_attempts,
        })
    }
}

impl Admitted {
    pub fn update(&self, profile: &mut StoredProfile, own: &DataKey, now: u64) {
        profile.rename(&self.email, &self.handle);
        profile.last_used = now;
        profile.failures = Default::default();
        profile.signed_in_with(self.wrap.challenge.auth_salt);
        if let Some(salt) = self.rec_salt {
            profile.rec_salts.saw(salt);
        }
        profile.adopt(own, HeldKey::new(own, &self.key, self.wrap));
        // A slip or two is not worth a notice.
        if self.failed_attempts >= 3 {
            profile.notify(Notice::FailedAttempts { count: self.failed_attempts });
        }
    }
}

impl Credentials<'_> {
    pub(crate) fn proof(self, auth_verifier: Verifier) -> Proof {
        Proof { auth_verifier, totp: self.totp.map(|code| code.to_owned().into()) }
    }
}
