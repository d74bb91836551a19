//! Errors, sorted by who can put them right.

use rimfrost_shared::keys::{BadLink, OutOfMemory, Typo};
use rimfrost_shared::limits;
use rimfrost_shared::space::Fault;
use rimfrost_shared::wire::Code;
use serde::Serialize;

use crate::platform::{StoreError, Unreachable};

/// The result of this crate's calls.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and the next step, and holds no secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains it")]
pub enum Error {
    // The person.
    #[error("The email or password is wrong. Try again, or use your recovery code.")]
    WrongPassword,
    #[error("The email or recovery code is wrong. Only the newest code works.")]
    WrongRecoveryCode,
    #[error(transparent)]
    RecoveryCodeTypo(#[from] Typo),
    #[error(
        "A password needs at least {} characters. Choose a longer one.",
        limits::PASSWORD_MIN_CHARS
    )]
    PasswordTooShort,
    #[error("Enter the code from your authenticator app, or a backup code.")]
    TotpRequired,
    #[error("That code is wrong or already used. Wait for the next one, or use a backup code.")]
    WrongTotp,
    /// A wrong two-factor code too, with the same [`code`](Self::code).
    #[error(
        "That code fits a clock that is some minutes off. Set the clock on the device with your \
         authenticator, or use a backup code. If that clock is right, the server's is not."
    )]
    TotpClockOff,
    #[error("This server also asks for a code, which it has mailed to you. Enter it to go on.")]
    MailedCodeRequired,
    #[error("That mailed code is wrong, used or over an hour old. Check it, or ask for another.")]
    WrongMailedCode,
    #[error("Too many tries. Try again in {retry_after} s.")]
    Throttled { retry_after: u64 },
    #[error("This device's session has ended. Sign in again; your edits are kept.")]
    SignedOut,
    #[error("This device's copy was locked, removed or given a new key. Unlock again.")]
    Locked,

    // The item.
    #[error(
        "This item is {bytes} bytes, and the limit is {}. Shorten or split it.",
        limits::ITEM_BYTES
    )]
    ItemTooLarge { bytes: usize },
    #[error("This item cannot be saved: {0}.")]
    InvalidItem(String),
    #[error("There is no such item. It may have been deleted on another device.")]
    NotFound,
    #[error("{0}")]
    InvalidInput(String),

    // The space.
    #[error("That cannot be done: {0}.")]
    NotAllowed(Fault),
    #[error("This has to wait until an admin of the space has synced. Nothing is lost meanwhile.")]
    AwaitingAdmin,
    #[error("This space can only be read now. Copy it into a new one to go on.")]
    ReadOnly,
    #[error("This server has no spaces. Ask the operator to update it.")]
    NoSpaces,
    #[error("This server keeps no files. Ask the operator to update it.")]
    NoFiles,

    // The device.
    #[error(
        "This device has too little free memory to derive the key. Close other tabs or apps and \
         try again, or choose the low-memory cost."
    )]
    OutOfMemory,
    #[error(transparent)]
    Storage(#[from] StoreError),
    #[error(
        "This device holds a copy under a key that the server no longer has, as after a restore \
         from backup. Unlock with the password last used here and repair, or remove the copy."
    )]
    OtherKey,

    // The network.
    #[error("The server cannot be reached ({0}). Check the connection and try again.")]
    Offline(#[from] Unreachable),
    /// Being offline too, with the same [`code`](Self::code).
    #[error(
        "A file needs the server, which cannot be reached ({0}). Check the connection and try again; \
         the transfer goes on where it stopped."
    )]
    TransferCut(Unreachable),
    #[error(
        "The server's answer was lost, so the change may or may not have been made. Keep both the \
         old and the new password or recovery code until this device has reconnected."
    )]
    Unsettled,

    // The server.
    /// The server said no, in its own words.
    #[error("{detail}")]
    Refused { code: Code, detail: String },
    #[error("{0}")]
    ServerMisbehaved(Alarm),
    #[error(
        "The server is back on an earlier key. Repair needs the password and a new recovery code."
    )]
    RotationNeeded,
    #[error(
        "The server is newer than this program, and sent something that it cannot read. Update \
         Rimfrost here; nothing was changed."
    )]
    UpdateNeeded,
}

