use std::borrow::Cow;

use rimfrost_shared::wire::{Code, Reason};

use crate::store;
use crate::store::shelf::ShelfError;

pub type Result<T, E = Refusal> = std::result::Result<T, E>;

/// Why a request was not carried out.
#[derive(Debug)]
pub struct Refusal {
    pub code: Code,
    pub reason: Option<Reason>,
    /// The cause and the next step, for the caller. It never quotes the request.
    pub detail: Cow<'static, str>,
    /// Seconds.
    pub retry_after: Option<u64>,
    /// For the operator alone.
    pub cause: Option<String>,
}

impl Refusal {
    pub fn new(code: Code, detail: impl Into<Cow<'static, str>>) -> Self {
        Self { code, reason: None, detail: detail.into(), retry_after: None, cause: None }
    }

    pub fn bad(detail: impl Into<Cow<'static, str>>) -> Self {
        Self::new(Code::BadRequest, detail)
    }

    pub fn stale(detail: &'static str) -> Self {
        Self::new(Code::Stale, detail)
    }

    pub fn no_session() -> Self {
        Self::new(Code::NoSession, "There is no session, or it has ended. Sign in again.")
    }

    pub fn bad_cursor() -> Self {
        Self::bad("The cursor is not one that this server gave. Start again without one.")
    }

    pub fn internal(cause: impl ToString) -> Self {
        let detail = "The server failed. Its operator can find the cause in the log.";
        Self { cause: Some(cause.to_string()), ..Self::new(Code::Internal, detail) }
    }

    pub fn because(self, reason: Reason) -> Self {
        Self { reason: Some(reason), ..self }
    }

    pub fn retry_after(self, seconds: u64) -> Self {
        Self { retry_after: Some(seconds), ..self }
    }
}

impl From<ShelfError> for Refusal {
    fn from(error: ShelfError) -> Self {
        let refusal = match error {
            ShelfError::Full => store::Error::Full.into(),
            ShelfError::Unavailable(_) => {
                Self::new(Code::Unavailable, "The server cannot reach its files. Try again soon.")
                    .retry_after(1)
            }
        };
        Self { cause: Some(error.to_string()), ..refusal }
    }
}

impl From<store::Error> for Refusal {
    fn from(error: store::Error) -> Self {
        use store::Error::{Closed, Damaged, Duplicate, Full, Interrupted, Other, Unavailable};

        let refusal = match error {
            Full => Self::new(
                Code::StorageFull,
                "The server's disk is full, so nothing was stored. Ask its operator to make room.",
            ),
            Unavailable(_) | Closed | Interrupted => {
                Self::new(Code::Unavailable, "The server cannot use its database. Try again soon.")
                    .retry_after(1)
            }
            Duplicate => {
                return Self::new(Code::Conflict, "Another request got there first. Try again.");
            }
            Damaged | Other(_) => return Self::internal(error),
        };
        Self { cause: Some(error.to_string()), ..refusal }
    }
}
