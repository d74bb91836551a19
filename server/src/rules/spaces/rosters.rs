//! Replayed rosters. A long one takes a while to check, so that happens off the runtime's threads,
//! outside any transaction, and once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use rimfrost_shared::SpaceId;
use rimfrost_shared::space::{Entry, Roster};

use crate::lock;
use crate::rules::{Refusal, Result, Rules};
use crate::store::tables::Space;

/// Of all the rosters that are remembered: at most about 50 MB.
const REMEMBERED_ENTRIES: usize = 20_000;

#[derive(Default)]
pub struct Rosters(Mutex<HashMap<SpaceId, Arc<Roster>>>);

impl Rosters {
    pub(super) fn remember(&self, roster: &Arc<Roster>) {
        let mut known = lock(&self.0);
        if known.get(&roster.space()).is_some_and(|same| Arc::ptr_eq(same, roster)) {
            return;
        }
        if known.values().map(|roster| roster.steps().len()).sum::<usize>() > REMEMBERED_ENTRIES {
            known.clear();
        }
        known.insert(roster.space(), roster.clone());
    }
}

impl Rules {
    /// The roster that `space` was read with.
    pub(in crate::rules) async fn roster(&self, space: &Space) -> Result<Arc<Roster>> {
        let mut known = lock(&self.rosters.0).get(&space.id).cloned();
        if let Some(roster) = known.take_if(|roster| roster.newest() == space.newest_entry) {
            return Ok(roster);
        }
        loop {
            let from = known.as_ref().map_or(0, |roster| roster.steps().len() as u32);
            let entries = self
                .store
                .read()
                .await?
                .roster_entries(space.log, from, space.roster_length)
                .await?;
            match extended(space.id, known.take(), entries).await {
                Ok(roster) if roster.newest() == space.newest_entry => {
                    self.rosters.remember(&roster);
                    return Ok(roster);
                }
                // What was remembered is ahead, or from before a restore.
                _ if from > 0 => {}
                _ => return Err(Refusal::internal("a stored roster does not replay; run `check`")),
            }
        }
    }
}

/// A roster with more entries, or a new one from all of them.
pub(super) async fn extended(
    space: SpaceId,
    roster: Option<Arc<Roster>>,
    entries: Vec<Entry>,
) -> Result<Arc<Roster>> {
    if let (Some(roster), []) = (&roster, &entries[..]) {
        return Ok(roster.clone());
    }
    let replay = tokio::task::spawn_blocking(move || match roster {
        Some(roster) => roster.extend(&entries),
        None => Roster::replay(space, &entries),
    });
    Ok(Arc::new(replay.await.map_err(Refusal::internal)?.map_err(|bad| bad.fault)?))
}
