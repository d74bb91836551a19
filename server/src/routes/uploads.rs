//! Room for pushes while their bodies arrive, so that unfinished ones cannot fill the memory.

use axum::body::{Body, HttpBody};
use rimfrost_shared::limits::{BODY_BYTES, COMMIT_BODY_BYTES};
use rimfrost_shared::wire::Code;

use crate::rules::{Ration, Refusal, Result, Share};
use crate::store::tables::AccountKey;

const PUSHES_OF_AN_ACCOUNT: usize = 32;
const BYTES_OF_AN_ACCOUNT: usize = 2 * COMMIT_BODY_BYTES;
const BYTES_IN_ALL: usize = 16 * COMMIT_BODY_BYTES;

pub struct Uploads {
    pushes: Ration<AccountKey>,
    bytes: Ration<AccountKey>,
    all_bytes: Ration<()>,
}

/// Hold it until the push is answered.
pub struct Room {
    _place: Share<AccountKey>,
    _bytes: Option<(Share<AccountKey>, Share<()>)>,
}

impl Uploads {
    pub fn new() -> Self {
        Self {
            pushes: Ration::new(PUSHES_OF_AN_ACCOUNT),
            bytes: Ration::new(BYTES_OF_AN_ACCOUNT),
            all_bytes: Ration::new(BYTES_IN_ALL),
        }
    }

    pub fn admit(&self, account: AccountKey, body: &Body) -> Result<Room> {
        let too_many = || {
            let detail = "This account has too many pushes under way. Let them finish first.";
            Refusal::new(Code::RateLimited, detail).retry_after(1)
        };
        let busy = || {
            Refusal::new(Code::Unavailable, "Too many large pushes are under way. Try again soon.")
                .retry_after(5)
        };
        let place = self.pushes.take(account, 1).ok_or_else(too_many)?;
        let announced = body.size_hint().upper().and_then(|size| usize::try_from(size).ok());
        let bytes = match announced.unwrap_or(COMMIT_BODY_BYTES) {
            // An ordinary edit gets in whatever others do, and one past the limit is never read.
            size if size <= BODY_BYTES || size > COMMIT_BODY_BYTES => None,
            size => Some((
                self.bytes.take(account, size).ok_or_else(too_many)?,
                self.all_bytes.take((), size).ok_or_else(busy)?,
            )),
        };
        Ok(Room { _place: place, _bytes: bytes })
    }
}
