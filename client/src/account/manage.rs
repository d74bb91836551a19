//! Calls that only pass through to the server: the security page, and the board.

use rimfrost_shared::text::{normalize_email, normalize_tag};
use rimfrost_shared::wire::{
    AccountEvent, AccountEvents, AccountInfo, Activities, BackupCodes, ChangeEmail, SessionInfo,
    Sessions, Tag, Tags, TotpConfirm, TotpSetup,
};

use super::Account;
use crate::api::with_query;
use crate::{Credentials, Result};

impl Account {
    /// What the server says of the account.
    pub async fn info(&self) -> Result<AccountInfo> {
        self.api().get("api/account").await
    }

    /// Changes the email that signs in. No key depends on it.
    pub async fn change_email(&self, credentials: Credentials<'_>, email: &str) -> Result<()> {
        let request =
            ChangeEmail { proof: self.prove(credentials).await?.0, email: normalize_email(email) };
        self.api().tell("api/account/email", &request).await?;
        self.local().await.edit_profile(|profile, _| profile.email.clone_from(&request.email)).await
    }

    /// Deletes the account from the server, and then from this device.
    pub async fn delete_account(&self, credentials: Credentials<'_>) -> Result<()> {
        self.api().tell("api/account/delete", &self.prove(credentials).await?.0).await?;
        Ok(self.0.client.platform.store.erase(self.id()).await?)
    }

    /// The devices that are signed in.
    pub async fn sessions(&self) -> Result<Vec<SessionInfo>> {
        Ok(self.api().get::<Sessions>("api/account/sessions").await?.sessions)
    }

    /// Signs a device out.
    pub async fn revoke_session(&self, id: &str) -> Result<()> {
        let id: String = form_urlencoded::byte_serialize(id.as_bytes()).collect();
        self.api().call("DELETE", &format!("api/account/sessions/{id}"), None).await
    }

    /// Recent sign-ins, failures and changes, newest first.
    pub async fn events(&self) -> Result<Vec<AccountEvent>> {
        Ok(self.api().get::<AccountEvents>("api/account/events").await?.events)
    }

    /// Gets a secret for an authenticator app. The factor is off until it is confirmed.
    pub async fn begin_totp(&self, credentials: Credentials<'_>) -> Result<TotpSetup> {
        self.api().post("api/account/totp/begin", &self.prove(credentials).await?.0).await
    }

    /// Switches the second factor on.
    pub async fn confirm_totp(&self, code: &str) -> Result<BackupCodes> {
        self.api()
            .post("api/account/totp/confirm", &TotpConfirm { code: code.to_owned().into() })
            .await
    }

    /// Switches the second factor off.
    pub async fn disable_totp(&self, credentials: Credentials<'_>) -> Result<()> {
        self.api().tell("api/account/totp/disable", &self.prove(credentials).await?.0).await
    }

    /// A page of the activities that members share.
    pub async fn board(&self, tag: Option<&str>, cursor: Option<&str>) -> Result<Activities> {
        let tag = tag.map(normalize_tag);
        self.api()
            .get(&with_query("api/activities", &[("tag", tag.as_deref()), ("cursor", cursor)]))
            .await
    }

    /// The most used shared tags. It takes no prefix, so nothing that is typed reaches the server.
    pub async fn shared_tags(&self) -> Result<Vec<Tag>> {
        Ok(self.api().get::<Tags>("api/tags").await?.tags)
    }
}
