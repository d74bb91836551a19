//! What is inside a record: checked as it opens, edited field by field, and merged.

mod choice;
mod document;
pub(crate) mod kinds;
pub(crate) mod listing;
mod lists;
mod merge;
#[cfg(test)]
mod merge_tests;
mod text;

use std::collections::BTreeMap;

pub(crate) use document::{Document, Field};
pub(crate) use merge::{Reconciled, reconcile};
use rimfrost_shared::RecordId;
use serde::Deserialize;
use serde_json::{Map, Value};
pub(crate) use text::Text;

/// An item, as this device has it now.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[non_exhaustive]
pub struct Item {
    /// The same on every device.
    pub id: RecordId,
    /// The item's own fields. `kind` says what it is.
    pub data: Map<String, Value>,
    /// In the trash, from which it can be restored.
    pub trashed: bool,
    /// By field, the other values that devices gave it at the same time. Null means cleared.
    pub conflicts: BTreeMap<String, Vec<Value>>,
    /// The item that this one was split from, when a merge did not fit one record.
    #[serde(default)]
    pub spilled_from: Option<RecordId>,
}

impl Item {
    /// Its fields with `trashed` and `conflicts`, for an export that
    /// [`Account::put`](crate::Account::put) takes back whole.
    pub fn into_object(self) -> Map<String, Value> {
        let mut object = self.data;
        if self.trashed {
            object.insert(document::TRASHED.to_owned(), true.into());
        }
        if !self.conflicts.is_empty() {
            object.insert(document::CONFLICTS.to_owned(), self.conflicts.into_iter().collect());
        }
        object
    }
}
