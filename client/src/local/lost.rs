//! Writing a copy anew from memory, after the store has lost it.

use super::{Local, LogId};
use crate::Result;
use crate::api::to_json;
use crate::platform::{Write, Written};
use crate::replica::{Change, Replica};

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
        anew.edit(|anew| {
            let changes = self.logs.all().flat_map(|(log, lost)| anew.plan_salvage(log, lost));
            Ok(((), Vec::from_iter(changes).into()))
        })
        .await?;
        anew.logs.count_changes_from(&self.logs);
        *self = anew;
        Ok(())
    }

    fn plan_salvage(&self, log: LogId, lost: &Replica) -> Vec<Change> {
        log.address(match self.replica(log) {
            here if log == LogId::Own || here.head().is_some() => here.plan_salvage(lost),
            _ => lost.snapshot(self.keeps_records()),
        })
    }

    async fn write_whole(&mut self, revision: u64) -> Result<Written> {
        let (profile, entry) = (self.profile.clone().born_at(revision), self.snapshot(revision));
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
