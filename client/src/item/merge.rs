//! The three-way merge: field by field, with no trust in clocks, and no value dropped unseen.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rimfrost_shared::RecordId;

use super::document::SPILLED_FROM;
use super::kinds::{self, VISIBILITY, Visibility};
use super::{Document, Field, Text, lists};

/// What to save so that both sides survive. With neither text, theirs stands as it is.
#[derive(Default)]
pub struct Reconciled {
    pub merged: Option<Text>,
    /// Mine, for a record of its own, when the two do not fit in one.
    pub spilled: Option<Text>,
}

/// Reconciles two edits of record `id`. `base` is their last common text, or empty.
pub fn reconcile(id: RecordId, base: &Document, mine: &Document, theirs: &Document) -> Reconciled {
    let merged = merge(base, mine, theirs);
    if merged.says_the_same(theirs) {
        return Reconciled::default();
    }
    let visibility = merged.visibility();
    let fits = merged.has_room() || merged.says_the_same(mine);
    if let (true, Ok(text)) = (fits, merged.edited().into_text()) {
        return Reconciled { merged: Some(text), spilled: None };
    }
    let lowered = visibility < theirs.visibility();
    Reconciled {
        merged: lowered.then(|| marked(theirs, None, visibility)),
        spilled: Some(mine.spilled_from(id)),
    }
}

impl Document {
    /// This document, which fitted a record, as one that publishes nothing.
    pub fn into_private_text(self) -> Text {
        marked(&self, None, Visibility::Private)
    }

    pub fn is_spilled(&self) -> bool {
        self.fields.contains_key(SPILLED_FROM)
    }

    /// This document as a private record of its own, which names the one that it came from.
    pub fn spilled_from(&self, id: RecordId) -> Text {
        marked(self, Some(id), Visibility::Private)
    }
}

/// A document that fitted a record, with its origin and a lower visibility where they fit too.
fn marked(document: &Document, origin: Option<RecordId>, visibility: Visibility) -> Text {
    let mut marked = document.clone().edited();
    if let Some(id) = origin {
        marked.set(SPILLED_FROM, &id);
    }
    if document.is_activity() {
        marked.set(VISIBILITY, &visibility);
    }
    marked.into_text().unwrap_or_else(|_| {
        let mut bare = Document { versions: Vec::new(), ..document.clone() };
        bare.fields.retain(|name, _| name != VISIBILITY || !document.is_activity());
        // It may have been put in the trash since it fitted.
        let untrashed = Document { trashed: false, ..bare.clone() };
        bare.into_text().or_else(|_| untrashed.into_text()).expect("it is no larger than it was")
    })
}

fn merge(base: &Document, mine: &Document, theirs: &Document) -> Document {
    let mut merged = if theirs.says_the_same(base) || theirs.says_the_same(mine) {
        mine.clone()
    } else if mine.says_the_same(base) {
        theirs.clone()
    } else if mine.deleted {
        after_deletion(base, theirs)
    } else if theirs.deleted {
        after_deletion(base, mine)
    } else {
        merge_edits(base, mine, theirs)
    };
    merged.versions = interleave(&mine.versions, &theirs.versions);
    merged
}

/// An edit beats a delete. Putting it in the trash is no edit.
fn after_deletion(base: &Document, other: &Document) -> Document {
    let trashed = Document { trashed: true, deleted: false, ..base.clone() };
    if other.deleted || other.says_the_same(&trashed) {
        return Document { deleted: true, ..Document::default() };
    }
    merge_edits(base, &trashed, other)
}

fn merge_edits(base: &Document, mine: &Document, theirs: &Document) -> Document {
    let mut merged = Document {
        // An edit beats the trash, too.
        trashed: mine.trashed && theirs.trashed,
        conflicts: merge_conflicts(base, mine, theirs),
        ..Document::default()
    };
    let is_activity = mine.is_activity() || theirs.is_activity();
    for name in mine.fields.keys().chain(theirs.fields.keys()).collect::<BTreeSet<_>>() {
        let [base, mine, theirs] = [base, mine, theirs].map(|side| side.fields.get(name));
        let (kept, other) = merge_field(name, base, mine, theirs);
        merged.fields.extend(kept.map(|field| (name.clone(), field)));
        if !(is_activity && name == VISIBILITY) {
            merged.conflicts.entry(name.clone()).or_default().extend(other);
        }
    }
    if is_activity {
        kinds::merge_visibility(&mut merged, base, [mine, theirs]);
    }
    kinds::merge_dates(&mut merged);
    let fields = &merged.fields;
    merged.conflicts.retain(|name, others| {
        let mut seen = HashSet::new();
        others
            .retain(|other| !same(Some(other), fields.get(name)) && seen.insert(other.canonical()));
        !others.is_empty()
    });
    merged
}

/// The value that stands, and the other one if both sides changed it.
fn merge_field(
    name: &str,
    base: Option<&Field>,
    mine: Option<&Field>,
    theirs: Option<&Field>,
) -> (Option<Field>, Option<Field>) {
    if same(mine, base) || same(mine, theirs) {
        return (theirs.cloned(), None);
    }
    if same(theirs, base) {
        return (mine.cloned(), None);
    }
    let as_lists = kinds::members_of(name).and_then(|members| {
        let [base, mine, theirs] =
            [base, mine, theirs].map(|list| filled(list).map_or(Some(Vec::new()), Field::read));
        lists::merge(members, [&base.unwrap_or_default(), &mine?, &theirs?])
    });
    if let Some((kept, other)) = as_lists {
        return (Some(Field::new(&kept)), other.map(|other| Field::new(&other)));
    }
    // Theirs stays in view, since other devices show it already, unless it is blank.
    let (kept, other) = if filled(theirs).is_some() { (theirs, mine) } else { (mine, theirs) };
    (kept.cloned(), Some(filled(other).cloned().unwrap_or_else(|| Field::new(&()))))
}

fn merge_conflicts(
    base: &Document,
    mine: &Document,
    theirs: &Document,
) -> BTreeMap<String, Vec<Field>> {
    let merge_one = |name: &String| {
        let sides = [base, mine, theirs]
            .map(|side| side.conflicts.get(name).map_or(&[][..], Vec::as_slice));
        (name.clone(), lists::merge_sets(sides, Field::canonical))
    };
    mine.conflicts.keys().chain(theirs.conflicts.keys()).map(merge_one).collect()
}

/// Both lines of ancestors, the nearest of each first, since the list is cut short.
fn interleave(mine: &[String], theirs: &[String]) -> Vec<String> {
    let mut seen = HashSet::new();
    let pairs = (0..mine.len().max(theirs.len())).flat_map(|age| [mine.get(age), theirs.get(age)]);
    pairs.flatten().filter(|&id| seen.insert(id)).cloned().collect()
}

fn same(one: Option<&Field>, other: Option<&Field>) -> bool {
    filled(one) == filled(other)
}

fn filled(field: Option<&Field>) -> Option<&Field> {
    field.filter(|field| !field.is_empty())
}
