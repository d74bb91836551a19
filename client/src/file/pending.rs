//! What a device keeps of an unfinished upload: its id and key, among the own log's drafts.

use std::collections::BTreeMap;

use rimfrost_shared::{FileId, FileKey, RecordId, limits, random};
use serde::{Deserialize, Serialize};

use super::route::Route;
use crate::api::to_json;
use crate::local::Local;
use crate::replica::Change;
use crate::{Log, Result};

const DRAFT: &str = "rimfrost:uploads";

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Pending {
    pub id: FileId,
    pub key: FileKey,
    pub size: u64,
    /// Unix seconds.
    began: u64,
}

/// Says what an upload is for, so that the same call finds it again.
pub(super) struct Slot(String);

impl Log {
    pub(super) fn slot(&self, item: RecordId, name: &str) -> Slot {
        let space = self.space_id().map(|space| space.to_string());
        Slot(format!("{}/{item}/{name}", space.unwrap_or_default()))
    }

    /// The slot's unfinished upload if that is of this size, and otherwise a new one.
    pub(super) async fn pending_upload(&self, slot: &Slot, size: u64) -> Result<Pending> {
        let (now, earlier) = (self.account.seconds(), self.upload_at(slot).await);
        if let Some(same) = earlier.filter(|earlier| earlier.size == size) {
            return Ok(same);
        }
        self.abandon_upload(slot).await?;
        let new = Pending { id: FileId::random(), key: FileKey(random()), size, began: now };
        self.note_upload(slot, Some(&new)).await.and(Ok(new))
    }

    /// A finished file stays. If the server cannot be told, it drops the rest after a day.
    pub(super) async fn abandon_upload(&self, slot: &Slot) -> Result<()> {
        let Some(pending) = self.upload_at(slot).await else { return Ok(()) };
        let _ = Route::new(self, pending.id).abandon().await;
        self.forget_upload(slot).await
    }

    pub(super) async fn forget_upload(&self, slot: &Slot) -> Result<()> {
        self.note_upload(slot, None).await
    }

    async fn upload_at(&self, slot: &Slot) -> Option<Pending> {
        uploads(&*self.local().await, self.account.seconds()).remove(&slot.0)
    }

    async fn note_upload(&self, slot: &Slot, pending: Option<&Pending>) -> Result<()> {
        let plan = |local: &Local| {
            let mut all = uploads(local, self.account.seconds());
            all.remove(&slot.0);
            all.extend(pending.map(|pending| (slot.0.clone(), pending.clone())));
            let json = (!all.is_empty()).then(|| String::from_utf8_lossy(&to_json(&all)).into());
            Ok(((), vec![Change::Drafted(DRAFT.to_owned(), json)].into()))
        };
        self.local().await.edit(plan).await
    }
}

fn uploads(local: &Local, now: u64) -> BTreeMap<String, Pending> {
    let json = local.own_replica().draft(DRAFT).unwrap_or_default();
    let mut all: BTreeMap<String, Pending> = serde_json::from_str(json).unwrap_or_default();
    all.retain(|_, pending| now.abs_diff(pending.began) < limits::UPLOAD_SECONDS);
    all
}
