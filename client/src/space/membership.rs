//! The record in an account's own log that says that it is in a space. The server can neither add one
//! nor show a roster from before the entry that it names. It holds no secret.

use std::collections::BTreeSet;

use rimfrost_shared::wire::Request;
use rimfrost_shared::{EntryHash, RecordId, SpaceId};

use crate::Result;
use crate::item::kinds::MEMBERSHIP;
use crate::item::{Document, Field};
use crate::local::{Local, LogId};
use crate::replica::Change;

#[derive(Clone, Default, PartialEq)]
pub struct Membership {
    /// The roster must have all of these. There is one, unless a merge or a duplicate left others.
    pub entries: Vec<EntryHash>,
    /// The space's name, for when its records are not at hand.
    pub title: String,
    /// The request to join, until it is granted.
    pub request: Option<Request>,
    pub leaving: bool,
    /// The person wants no device to keep the space, though no entry has ended it.
    pub forgotten: bool,
}

impl Local {
    pub fn membership(&self, space: SpaceId) -> Option<Membership> {
        let mut all: Option<Membership> = None;
        for (_, record) in self.membership_records(space) {
            let all = all.get_or_insert_default();
            let others = record.conflicts.get("entry").into_iter().flatten();
            all.entries.extend(
                record
                    .fields
                    .get("entry")
                    .into_iter()
                    .chain(others)
                    .filter_map(Field::read::<EntryHash>),
            );
            all.title = record.read("title").unwrap_or_default();
            all.request = record.read("request").or(all.request.take());
            all.leaving |= record.read("leaving") == Some(true);
            all.forgotten |= record.read("forgotten") == Some(true);
        }
        all
    }

    pub fn is_in(&self, space: SpaceId) -> bool {
        let has_copy = self.replica(LogId::Space(space)).shared().is_some();
        self.membership(space).map_or(has_copy, |membership| !membership.forgotten)
    }

    pub fn has_spaces(&self) -> bool {
        self.logs().spaces().next().is_some()
            || self.own_replica().reserved(MEMBERSHIP).next().is_some()
    }

    /// Those that a membership names, and those of which this device has a copy.
    pub fn spaces_to_tend(&self) -> BTreeSet<SpaceId> {
        let records = self.own_replica().reserved(MEMBERSHIP).map(|(_, text)| Document::of(text));
        let kept = records.filter(|record| record.read("forgotten") != Some(true));
        kept.filter_map(|record| record.read("space")).chain(self.logs().spaces()).collect()
    }

    /// Plans making `wanted` the one membership of a space, or leaving none.
    pub fn plan_membership(
        &self,
        space: SpaceId,
        wanted: Option<&Membership>,
    ) -> Result<Vec<Change>> {
        if self.membership(space).as_ref() == wanted {
            return Ok(Vec::new());
        }
        let own = self.own_replica();
        let mut ids = self.membership_records(space).into_iter().map(|(id, _)| id);
        let mut changes = Vec::new();
        if let Some(wanted) = wanted {
            let id = ids.next().unwrap_or_else(RecordId::random);
            changes.push(own.plan_overwrite(id, wanted.to_record(space))?);
        }
        for id in ids {
            changes.extend(own.plan_delete(id)?);
        }
        Ok(changes)
    }

    /// In the order of their ids, so that all devices keep the same one.
    fn membership_records(&self, space: SpaceId) -> Vec<(RecordId, Document)> {
        let spelled = space.to_string();
        let likely =
            self.own_replica().reserved(MEMBERSHIP).filter(|(_, it)| it.json().contains(&spelled));
        let mut records: Vec<_> = likely.map(|(id, text)| (id, Document::of(text))).collect();
        records.retain(|(_, record)| record.read("space") == Some(space));
        records.sort_by_key(|(id, _)| *id);
        records
    }
}

impl Membership {
    pub fn at(entry: EntryHash) -> Self {
        Self { entries: vec![entry], ..Self::default() }
    }

    fn to_record(&self, space: SpaceId) -> Document {
        let mut record = Document::default();
        record.set("kind", &MEMBERSHIP);
        record.set("space", &space);
        record.set("title", &self.title);
        if let [entry, others @ ..] = &self.entries[..] {
            record.set("entry", entry);
            if !others.is_empty() {
                record
                    .conflicts
                    .insert("entry".to_owned(), others.iter().map(Field::new).collect());
            }
        }
        self.request.iter().for_each(|request| record.set("request", request));
        for (name, is_set) in [("leaving", self.leaving), ("forgotten", self.forgotten)] {
            if is_set {
                record.set(name, &true);
            }
        }
        record
    }
}
