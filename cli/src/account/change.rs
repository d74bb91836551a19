//! What a command does to items.

use rimfrost_client::{Error, Log, RecordId};
use rimfrost_vault::import::Found;
use rimfrost_vault::{Item, item};

use crate::items::{Entry, fields};

pub enum Change {
    Add(Vec<Item>),
    Import(Vec<Found>),
    /// `settled` names the fields that the person set, which ends any conflict in them.
    Update {
        seen: Entry,
        item: Item,
        settled: Vec<String>,
    },
    Trash(Entry),
    Restore(Entry),
    Delete(Entry),
}

impl Change {
    /// Returns the items that it touched.
    pub(super) async fn apply(&self, log: &Log) -> Result<Vec<RecordId>, Error> {
        match self {
            Self::Add(items) => log.put_many(items).await,
            Self::Import(items) => log.put_many(items).await,
            Self::Trash(entry) => log.trash(entry.id).await.map(|()| vec![entry.id]),
            Self::Restore(entry) => log.restore(entry.id).await.map(|()| vec![entry.id]),
            Self::Delete(entry) => log.delete(entry.id).await.map(|()| vec![entry.id]),
            Self::Update { seen, item, settled } => {
                let current = async |id| log.get(id).await.ok_or(Error::NotFound);
                let id = log.update(&current(seen.id).await?, item).await?;
                let was_in_conflict =
                    |field: &&str| fields::in_conflict(&seen.item).any(|f| f == field);
                for field in settled.iter().map(|f| fields::stored_name(f)).filter(was_in_conflict)
                {
                    let now = current(id).await?;
                    if now.conflicts.contains_key(field) {
                        let value = item.get(field).cloned().unwrap_or_default();
                        log.resolve(&now, field, &value).await?;
                    }
                }
                Ok(vec![id])
            }
        }
    }

    /// The item that it changes.
    pub(super) fn entry(&self) -> Option<&Entry> {
        match self {
            Self::Add(_) | Self::Import(_) => None,
            Self::Update { seen: entry, .. } | Self::Restore(entry) => Some(entry),
            Self::Trash(entry) | Self::Delete(entry) => Some(entry),
        }
    }

    /// The audit event, and the items that it concerns.
    pub(super) fn describe(&self) -> (&'static str, Vec<String>) {
        match self {
            Self::Add(items) => ("add", items.iter().map(|item| item::name(item).into()).collect()),
            Self::Import(items) => {
                ("add", items.iter().map(|found| item::name(&found.item()).into()).collect())
            }
            Self::Update { seen: entry, .. } | Self::Restore(entry) => {
                ("update", vec![entry.name().into()])
            }
            Self::Trash(entry) | Self::Delete(entry) => ("delete", vec![entry.name().into()]),
        }
    }
}
