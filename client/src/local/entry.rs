//! One sealed entry of the journal.
//!
//! Its text is postcard: whether it starts from nothing, and its changes. What follows those is
//! for readers that know it; the first release's stop before it.

use rimfrost_shared::keys::DataKey;

use super::trail::Link;
use crate::platform::{Entry, StoreError};
use crate::replica::Change;

pub struct Opened {
    /// Whether it starts from nothing, since a reader may have seen earlier entries.
    pub replaces: bool,
    pub changes: Vec<Change>,
    pub trail: Vec<Link>,
}

pub fn seal(
    key: &DataKey,
    revision: u64,
    replaces: bool,
    changes: &[Change],
    trail: &[Link],
) -> Vec<u8> {
    let text = postcard::to_allocvec(&(replaces, changes, trail));
    key.seal_local(revision, &text.expect("changes have known lengths"))
}

pub fn open(key: &DataKey, entry: Entry) -> Result<Opened, StoreError> {
    let text = key.open_local(entry.revision, entry.sealed).map_err(|_| damaged())?;
    let ((replaces, changes), rest) = postcard::take_from_bytes(&text).map_err(|_| damaged())?;
    Ok(Opened { replaces, changes, trail: postcard::from_bytes(rest).unwrap_or_default() })
}

pub fn damaged() -> StoreError {
    StoreError(
        "This device's copy is damaged. Remove it from this device and sign in again.".to_owned(),
    )
}
