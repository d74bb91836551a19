//! Confirming the account's address, on a server that sends mail.

use rimfrost_shared::wire::{Code, ConfirmEmail, MailState};

use super::Account;
use crate::Result;

impl Account {
    /// Whether the server sends mail, and the address is confirmed.
    pub async fn mail_state(&self) -> Result<MailState> {
        match self.api().get("api/account/mail").await {
            // The first release has no such route, and no mail.
            Err(error) if error.is(Code::NotFound) => Ok(MailState::default()),
            state => state,
        }
    }

    /// Has a code mailed to the account's address. Earlier ones go on working for their hour.
    pub async fn begin_email_confirmation(&self) -> Result<()> {
        self.api().tell("api/account/mail/begin", &()).await
    }

    /// Confirms the address with that code.
    pub async fn confirm_email(&self, mailed_code: &str) -> Result<()> {
        self.api().tell("api/account/mail/confirm", &ConfirmEmail::new(mailed_code)).await
    }
}
