//! One sealed entry of the journal.
//!
//! Its text is postcard: whether it starts from nothing, its changes, and then the own log's trail.
//! A reader of format 1 stops before the trail, so a copy without spaces stays in that format.

use rimfrost_shared::keys::DataKey;

use crate::platform::{Entry, StoreError};
use crate::replica::{Change, Link};

pub struct Opened {
    /// Whether it starts from nothing, since a reader may have seen earlier entries.
    pub replaces: bool,
    pub changes: Vec<Change>,
}

pub fn seal<'a>(
    key: &DataKey,
    revision: u64,
    replaces: bool,
    changes: impl IntoIterator<Item = &'a Change>,
) -> Vec<u8> {
    let (mut body, mut trail) = (Vec::new(), Vec::<Link>::new());
    for change in changes {
        match change {
            Change::Passed(links) => trail.extend(links),
            // In the own log this comes only where the journal starts anew.
            Change::Rejoined => trail.clear(),
            change => body.push(change),
        }
    }
    let text = postcard::to_allocvec(&(replaces, body, trail));
    key.seal_local(revision, &text.expect("changes have known lengths"))
}

pub fn open(key: &DataKey, entry: Entry) -> Result<Opened, StoreError> {
    let text = key.open_local(entry.revision, entry.sealed).map_err(|_| damaged())?;
    let ((replaces, mut changes), rest): ((bool, Vec<Change>), _) =
        postcard::take_from_bytes(&text).map_err(|_| damaged())?;
    changes.extend(postcard::from_bytes(rest).map(Change::Passed));
    Ok(Opened { replaces, changes })
}

pub fn damaged() -> StoreError {
    StoreError(
        "This device's copy is damaged. Remove it from this device and sign in again.".to_owned(),
    )
}
