//! `/api/account/mail`, and the code that a recovery may need.

use crate::SecretText;

wire! {
    /// `GET /api/account/mail`
    #[derive(Copy, Default, PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    #[non_exhaustive]
    pub struct MailState {
        /// Whether this server sends mail.
        pub available: bool,
        /// Whether the owner has shown that mail to the account's address arrives.
        pub confirmed: bool,
        /// Whether a recovery needs a mailed code too, once the address is confirmed.
        pub guards_recovery: bool,
    }

    /// `POST /api/account/mail/confirm`
    #[non_exhaustive]
    pub struct ConfirmEmail {
        pub mailed_code: SecretText,
    }
}

/// Either step of a recovery, with the code that was mailed for it.
// Outside `wire!`, since utoipa's derive cannot take a generic type from another macro.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct WithMailedCode<T> {
    #[serde(flatten)]
    pub request: T,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mailed_code: Option<SecretText>,
}

impl MailState {
    /// On a server that sends mail. On any other it is the default.
    pub fn new(confirmed: bool, guards_recovery: bool) -> Self {
        Self { available: true, confirmed, guards_recovery }
    }
}

impl ConfirmEmail {
    pub fn new(mailed_code: &str) -> Self {
        Self { mailed_code: mailed_code.to_owned().into() }
    }
}

impl<T> WithMailedCode<T> {
    pub fn new(request: T, mailed_code: Option<&str>) -> Self {
        Self { request, mailed_code: mailed_code.map(|code| code.to_owned().into()) }
    }
}
