//! All that the engine knows of particular kinds and fields. Any other field merges whole, keeps no
//! history and is never published.

use std::collections::BTreeMap;

use rimfrost_shared::text::{is_reserved_kind, normalize_tag};
use serde::{Deserialize, Serialize};

use super::{Document, Field};

pub const VISIBILITY: &str = "visibility";
pub const HISTORY: &str = "history";
pub const FILES: &str = "files";
/// The one kind that can be published.
pub const ACTIVITY: &str = "activity";
/// The fields whose earlier values stand in the history under their own names.
pub const SECRETS: [&str; 2] = ["password", "recipe"];

/// The kinds that keep a history and have dates.
const IN_VAULT: [&str; 6] = ["login", "note", "derived", "card", "identity", "ssh_key"];

/// The kinds of the engine's own records are in no list.
pub const MEMBERSHIP: &str = "rimfrost:membership";
pub const SPACE_NAME: &str = "rimfrost:name";
pub const EXPOSURE: &str = "rimfrost:exposure";

/// Whether items of this kind are the engine's own. No list has them and no import should, though
/// an export by the first release may.
pub fn is_reserved(kind: &str) -> bool {
    is_reserved_kind(kind)
}

/// Another member must not choose what is derived from this account's seeds.
pub fn is_shareable(kind: &str) -> bool {
    !matches!(kind, "seed" | "derived")
}

/// How the members of a list are told apart, where they come and go one by one.
#[derive(Clone, Copy)]
pub enum Members {
    /// By all that they say.
    Plain(fn(&Field) -> String),
    /// By their `name`, so that one can be edited.
    Named,
}

pub fn members_of(field: &str) -> Option<Members> {
    fn tag(tag: &Field) -> String {
        tag.read().map_or_else(|| tag.canonical(), |tag: String| normalize_tag(&tag))
    }
    fn file(file: &Field) -> String {
        let id = file.read::<BTreeMap<String, Field>>().and_then(|mut file| file.remove("id"));
        id.as_ref().unwrap_or(file).canonical()
    }
    match field {
        FILES => Some(Members::Plain(file)),
        "tags" => Some(Members::Plain(tag)),
        "urls" | "passkeys" | HISTORY => Some(Members::Plain(Field::canonical)),
        "fields" => Some(Members::Named),
        _ => None,
    }
}

/// From the least visible up.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Visibility {
    #[default]
    Private,
    Semi,
    Public,
}

impl Document {
    pub fn is_activity(&self) -> bool {
        self.is_of(&[ACTIVITY])
    }

    /// Anything that is not plainly shared is private.
    pub fn visibility(&self) -> Visibility {
        self.read(VISIBILITY).filter(|_| self.is_activity()).unwrap_or_default()
    }

    pub fn kind(&self) -> String {
        self.read("kind").unwrap_or_default()
    }

    /// This item for another log, where what it once asked for publishes nothing.
    #[must_use]
    pub fn unpublished(mut self) -> Self {
        if self.is_activity() {
            self.set(VISIBILITY, &Visibility::Private);
            self.conflicts.remove(VISIBILITY);
        }
        self
    }

    /// Whether a value of this field that is not chosen goes to the history.
    pub fn keeps_history_of(&self, field: &str) -> bool {
        field != HISTORY && (SECRETS.contains(&field) || self.is_of(&IN_VAULT))
    }

    fn is_of(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind().as_str())
    }
}

/// Two dates of a vault's item are nothing to choose between: it was made at the earlier, and changed
/// at the later.
pub fn merge_dates(merged: &mut Document) {
    for (field, latest) in [("created_at", false), ("updated_at", true)] {
        let Some(others) = merged.conflicts.get(field).filter(|_| merged.is_of(&IN_VAULT)) else {
            continue;
        };
        let dates = others.iter().filter_map(Field::read::<i64>).chain(merged.read(field));
        if let Some(date) = if latest { dates.max() } else { dates.min() } {
            merged.set(field, &date);
            merged.conflicts.remove(field);
        }
    }
}

/// Each side of an activity wrote for its own audience, so the merge gets the smaller one. A side
/// that asked for a larger one is kept as a conflict, for the person to choose.
pub fn merge_visibility(merged: &mut Document, base: &Document, sides: [&Document; 2]) {
    let audience = |side: &Document| {
        if side.trashed && !merged.trashed { Visibility::Private } else { side.visibility() }
    };
    let lowest = audience(sides[0]).min(audience(sides[1]));
    for asked in sides.map(Document::visibility) {
        if asked > lowest && asked != base.visibility() {
            merged.conflicts.entry(VISIBILITY.to_owned()).or_default().push(Field::new(&asked));
        }
    }
    if merged.visibility() != lowest {
        merged.set(VISIBILITY, &lowest);
    }
}

/// One entry of the history: `{password}` or `{recipe}`, or else `{field, value}`.
pub fn earlier(field: &str, value: &Field, replaced_at: u64) -> Field {
    let mut entry = BTreeMap::from([("replaced_at", Field::new(&replaced_at))]);
    if SECRETS.contains(&field) {
        entry.insert(field, value.clone());
    } else {
        entry.extend([("field", Field::new(&field)), ("value", value.clone())]);
    }
    Field::new(&entry)
}

/// The value of `field` that an entry of the history holds.
pub fn earlier_value(entry: &Field, field: &str) -> Option<Field> {
    let mut entry: BTreeMap<String, Field> = entry.read()?;
    if SECRETS.contains(&field) {
        return entry.remove(field);
    }
    entry.remove("value").filter(|_| entry.get("field") == Some(&Field::new(&field)))
}