impl Error {
    /// A stable name for this error, the same as in the npm package.
    pub fn code(&self) -> &'static str {
        match self {
            Self::WrongPassword => "wrong_password",
            Self::WrongRecoveryCode => "wrong_recovery_code",
            Self::RecoveryCodeTypo(_) => "recovery_code_typo",
            Self::PasswordTooShort => "password_too_short",
            Self::TotpRequired => "totp_required",
            Self::WrongTotp | Self::TotpClockOff => "wrong_totp",
            Self::MailedCodeRequired => "mailed_code_required",
            Self::WrongMailedCode => "wrong_mailed_code",
            Self::Throttled { .. } => "throttled",
            Self::SignedOut => "signed_out",
            Self::Locked => "locked",
            Self::ItemTooLarge { .. } => "item_too_large",
            Self::InvalidItem(_) => "invalid_item",
            Self::NotFound => "not_found",
            Self::InvalidInput(_) => "invalid_input",
            Self::NotAllowed(_) => "not_allowed",
            Self::AwaitingAdmin => "awaiting_admin",
            Self::ReadOnly => "read_only",
            Self::NoSpaces => "no_spaces",
            Self::NoFiles => "no_files",
            Self::OutOfMemory => "out_of_memory",
            Self::Storage(_) => "storage",
            Self::OtherKey => "other_key",
            Self::Offline(_) | Self::TransferCut(_) => "offline",
            Self::Unsettled => "unsettled",
            Self::ServerMisbehaved(_) => "server_misbehaved",
            Self::RotationNeeded => "rotation_needed",
            Self::UpdateNeeded => "update_needed",
            Self::Refused { code, .. } => match code {
                Code::BadRequest => "invalid_input",
                Code::NotFound => "not_found",
                Code::EmailTaken => "email_taken",
                Code::HandleTaken => "handle_taken",
                Code::InviteRequired => "invite_required",
                Code::SignupsClosed => "signups_closed",
                Code::AccountDisabled => "account_disabled",
                Code::AccountFull => "account_full",
                _ => "refused",
            },
        }
    }

    pub(crate) fn is(&self, refusal: Code) -> bool {
        matches!(self, Self::Refused { code, .. } if *code == refusal)
    }

    /// Whether it is about the connection or the session, and not about one log.
    pub(crate) fn stops_all_logs(&self) -> bool {
        matches!(self, Self::Offline(_) | Self::SignedOut | Self::Locked)
    }

    /// Takes "not found" for an empty answer.
    pub(crate) fn unless_missing<T: Default>(self) -> Result<T> {
        if self.is(Code::NotFound) { Ok(T::default()) } else { Err(self) }
    }

    /// Whether the request may have taken effect all the same.
    pub(crate) fn leaves_doubt(&self) -> bool {
        matches!(self, Self::Offline(_) | Self::ServerMisbehaved(_) | Self::UpdateNeeded)
            || self.is(Code::Internal)
            || self.is(Code::Timeout)
    }
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        if fault == Fault::Newer { Self::UpdateNeeded } else { Self::NotAllowed(fault) }
    }
}

impl From<BadLink> for Error {
    fn from(bad: BadLink) -> Self {
        Self::InvalidInput(format!("That link cannot be used: {bad}."))
    }
}

impl From<AlarmKind> for Error {
    fn from(kind: AlarmKind) -> Self {
        Self::ServerMisbehaved(Alarm { kind, needs_rotation: false })
    }
}

/// The server's copy failed verification. The local copy is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
#[non_exhaustive]
pub struct Alarm {
    /// Which check failed.
    pub kind: AlarmKind,
    /// Whether [`Account::repair`](crate::Account::repair) will have to rotate the key.
    pub needs_rotation: bool,
}

/// The ways in which a server's answer can be false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains it")]
pub enum AlarmKind {
    #[error(
        "The server has rolled back: it offers an older copy than this device has already seen. \
         Nothing here was changed. If it was restored from a backup, repair puts your newer data back."
    )]
    RolledBack,
    #[error(
        "The server's history has forked from the one that this device has seen. Nothing here was \
         changed. If it was restored from a backup, repair merges the two."
    )]
    Forked,
    #[error(
        "The server's records are not those that your devices wrote: one was dropped, replayed, \
         swapped or altered. Nothing here was changed. Ask the operator; repair puts back what this \
         device has."
    )]
    RecordsAltered,
    #[error(
        "What the server sent was not sealed with your key, so it was altered or belongs to \
         another account. Nothing here was changed. Ask the operator to restore a backup."
    )]
    HeadUnreadable,
    #[error(
        "The server's answer breaks the protocol, or names an unsafe key-derivation cost. Nothing \
         here was changed. Check the address, and tell the operator."
    )]
    Malformed,
    #[error(
        "The server said that it made the change, but its own answers show that it did not. Keep \
         the earlier password and recovery code as well as the new, and tell the operator."
    )]
    ChangeDropped,
    #[error(
        "What the server sent for this space was not signed by a member with the right to. Nothing \
         here was changed. Tell the operator and the space's admins."
    )]
    Unsigned,
    #[error(
        "The server shows another list of members for this space than this device has accepted, and \
         the two are never merged. Nothing here was changed. Copy the space into a new one."
    )]
    RosterForked,
    #[error(
        "This space has keys in your name that are not yours. Ask an admin to remove you, and to \
         invite you anew."
    )]
    NoMemberKey,
    #[error(
        "What the server sent is not the file that was stored: it was altered, cut or reordered. \
         Ask the operator to put it back from a backup."
    )]
    FileAltered,
    #[error(
        "The server does not have this file. Ask the operator to put it back from a backup, or add \
         it again."
    )]
    FileMissing,
}
