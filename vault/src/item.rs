//! Reading and editing the fields of an item. An absent field is empty, and so is one of the wrong
//! type; setting a field to nothing removes it.

use std::collections::{BTreeSet, HashSet};

use rimfrost_shared::text::normalize_tag;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::{derived::Recipe, url};

/// An item as the engine stores it.
pub type Item = serde_json::Map<String, Value>;

/// What stands in for a secret, whatever its length.
pub const MASK: &str = "••••••••";

/// The kinds of item that this version knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Activity,
    Login,
    Note,
    /// A site whose password is computed from a seed.
    Derived,
    Seed,
}

impl Kind {
    pub fn of(item: &Item) -> Option<Self> {
        let kind = text(item, "kind");
        [Self::Activity, Self::Login, Self::Note, Self::Derived, Self::Seed]
            .into_iter()
            .find(|known| known.as_str() == kind)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Activity => "activity",
            Self::Login => "login",
            Self::Note => "note",
            Self::Derived => "derived",
            Self::Seed => "seed",
        }
    }
}

/// A password that an item had before.
#[derive(Clone, Deserialize, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Earlier {
    /// For a login.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "typescript", ts(optional))]
    pub password: Option<String>,
    /// For a derived site, whose passwords are never stored.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "typescript", ts(optional))]
    pub recipe: Option<Recipe>,
    #[serde(default)]
    pub replaced_at: i64,
}

/// A value, other than a password, that lost when a conflict was settled.
#[derive(Clone, Deserialize, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
#[non_exhaustive]
pub struct NotChosen {
    pub field: String,
    #[cfg_attr(feature = "typescript", ts(type = "Json"))]
    pub value: Value,
    pub replaced_at: i64,
}

pub fn new(kind: Kind) -> Item {
    Item::from_iter([("kind".into(), kind.as_str().into())])
}

pub fn text<'a>(item: &'a Item, key: &str) -> &'a str {
    item.get(key).and_then(Value::as_str).unwrap_or("")
}

/// A list of texts, such as `urls` or `tags`.
pub fn list<'a>(item: &'a Item, key: &str) -> Vec<&'a str> {
    array(item, key).iter().filter_map(Value::as_str).collect()
}

/// The custom fields, as names and values.
pub fn fields(item: &Item) -> Vec<(&str, &str)> {
    let fields = array(item, "fields").iter().filter_map(Value::as_object);
    fields.map(|field| (text(field, "name"), text(field, "value"))).collect()
}

/// Earlier passwords, newest first.
pub fn history(item: &Item) -> Vec<Earlier> {
    let entries = array(item, "history").iter().rev();
    let mut history: Vec<_> = entries.filter_map(|e| Earlier::deserialize(e).ok()).collect();
    history.retain(|earlier| earlier.password.is_some() || earlier.recipe.is_some());
    history.sort_by_key(|earlier| std::cmp::Reverse(earlier.replaced_at));
    history
}

/// The rest of an item's history, newest first.
pub fn not_chosen(item: &Item) -> Vec<NotChosen> {
    let entries = array(item, "history").iter().rev();
    let mut values: Vec<_> = entries.filter_map(|e| NotChosen::deserialize(e).ok()).collect();
    values.sort_by_key(|value| std::cmp::Reverse(value.replaced_at));
    values
}

pub fn is_trashed(item: &Item) -> bool {
    item.get("trashed") == Some(&Value::Bool(true))
}

/// What to call an item: its title, or the best that its other fields offer.
pub fn name(item: &Item) -> &str {
    let host = list(item, "urls").into_iter().find_map(url::host).unwrap_or("");
    [text(item, "title"), realm(item), host, text(item, "username")]
        .into_iter()
        .map(str::trim)
        .find(|name| !name.is_empty())
        .unwrap_or("Untitled")
}

/// A copy that is safe to show: every secret in it is [`MASK`].
pub fn masked(item: &Item) -> Item {
    let is_note = Kind::of(item) == Some(Kind::Note);
    let mut masked = item.clone();
    for (key, value) in &mut masked {
        mask(key, value, is_note);
    }
    masked
}

fn mask(key: &str, value: &mut Value, is_note: bool) {
    match (key, value) {
        (_, value) if is_empty(value) => {}
        ("password" | "totp" | "secret" | "value", value) => *value = MASK.into(),
        ("notes", value) if is_note => *value = MASK.into(),
        (_, Value::Array(values)) => values.iter_mut().for_each(|value| mask(key, value, is_note)),
        (_, Value::Object(inner)) => inner.iter_mut().for_each(|(k, v)| mask(k, v, is_note)),
        _ => {}
    }
}

pub fn set_text(item: &mut Item, key: &str, text: &str) {
    set(item, key, text.into());
}

/// Sets a list of texts, without blanks and repeats.
pub fn set_list(item: &mut Item, key: &str, texts: impl IntoIterator<Item = impl AsRef<str>>) {
    let mut seen = HashSet::new();
    let texts = texts.into_iter().map(|text| text.as_ref().trim().to_owned());
    set(item, key, texts.filter(|text| !text.is_empty() && seen.insert(text.clone())).collect());
}

/// Sets the tags, in their normal spelling and sorted.
pub fn set_tags(item: &mut Item, tags: impl IntoIterator<Item = impl AsRef<str>>) {
    let tags: BTreeSet<_> = tags.into_iter().map(|tag| normalize_tag(tag.as_ref())).collect();
    set_list(item, "tags", tags);
}

/// Sets the first custom field of this name, or adds one. An empty value removes it.
pub fn set_field(item: &mut Item, name: &str, value: &str) {
    let mut fields = array(item, "fields").to_vec();
    match (fields.iter().position(|field| field["name"] == name), value) {
        (Some(at), "") => drop(fields.remove(at)),
        (Some(at), _) => fields[at]["value"] = value.into(),
        (None, "") => {}
        (None, _) => fields.push(json!({ "name": name, "value": value })),
    }
    set(item, "fields", fields.into());
}

/// Sets the password, and keeps the one that it replaces in the history.
pub fn set_password(item: &mut Item, password: &str, now: i64) {
    let old = text(item, "password");
    if !old.is_empty() && old != password {
        let earlier = json!({ "password": old, "replaced_at": now });
        push(item, "history", earlier);
    }
    set_text(item, "password", password);
}

/// A derived site's realm.
pub fn realm(item: &Item) -> &str {
    item.get("recipe").and_then(|recipe| recipe["realm"].as_str()).unwrap_or("")
}

pub(crate) fn array<'a>(item: &'a Item, key: &str) -> &'a [Value] {
    item.get(key).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

pub fn set(item: &mut Item, key: &str, value: Value) {
    if is_empty(&value) {
        item.remove(key);
    } else {
        item.insert(key.into(), value);
    }
}

pub(crate) fn push(item: &mut Item, key: &str, value: Value) {
    match item.get_mut(key) {
        Some(Value::Array(values)) => values.push(value),
        _ => set(item, key, vec![value].into()),
    }
}

pub(crate) fn is_empty(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.is_empty(),
        Value::Array(values) => values.is_empty(),
        Value::Object(fields) => fields.is_empty(),
        Value::Bool(_) | Value::Number(_) => false,
    }
}

/// The items of one kind that are not in the trash, with their positions.
pub(crate) fn live<'a>(
    items: impl IntoIterator<Item = &'a Item>,
    kind: Kind,
) -> impl Iterator<Item = (usize, &'a Item)> {
    let items = items.into_iter().enumerate();
    items.filter(move |(_, item)| Kind::of(item) == Some(kind) && !is_trashed(item))
}
