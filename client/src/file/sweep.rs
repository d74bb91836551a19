//! Telling the server which files are in use, which it cannot see for itself.

use std::collections::{BTreeMap, BTreeSet};

use rimfrost_shared::wire::{FileSweep, Files};
use rimfrost_shared::{FileId, RecordId};

use super::attachment::id_of;
use crate::account::Turn;
use crate::item::{Document, Text};
use crate::replica::Replica;
use crate::{Error, Log, Result};

/// How long the server's list is left alone while the same files are named.
const LOOK_EVERY_SECONDS: u64 = 60 * 60;
/// The ids that fit one request.
const BATCH: usize = 1_000;

/// What a replica's synced records name, so that a sweep need not walk through them all.
#[derive(Default)]
pub(crate) struct NamedFiles {
    by_record: BTreeMap<RecordId, Vec<FileId>>,
    /// A deleted item may have had files.
    has_deletions: bool,
}

/// The last sweep of a log that went through.
pub(crate) struct Swept {
    named: BTreeSet<FileId>,
    revision: u64,
    /// Unix seconds.
    at: u64,
}

impl Log {
    /// Follows a sync. If it fails, the next sync tries again, and no file is the worse for it.
    pub(crate) async fn sweep_files(&self, turn: &mut Turn) {
        let (now, local) = (self.account.seconds(), self.local().await);
        let (replica, revision) = (local.replica(self.id), local.revision());
        let is_recent = |swept: &&mut Swept| now.abs_diff(swept.at) < LOOK_EVERY_SECONDS;
        let last = turn.swept.get_mut(&self.id).filter(is_recent);
        let is_verified = replica.is_complete() && local.is_current(self.id);
        let may_write = self.check_writable(&local).is_ok();
        if !is_verified || !may_write || last.as_ref().is_some_and(|it| it.revision == revision) {
            return;
        }
        let Some(named) = named_in(replica) else { return };
        if let Some(same) = last.filter(|last| last.named == named) {
            same.revision = revision;
            return;
        }
        let mut sweep = FileSweep::default();
        // A record that does not open may name any file.
        let is_all_known = replica.unreadable().next().is_none();
        sweep.head = replica.head().map(|head| head.nonce).filter(|_| is_all_known);
        drop(local);
        if self.reconcile(sweep, &named).await.is_ok() && is_all_known {
            turn.swept.insert(self.id, Swept { named, revision, at: now });
        }
    }

    async fn reconcile(&self, mut sweep: FileSweep, named: &BTreeSet<FileId>) -> Result<()> {
        let route = self.files_route("");
        let files: Files = self.api().get(&route).await.or_else(Error::unless_missing)?;
        let mut wanted = files.released.into_iter().filter(|id| named.contains(id));
        let may_release = sweep.head.is_some();
        let mut unused = files.kept.into_iter().filter(|id| may_release && !named.contains(id));
        loop {
            // Reclaiming goes alone and first, since a head that has moved must not hold it up.
            sweep.reclaim = wanted.by_ref().take(BATCH).collect();
            if sweep.reclaim.is_empty() {
                sweep.release = unused.by_ref().take(BATCH).collect();
                if sweep.release.is_empty() {
                    return Ok(());
                }
            }
            self.api().tell(&route, &sweep).await?;
        }
    }
}

/// The files that any text names. `None` if nothing suggests that the log has ever had one.
fn named_in(replica: &Replica) -> Option<BTreeSet<FileId>> {
    let set_aside = replica.drafts().filter_map(|(_, json)| Text::parse(json.into()).ok());
    let unsent = replica.unsent_texts().map(|(_, text)| text.clone());
    let local: Vec<_> = unsent.chain(set_aside).filter_map(|text| ids_in(&text)).collect();
    let synced = &replica.files;
    let lists = synced.by_record.values().chain(&local);
    let is_relevant = synced.has_deletions || lists.clone().next().is_some();
    is_relevant.then(|| lists.flatten().copied().collect())
}

fn ids_in(text: &Text) -> Option<Vec<FileId>> {
    text.may_name_files().then(|| Document::of(text).files().iter().filter_map(id_of).collect())
}

impl NamedFiles {
    /// Takes a record's newest text.
    pub fn note(&mut self, id: RecordId, text: Option<&Text>) {
        self.has_deletions |= text.is_some_and(Text::is_deleted);
        self.by_record.remove(&id);
        self.by_record.extend(text.and_then(ids_in).map(|files| (id, files)));
    }
}
