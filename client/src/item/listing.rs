//! The plain copy of a shared activity. It is derived from the record, so the two cannot disagree.

use rimfrost_shared::limits;
use rimfrost_shared::text::normalize_tag;
use rimfrost_shared::wire::{Audience, SharedFields};

use super::kinds::{ACTIVITY, Visibility};
use super::{Document, Text};
use crate::{Error, Result};

/// Refuses, as it is saved, an activity that the board would refuse.
pub fn check(document: &Document) -> Result<()> {
    let checked = shared_fields(document).as_ref().map_or(Ok(()), SharedFields::check);
    checked.map_err(|unlistable| Error::InvalidItem(unlistable.to_string()))
}

/// What the board shows of a text. A merge or another client may have taken it past the board's
/// limits, and that must not block the queue, so the copy is cut to fit.
pub fn of(text: &Text) -> Option<SharedFields> {
    if text.kind() != Some(ACTIVITY) {
        return None;
    }
    let cut = |text: &str, limit| text.chars().filter(|&c| c != '\0').take(limit).collect();
    let mut fields = shared_fields(&Document::of(text))?;
    fields.title = cut(&fields.title, limits::LISTING_TEXT_CHARS);
    fields.loc_label = fields.loc_label.map(|place| cut(&place, limits::LISTING_TEXT_CHARS));
    fields.tags.retain(|tag| *tag == cut(tag, limits::TAG_CHARS));
    fields.tags.truncate(limits::LISTING_TAGS);
    if fields.check().is_err() {
        (fields.loc_lat, fields.loc_lng) = (None, None);
    }
    Some(fields)
}

fn shared_fields(document: &Document) -> Option<SharedFields> {
    let visibility = match document.visibility() {
        _ if document.trashed || document.deleted => return None,
        Visibility::Private => return None,
        Visibility::Semi => Audience::Semi,
        Visibility::Public => Audience::Public,
    };
    let mut seen = std::collections::HashSet::new();
    let tags = document.read::<Vec<String>>("tags").unwrap_or_default();
    let tags = tags.iter().map(|tag| normalize_tag(tag));
    Some(SharedFields {
        visibility,
        title: document.read("title").unwrap_or_default(),
        tags: tags.filter(|tag| !tag.is_empty() && seen.insert(tag.clone())).collect(),
        loc_label: document.read("loc_label").filter(|place: &String| !place.is_empty()),
        loc_lat: document.read("loc_lat"),
        loc_lng: document.read("loc_lng"),
        scheduled_at: document.read("scheduled_at"),
    })
}
