//! The engine's errors as exit codes, in the command line's words where they differ.

use rimfrost_client::platform::StoreError;
use rimfrost_client::wire::Code;
use rimfrost_client::{AlarmKind, Error};

use crate::failure::{Exit, Failure};

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let advice = match &error {
            Error::ServerMisbehaved(alarm) if alarm.kind == AlarmKind::RosterForked => {
                "\n`rimfrost space copy` does that, and `rimfrost space forget` drops the old one."
            }
            Error::ServerMisbehaved(alarm) if is_repairable(alarm.kind) => {
                "\n`rimfrost sync --repair` repairs, and --offline reads a kept copy meanwhile."
            }
            Error::OtherKey => {
                "\n`rimfrost sync --repair` repairs, and `rimfrost logout` removes the copy."
            }
            Error::Refused { code: Code::AccountFull, .. } => {
                "\n`rimfrost list --unsent --all` shows what waits, and `rimfrost discard` gives it up."
            }
            Error::ReadOnly => " `rimfrost space copy` does that.",
            Error::UpdateNeeded => " --offline reads a kept copy meanwhile.",
            Error::Locked => " Another command did that: run this one again.",
            Error::Unsettled => " `rimfrost sync` will say which of them stands.",
            _ => "",
        };
        exit(&error).because(format!("{error}{advice}"))
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Exit::Storage.because(error)
    }
}

pub fn is_repairable(kind: AlarmKind) -> bool {
    use AlarmKind::*;
    !matches!(
        kind,
        Malformed | ChangeDropped | RosterForked | NoMemberKey | FileAltered | FileMissing
    )
}

fn exit(error: &Error) -> Exit {
    match error {
        Error::WrongPassword | Error::WrongRecoveryCode | Error::SignedOut => Exit::Denied,
        Error::TotpRequired | Error::WrongTotp | Error::TotpClockOff => Exit::Denied,
        Error::MailedCodeRequired | Error::WrongMailedCode => Exit::Denied,
        Error::Refused { code: Code::AccountDisabled, .. } => Exit::Denied,
        Error::Throttled { .. } => Exit::Throttled,
        Error::RecoveryCodeTypo(_) | Error::PasswordTooShort => Exit::BadInput,
        Error::ItemTooLarge { .. } | Error::InvalidItem(_) | Error::InvalidInput(_) => {
            Exit::BadInput
        }
        Error::Refused { code: Code::BadRequest, .. } => Exit::BadInput,
        Error::NotFound => Exit::NotFound,
        Error::Offline(_) | Error::TransferCut(_) | Error::Unsettled => Exit::Unreachable,
        Error::ServerMisbehaved(_) | Error::RotationNeeded | Error::OtherKey => Exit::Unverified,
        Error::Storage(_) => Exit::Storage,
        Error::AwaitingAdmin => Exit::Incomplete,
        _ => Exit::Failed,
    }
}
