//! An item that is being put together. Whatever is given to a draft lands somewhere in the item: a
//! value whose place is taken becomes a custom field.

use std::collections::BTreeSet;
use std::sync::Arc;

use rimfrost_shared::{limits::ITEM_BYTES, text::normalize_tag};
use serde_json::{Value, json};

use super::json::{Fields, text};
use super::table::{Role, meaning};
use super::{Attachment, Remark};
use crate::export::remainder::Remainder;
use crate::letters::bare;
use crate::passkey::{self, Passkey};
use crate::{Item, ItemKind, convert, dates, item, parts, url};

/// A name is repeated in every field below it, so its length is bounded.
const NAME_BYTES: usize = 200;

/// What only a login shows, and what it is called in another kind.
const SIGN_IN: [(&str, &str); 3] =
    [("username", "Username"), ("password", "Password"), ("totp", "One-time secret")];

#[derive(Default)]
pub struct Draft {
    /// Without one, it is a login if it has anything to sign in with, and else a note.
    pub kind: Option<ItemKind>,
    pub remarks: Vec<Remark>,
    pub files: Vec<File>,
    pub remainder: Option<Remainder>,
    item: Item,
    is_finished: bool,
    urls: Vec<String>,
    tags: BTreeSet<String>,
    tag_bytes: usize,
    /// Custom fields, each with the names by which it may be a part of the item's kind instead.
    fields: Vec<(Value, Vec<String>)>,
}

pub enum File {
    Here(Attachment),
    /// The files of the archive whose paths start so. With a name, the entry says that there is one.
    Beside {
        start: String,
        name: Option<String>,
    },
}

impl File {
    pub fn is_named(&self) -> bool {
        matches!(self, Self::Beside { name: Some(_), .. })
    }
}

impl Draft {
    pub fn of(kind: Option<ItemKind>) -> Self {
        Self { kind, ..Self::default() }
    }

    /// An item of Rimfrost's own, which is taken as it is.
    pub fn finished(item: Item) -> Self {
        Self { item, is_finished: true, ..Self::default() }
    }

    /// For a folder, a total or the like.
    pub fn no_item() -> Self {
        Self { remarks: vec![Remark::NoItem], ..Self::default() }
    }

    pub fn title(&mut self, title: &str) {
        self.text("title", "Title", title);
    }

    pub fn username(&mut self, username: &str) {
        self.text("username", "Username", username);
    }

    pub fn password(&mut self, password: &str) {
        self.text("password", "Password", password);
    }

    pub fn totp(&mut self, secret: &str) {
        self.text("totp", "One-time secret", secret);
    }

    pub fn notes(&mut self, notes: &str) {
        self.text("notes", "Notes", notes);
    }

    /// Sets one of the item's own texts. A second value for it becomes a custom field.
    pub fn text(&mut self, key: &str, label: &str, text: &str) {
        match self.get(key) {
            "" => item::set_text(&mut self.item, key, text),
            first if first == text => {}
            _ => self.field(label, text, true),
        }
    }

    pub fn get(&self, key: &str) -> &str {
        item::text(&self.item, key)
    }

    pub fn url(&mut self, url: &str) {
        self.urls.extend(Some(url.trim()).filter(|url| !url.is_empty()).map(Into::into));
    }

    pub fn tag(&mut self, tag: &str) {
        // Past this the item is refused as too large, and one entry may name a long folder many times.
        if self.tag_bytes <= ITEM_BYTES && self.tags.insert(normalize_tag(tag)) {
            self.tag_bytes += tag.trim().len();
        }
    }

    /// Sets `favorite`, `reprompt` or `trashed`.
    pub fn flag(&mut self, key: &str, on: bool) {
        self.item.extend(on.then(|| (key.into(), true.into())));
    }

    pub fn dates(&mut self, created: &Value, updated: &Value) {
        self.date("created_at", dates::read(created));
        self.date("updated_at", dates::read(updated));
    }

    pub fn date(&mut self, key: &str, seconds: Option<i64>) {
        self.item.extend(seconds.map(|seconds| (key.into(), seconds.into())));
    }

    /// Give the oldest first.
    pub fn earlier(&mut self, password: &str, replaced_at: Option<i64>) {
        if !password.is_empty() {
            let earlier = json!({ "password": password, "replaced_at": replaced_at.unwrap_or(0) });
            item::push(&mut self.item, "history", earlier);
        }
    }

    /// One that could not be read is kept as the fields of its `source`.
    pub fn passkey(&mut self, passkey: Option<Passkey>, source: &Value) {
        match passkey {
            Some(passkey) => passkey::add(&mut self.item, &passkey),
            None => {
                self.remarks.push(Remark::Passkey);
                self.flatten("passkey", source, true);
            }
        }
    }

    pub fn attach(&mut self, name: &str, content: Arc<Vec<u8>>) {
        self.files.push(File::Here(Attachment { name: name.into(), content }));
    }

    pub fn attach_from(&mut self, start: String, name: Option<&str>) {
        self.files.push(File::Beside { start, name: name.map(Into::into) });
    }

    /// Keeps another manager's bookkeeping, such as when an entry was last used, out of the way.
    pub fn detail(&mut self, name: &str, value: Value) {
        if !item::is_empty(&value)
            && let Value::Object(details) = self.item.entry("imported").or_insert(json!({}))
        {
            details.insert(bare(name), value);
        }
    }

