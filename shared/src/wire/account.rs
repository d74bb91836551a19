//! `/api/account/*`. Times are Unix seconds.

use super::{Challenge, Proof};
use crate::{AccountId, Salt, SecretText};

wire! {
    /// Who may create an account.
    #[derive(Copy, PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    #[serde(rename_all = "lowercase")]
    pub enum Signups {
        Open,
        Invite,
        Closed,
    }

    /// The part of [`About`](super::About) that the first release had.
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct ServerInfo {
        pub version: String,
        pub signups: Signups,
        /// Whether a new password needs upper case, lower case, a digit and a symbol.
        pub require_password_classes: bool,
    }

    /// `GET /api/account`
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct AccountInfo {
        #[cfg_attr(feature = "typescript", ts(skip))]
        pub account_id: AccountId,
        pub email: String,
        pub handle: String,
        pub epoch: u32,
        #[serde(flatten)]
        pub challenge: Challenge,
        #[cfg_attr(feature = "typescript", ts(skip))]
        pub rec_salt: Salt,
        /// Whether the second factor is on.
        pub totp: bool,
        pub backup_codes_left: u32,
        pub usage: Usage,
    }

    /// How full an account is.
    #[derive(Copy, PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct Usage {
        pub bytes: u64,
        pub max_bytes: u64,
        pub records: u64,
        pub max_records: u64,
    }

    /// `POST /api/account/email`. `POST /api/account/delete` takes a [`Proof`] alone.
    pub struct ChangeEmail {
        #[serde(flatten)]
        pub proof: Proof,
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
    }

    /// `GET /api/account/sessions`
    pub struct Sessions {
        pub sessions: Vec<SessionInfo>,
    }

    /// A signed-in device. `DELETE /api/account/sessions/{id}` revokes it.
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct SessionInfo {
        pub id: String,
        /// Such as "Firefox on Linux".
        pub device: String,
        pub created_at: i64,
        pub last_used_at: i64,
        /// Whether this is the session that asked.
        pub current: bool,
    }

    /// `GET /api/account/events`, newest first.
    pub struct AccountEvents {
        pub events: Vec<AccountEvent>,
    }

    /// Something that happened to an account.
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct AccountEvent {
        pub at: i64,
        /// `sign_up`, `sign_in`, `sign_in_failed`, `locked`, `unlocked`, `password_changed`,
        /// `recovery_code_changed`, `recovery_failed`, `recovered`, `rotated`, `email_changed`,
        /// `email_confirmed`, `email_unconfirmed`, `totp_enabled`, `totp_disabled` or
        /// `session_revoked`. More may be added.
        pub kind: String,
        pub device: String,
        pub address: String,
    }

    /// The answer to `POST /api/account/totp/begin`, which takes a [`Proof`], as `…/disable` does.
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct TotpSetup {
        /// In base32.
        #[cfg_attr(feature = "typescript", ts(type = "string"))]
        pub secret: SecretText,
        /// An `otpauth://` URI, for a QR code.
        #[cfg_attr(feature = "typescript", ts(type = "string"))]
        pub uri: SecretText,
    }

    /// `POST /api/account/totp/confirm`, which switches the factor on.
    pub struct TotpConfirm {
        pub code: SecretText,
    }

    /// Single-use codes that stand in for the second factor. They are shown once.
    pub struct BackupCodes {
        pub backup_codes: Vec<SecretText>,
    }
}
