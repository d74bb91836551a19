//! Writing a copy anew from memory, after the store has lost it.

use super::{Local, StoredProfile, entry};
use crate::api::to_json;
use crate::platform::{Write, Written};
use crate::{Result, Retention};

impl Local {
    pub async fn store_again(&mut self, now: u64) -> Result<()> {
        let stored = loop {
            if let Some(stored) = self.store.read(self.key.account(), 0).await? {
                break stored;
            }
            if self.write_whole(now.max(self.revision + 1)).await? == Written::Done {
                return Ok(());
            }
        };
        let mut anew = Self::open(self.store.clone(), self.retention, self.key.clone(), stored)?;
        if anew.profile.born == self.profile.born {
            return self.catch_up().await;
        }
        // Another tab was first, and may not have had all that this one has.
        anew.edit(|anew| Ok(((), anew.replica.plan_salvage(&self.replica).into()))).await?;
        let ids = self.replica.texts().chain(anew.replica.texts()).map(|(id, _)| id);
        anew.before = ids.map(|id| (id, self.replica.text(id).cloned())).collect();
        *self = anew;
        Ok(())
    }

    async fn write_whole(&mut self, revision: u64) -> Result<Written> {
        let profile = StoredProfile::born_at(self.profile.clone(), revision);
        let snapshot = self.replica.snapshot(self.retention == Retention::Everything);
        let entry = entry::seal(&self.key, revision, true, &snapshot, self.trail.links());
        let (bytes, json) = (entry.len(), Some(to_json(&profile)));
        let write =
            Write { expected: None, revision, profile: json, entry: Some(entry), replaces: true };
        let written = self.store.write(self.key.account(), write).await?;
        if written == Written::Done {
            (self.profile, self.revision) = (profile, revision);
            self.count(true, bytes);
        }
        Ok(written)
    }
}