    pub fn field(&mut self, name: &str, value: &str, hidden: bool) {
        self.part(&[], name, value, hidden);
    }

    /// A custom field as it is stored, even an empty one.
    pub fn whole_field(&mut self, field: Value) {
        self.fields.push((field, Vec::new()));
    }

    /// The part that one of `names` stands for, if the item's kind has it; else a custom field.
    pub fn part(&mut self, names: &[&str], label: &str, value: &str, hidden: bool) {
        if !value.is_empty() {
            let names = names.iter().map(|&name| name.into()).collect();
            self.fields.push((custom_field(label, value, hidden), names));
        }
    }

    /// A value whose label is all that tells what it is.
    pub fn labelled(&mut self, label: &str, value: &str, hidden: bool) {
        match meaning(label).map(|(role, _)| role) {
            Some(Role::Username) if !is_email(label) => self.text("username", label, value),
            Some(Role::Password) => self.text("password", label, value),
            Some(Role::Totp) => self.text("totp", label, value),
            Some(Role::Url) => self.url(value),
            _ => self.part(&[label], label, value, hidden),
        }
    }

    /// Every text in `value`: `{"number": …}` under `card` is the part `number`, or the field `card number`.
    pub fn flatten(&mut self, name: &str, value: &Value, hidden: bool) {
        self.flatten_as(name, name, value, hidden);
    }

    fn flatten_as(&mut self, key: &str, name: &str, value: &Value, hidden: bool) {
        let name = name[..name.floor_char_boundary(NAME_BYTES)].trim_start();
        match value {
            Value::Object(inner) => {
                inner.iter().for_each(|(key, value)| {
                    self.flatten_as(key, &format!("{name} {key}"), value, hidden)
                });
            }
            Value::Array(values) => {
                values.iter().for_each(|value| self.flatten_as(key, name, value, hidden))
            }
            value => self.part(
                &[&key[..key.floor_char_boundary(NAME_BYTES)]],
                name,
                &text(value),
                hidden,
            ),
        }
    }

    /// Keeps what an object has besides the `known` keys, so that a format's additions are not lost.
    pub fn rest(&mut self, object: &Value, known: &str) {
        let is_new = |key: &str| !known.split_whitespace().any(|known| known == key);
        object
            .members()
            .filter(|(key, _)| is_new(key))
            .for_each(|(key, value)| self.flatten(key, value, true));
    }

    pub fn finish(mut self) -> Item {
        if self.is_finished {
            return self.item;
        }
        if let ("", Some(url)) = (self.get("title"), self.urls.first()) {
            item::set_text(&mut self.item, "title", host_after_scheme(url).unwrap_or(url));
        }
        let kind = self.settle_kind();
        let Self { mut item, urls, tags, fields, remainder, .. } = self;
        item::set_text(&mut item, "kind", kind.as_str());
        item::set_list(&mut item, "urls", urls);
        item::set_tags(&mut item, tags);
        let favorite = item::is_favorite(&item);
        item::set_favorite(&mut item, favorite);
        for (field, names) in fields {
            if !names.iter().any(|name| place(&mut item, name, &field.text("value"))) {
                item::push(&mut item, "fields", field);
            }
        }
        if !item.contains_key("title") {
            let mut plain = parts::of(&item).iter().filter(|part| !part.secret);
            let title = plain.find_map(|part| item.get(part.key)).cloned();
            item::set(&mut item, "title", title.unwrap_or_default());
        }
        if kind == ItemKind::Note {
            item = convert::from_lines(&item).unwrap_or(item);
        }
        match remainder {
            Some(remainder) => remainder.over(item),
            None => item,
        }
    }

    fn settle_kind(&mut self) -> ItemKind {
        let has = |key: &str| self.item.contains_key(key);
        let signs_in =
            !self.urls.is_empty() || has("passkeys") || SIGN_IN.iter().any(|(key, _)| has(key));
        match self.kind {
            Some(kind) if !parts::of_kind(kind).is_empty() => {
                for (key, label) in SIGN_IN {
                    let value = self.item.remove(key).unwrap_or_default();
                    self.part(&[key], label, &text(&value), key != "username");
                }
                std::mem::take(&mut self.urls)
                    .iter()
                    .for_each(|url| self.field("Website", url, false));
                kind
            }
            _ if signs_in => ItemKind::Login,
            kind => kind.unwrap_or(ItemKind::Note),
        }
    }
}

pub fn custom_field(name: &str, value: &str, hidden: bool) -> Value {
    let mut field = json!({ "name": name, "value": value });
    if !hidden {
        field["hidden"] = false.into();
    }
    field
}

/// A login with no other username signs in with its email address.
fn place(item: &mut Item, name: &str, value: &str) -> bool {
    let is_wanted = ItemKind::of(item) == Some(ItemKind::Login) && !item.contains_key("username");
    if is_wanted && is_email(name) {
        item::set_text(item, "username", value);
        return true;
    }
    parts::place(item, name, value)
}

fn is_email(name: &str) -> bool {
    matches!(&*bare(name), "email" | "emailaddress" | "mail" | "epost")
}

/// An address with no scheme is its own title. Duplicates are known by their titles, so one file
/// must always give the same.
pub fn host_after_scheme(address: &str) -> Option<&str> {
    let (scheme, _) = address.split_once("://")?;
    url::host(address).filter(|_| !scheme.contains(['/', '?']))
}
