//! Reading and editing the fields of an item. An absent field is empty, and so is one of the wrong
//! type; setting a field to nothing removes it.

use std::collections::{BTreeSet, HashSet};

use rimfrost_shared::text::normalize_tag;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[allow(deprecated)]
pub use crate::compat::Kind;
use crate::{derived::Recipe, parts, url};

/// An item as the engine stores it.
pub type Item = serde_json::Map<String, Value>;

/// What stands in for a secret, whatever its length.
pub const MASK: &str = "••••••••";

/// Imports by the first release marked a favourite with this tag.
const FAVORITE_TAG: &str = "favorite";

/// The kinds of item that this version knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ItemKind {
    Activity,
    Login,
    Note,
    /// A site whose password is computed from a seed.
    Derived,
    Seed,
    Card,
    Identity,
    SshKey,
}

impl ItemKind {
    pub fn of(item: &Item) -> Option<Self> {
        Self::named(text(item, "kind"))
    }

    pub fn named(name: &str) -> Option<Self> {
        use ItemKind::*;
        let all = [Activity, Login, Note, Derived, Seed, Card, Identity, SshKey];
        all.into_iter().find(|known| known.as_str() == name)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Activity => "activity",
            Self::Login => "login",
            Self::Note => "note",
            Self::Derived => "derived",
            Self::Seed => "seed",
            Self::Card => "card",
            Self::Identity => "identity",
            Self::SshKey => "ssh_key",
        }
    }

    /// Whether the vault lists it, with a title, notes, tags, custom fields and dates.
    pub fn is_listed(self) -> bool {
        !matches!(self, Self::Activity | Self::Seed)
    }
}

/// A value that a person has added under a name of their own.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CustomField<'a> {
    pub name: &'a str,
    pub value: &'a str,
    /// True unless the field says otherwise.
    pub hidden: bool,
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

pub fn new(kind: impl Into<ItemKind>) -> Item {
    Item::from_iter([("kind".into(), kind.into().as_str().into())])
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
    custom_fields(item).map(|field| (field.name, field.value)).collect()
}

pub fn custom_fields(item: &Item) -> impl Iterator<Item = CustomField<'_>> {
    array(item, "fields").iter().filter_map(Value::as_object).map(|field| CustomField {
        name: text(field, "name"),
        value: text(field, "value"),
        hidden: field.get("hidden") != Some(&Value::Bool(false)),
    })
}

/// The tags, less the one that only marks a favourite.
pub fn tags(item: &Item) -> Vec<&str> {
    list(item, "tags").into_iter().filter(|&tag| tag != FAVORITE_TAG).collect()
}

pub fn is_favorite(item: &Item) -> bool {
    item.get("favorite") == Some(&Value::Bool(true)) || list(item, "tags").contains(&FAVORITE_TAG)
}

/// Whether an app asks for the account's password before it shows the item.
pub fn reprompts(item: &Item) -> bool {
    // The first release kept Bitwarden's setting among its bookkeeping.
    let imported = item.get("imported").map_or(&Value::Null, |details| &details["reprompt"]);
    item.get("reprompt") == Some(&Value::Bool(true)) || *imported == 1 || *imported == "1"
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
    let is_note = ItemKind::of(item) == Some(ItemKind::Note);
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
        (key, value) if parts::is_secret(key) => *value = MASK.into(),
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

/// Makes the custom fields of this name hidden or plain.
pub fn set_hidden(item: &mut Item, name: &str, hidden: bool) {
    let fields = item.get_mut("fields").and_then(Value::as_array_mut).into_iter().flatten();
    for field in fields.filter_map(Value::as_object_mut).filter(|f| text(f, "name") == name) {
        set(field, "hidden", (!hidden).then_some(false).into());
    }
}

pub fn set_favorite(item: &mut Item, favorite: bool) {
    if list(item, "tags").contains(&FAVORITE_TAG) {
        let others = tags(item).into();
        set(item, "tags", others);
    }
    set_flag(item, "favorite", favorite);
}

pub fn set_reprompt(item: &mut Item, reprompt: bool) {
    if let Some(Value::Object(details)) = item.get_mut("imported") {
        details.remove("reprompt");
    }
    set_flag(item, "reprompt", reprompt);
}

fn set_flag(item: &mut Item, key: &str, on: bool) {
    set(item, key, on.then_some(true).into());
}

/// A new item with the same values. It has no past, and no passkeys or files, which stay with one.
pub fn duplicate(item: &Item, now: i64) -> Item {
    const OWN: [&str; 8] = [
        "conflicts",
        "files",
        "history",
        "imported",
        "passkeys",
        "spilled_from",
        "trashed",
        "versions",
    ];
    let mut copy = item.clone();
    copy.retain(|key, _| !OWN.contains(&key.as_str()));
    set_flag(&mut copy, "reprompt", reprompts(item));
    set_text(&mut copy, "title", &format!("{} (copy)", name(item)));
    set(&mut copy, "password_changed_at", crate::dates::password_changed(item).into());
    crate::dates::stamp_new(&mut copy, now);
    copy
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
    kind: ItemKind,
) -> impl Iterator<Item = (usize, &'a Item)> {
    let items = items.into_iter().enumerate();
    items.filter(move |(_, item)| ItemKind::of(item) == Some(kind) && !is_trashed(item))
}
