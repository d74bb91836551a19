//! `/api/auth/*`

use super::Head;
use crate::{AccountId, CommitId, Cost, Nonce, Salt, SecretText, Verifier, WrappedDek};

wire! {
    /// The password's half of the envelope.
    pub struct PasswordEnvelope {
        pub kdf: Cost,
        pub auth_salt: Salt,
        pub auth_verifier: Verifier,
        pub kek_salt: Salt,
        pub wrapped_dek_pw: WrappedDek,
        pub dek_pw_nonce: Nonce,
    }

    /// The recovery code's half of the envelope.
    pub struct RecoveryEnvelope {
        pub kdf: Cost,
        pub rec_salt: Salt,
        pub rec_verifier: Verifier,
        pub wrapped_dek_rec: WrappedDek,
        pub dek_rec_nonce: Nonce,
    }

    /// Fresh proof of the password, and of the second factor where there is one.
    pub struct Proof {
        pub auth_verifier: Verifier,
        /// Six digits, or a backup code.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub totp: Option<SecretText>,
    }

    /// `POST /api/auth/signup`
    pub struct SignUp {
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
        #[cfg_attr(feature = "openapi", schema(min_length = 1, max_length = 40))]
        pub handle: String,
        pub account_id: AccountId,
        pub password: PasswordEnvelope,
        pub recovery: RecoveryEnvelope,
        pub head: Head,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub invite: Option<SecretText>,
        #[serde(default)]
        pub bearer: bool,
    }

    /// A new session. Both tokens are cookies unless `bearer` was asked for.
    #[derive(Default)]
    pub struct SessionTokens {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub token: Option<SecretText>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub device_token: Option<SecretText>,
    }

    /// `POST /api/auth/challenge` and `POST /api/auth/recovery-challenge`
    pub struct ChallengeRequest {
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
    }

    /// What is needed to derive keys from the password.
    #[derive(Copy, PartialEq, Eq)]
    #[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
    pub struct Challenge {
        #[cfg_attr(feature = "typescript", ts(skip))]
        pub auth_salt: Salt,
        #[cfg_attr(feature = "typescript", ts(skip))]
        pub kek_salt: Salt,
        pub kdf: Cost,
    }

    /// `POST /api/auth/login`
    pub struct Login {
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
        #[serde(flatten)]
        pub proof: Proof,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub device_token: Option<SecretText>,
        #[serde(default)]
        pub bearer: bool,
    }

    /// The wrapped key, released after proof.
    pub struct LoggedIn {
        pub account_id: AccountId,
        pub epoch: u32,
        pub wrapped_dek_pw: WrappedDek,
        pub dek_pw_nonce: Nonce,
        #[serde(flatten)]
        pub session: SessionTokens,
        #[serde(default)]
        pub handle: String,
        /// Wrong tries, from anywhere, since the last sign-in.
        #[serde(default)]
        pub failed_attempts: u32,
    }

    /// `POST /api/auth/password`
    pub struct ChangePassword {
        #[serde(flatten)]
        pub proof: Proof,
        pub epoch: u32,
        pub password: PasswordEnvelope,
    }

    /// `POST /api/auth/recovery-code`
    pub struct ChangeRecoveryCode {
        #[serde(flatten)]
        pub proof: Proof,
        pub epoch: u32,
        pub recovery: RecoveryEnvelope,
    }

    /// `POST /api/auth/rotate`
    pub struct Rotate {
        #[serde(flatten)]
        pub proof: Proof,
        pub password: PasswordEnvelope,
        pub recovery: RecoveryEnvelope,
        pub commit_id: CommitId,
        pub head: Head,
        /// As in a push.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pub parent: Option<Nonce>,
    }

    /// What is needed to derive keys from the recovery code.
    #[derive(Copy, PartialEq, Eq)]
    pub struct RecoveryChallenge {
        pub rec_salt: Salt,
        pub kdf: Cost,
    }

    /// `POST /api/auth/recovery-unlock`
    pub struct RecoveryUnlock {
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
        pub rec_verifier: Verifier,
    }

    /// The key as the recovery code wraps it, released after proof.
    pub struct RecoveryUnlocked {
        pub account_id: AccountId,
        pub epoch: u32,
        pub wrapped_dek_rec: WrappedDek,
        pub dek_rec_nonce: Nonce,
    }

    /// `POST /api/auth/recovery-complete`
    pub struct RecoveryComplete {
        #[cfg_attr(feature = "openapi", schema(format = Email, max_length = 254))]
        pub email: String,
        pub rec_verifier: Verifier,
        pub epoch: u32,
        pub password: PasswordEnvelope,
        #[serde(default)]
        pub bearer: bool,
    }
}

impl PasswordEnvelope {
    /// The challenge that a server holding this envelope answers with.
    pub fn challenge(&self) -> Challenge {
        Challenge { auth_salt: self.auth_salt, kek_salt: self.kek_salt, kdf: self.kdf }
    }
}
