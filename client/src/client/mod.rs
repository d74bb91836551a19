//! The ways into an account.

mod sign_in;
mod sign_up;
mod unlock;

use std::time::Duration;

use rimfrost_shared::AccountId;
use rimfrost_shared::keys::Password;
use rimfrost_shared::wire::{About, ServerInfo};
pub(crate) use sign_in::Admitted;
pub use sign_up::SignUp;

use crate::api::Api;
use crate::local::StoredProfile;
use crate::platform::Platform;
use crate::{Error, Profile, Result};

/// A device's way to its accounts on one server. Cheap to clone.
#[derive(Clone)]
pub struct Client {
    pub(crate) platform: Platform,
    retention: Retention,
    bearer: bool,
}

/// How much of an account a device stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// A sealed replica, which opens offline.
    Everything,
    /// The last accepted head and any unsent edits. The first sync after unlocking pulls the rest.
    HeadOnly,
}

/// The password, and the second factor where the account has one.
#[derive(Clone, Copy)]
pub struct Credentials<'a> {
    /// The password that the server has now.
    pub password: &'a Password,
    /// Six digits or a backup code. Ask for it after [`Error::TotpRequired`].
    pub totp: Option<&'a str>,
}

impl<'a> From<&'a Password> for Credentials<'a> {
    fn from(password: &'a Password) -> Self {
        Self { password, totp: None }
    }
}

impl Client {
    /// A client that keeps a sealed replica, and holds its sessions as bearer tokens.
    pub fn new(platform: Platform) -> Self {
        Self { platform, retention: Retention::Everything, bearer: true }
    }

    /// Sets how much this device stores of new accounts. A copy that has its records keeps them.
    #[must_use]
    pub fn retaining(self, retention: Retention) -> Self {
        Self { retention, ..self }
    }

    /// Leaves sessions to the transport's cookies, as a page on the server's own origin should.
    #[must_use]
    pub fn with_cookies(self) -> Self {
        Self { bearer: false, ..self }
    }

    /// Who may join, and the operator's rules for passwords.
    pub async fn server_info(&self) -> Result<ServerInfo> {
        let About { version, signups, require_password_classes, .. } = self.about().await?;
        Ok(ServerInfo {
            version,
            signups: signups.ok_or(Error::UpdateNeeded)?,
            require_password_classes,
        })
    }

    /// The same with the server's features. It reads whatever a newer server says.
    pub async fn about(&self) -> Result<About> {
        self.api().about().await
    }

    /// The accounts stored on this device, most recently used first.
    pub async fn profiles(&self) -> Result<Vec<Profile>> {
        Ok(self.stored_profiles().await?.iter().map(StoredProfile::public).collect())
    }

    /// Ends the session, and erases this device's copy with any unsent edits. It needs no key.
    ///
    /// Returns whether the server was told. If not, the session lasts until it expires or is revoked.
    pub async fn sign_out(&self, account: AccountId) -> Result<bool> {
        let api = self.api_of(account);
        let told =
            api.within(Duration::from_secs(5), api.call("POST", "api/auth/logout", None)).await;
        self.platform.store.erase(account).await?;
        Ok(matches!(told, Ok(Ok(()) | Err(Error::SignedOut))))
    }

    pub(crate) fn api(&self) -> Api<'_> {
        Api { platform: &self.platform, account: None }
    }

    pub(crate) fn api_of(&self, account: AccountId) -> Api<'_> {
        Api { platform: &self.platform, account: Some(account) }
    }

    /// One that cannot be read must not hide the others. Signing in to it says what is wrong.
    async fn stored_profiles(&self) -> Result<Vec<StoredProfile>> {
        let stored = self.platform.store.profiles().await?;
        let mut profiles: Vec<_> =
            stored.iter().flat_map(|json| StoredProfile::parse(json)).collect();
        profiles.sort_by_key(|profile| std::cmp::Reverse(profile.last_used));
        Ok(profiles)
    }
}
