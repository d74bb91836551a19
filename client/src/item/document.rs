//! A text split into its fields, each kept as the JSON that it was written in.

use std::collections::BTreeMap;

use rimfrost_shared::{RecordId, limits};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use super::text::Nonsense;
use super::{Item, Text};
use crate::api::to_json;
use crate::{Error, Result};

const VERSIONS: &str = "versions";
const DELETED: &str = "deleted";
pub(super) const TRASHED: &str = "trashed";
pub(super) const CONFLICTS: &str = "conflicts";
pub(super) const SPILLED_FROM: &str = "spilled_from";
const ENGINE_FIELDS: [&str; 5] = [VERSIONS, DELETED, TRASHED, CONFLICTS, SPILLED_FROM];

/// A version id has 72 random bits.
const VERSION_CHARS: usize = 12;

#[derive(Clone, Default)]
pub struct Document {
    pub fields: BTreeMap<String, Field>,
    pub conflicts: BTreeMap<String, Vec<Field>>,
    pub trashed: bool,
    pub deleted: bool,
    /// This edit's id, then its ancestors'.
    pub versions: Vec<String>,
}

impl Document {
    pub fn of(text: &Text) -> Self {
        Self::from_fields(serde_json::from_str(text.json()).expect("a text is a JSON object"))
    }

    /// What a caller wants saved. It may bring `trashed` and `conflicts`, as an export does.
    pub fn from_data(data: &impl Serialize) -> Result<Self> {
        let not_an_object = |_| Error::InvalidItem(Nonsense.to_string());
        let json = serde_json::to_vec(data).map_err(not_an_object)?;
        if json.len() > limits::ITEM_BYTES {
            return Err(Error::ItemTooLarge { bytes: json.len() });
        }
        let fields: BTreeMap<String, Field> =
            serde_json::from_slice(&json).map_err(not_an_object)?;
        let claimed = [VERSIONS, DELETED].into_iter().find(|&name| fields.contains_key(name));
        let document = Self::from_fields(fields);
        let misused =
            [TRASHED, CONFLICTS].into_iter().find(|&name| document.fields.contains_key(name));
        match claimed.or(misused) {
            Some(name) => {
                Err(Error::InvalidItem(format!("sync uses the field `{name}`; rename yours")))
            }
            None => Ok(document),
        }
    }

    /// An item as its caller last saw it.
    pub fn from_item(item: &Item) -> Self {
        let object = item.clone().into_object();
        Self::from_fields(
            object.iter().map(|(name, value)| (name.clone(), Field::new(value))).collect(),
        )
    }

    /// An engine's field of the wrong type is some other client's, and passes through as it is.
    fn from_fields(mut fields: BTreeMap<String, Field>) -> Self {
        fn take<T: DeserializeOwned + Default>(
            fields: &mut BTreeMap<String, Field>,
            name: &str,
        ) -> T {
            let value = fields.get(name).and_then(Field::read);
            value.inspect(|_| drop(fields.remove(name))).unwrap_or_default()
        }
        Self {
            conflicts: take(&mut fields, CONFLICTS),
            trashed: take(&mut fields, TRASHED),
            deleted: take(&mut fields, DELETED),
            versions: take(&mut fields, VERSIONS),
            fields,
        }
    }

    pub fn into_item(self, id: RecordId) -> Item {
        let values = |fields: Vec<Field>| fields.iter().map(Field::value).collect();
        let own = self.fields.iter().filter(|(name, _)| !ENGINE_FIELDS.contains(&name.as_str()));
        Item {
            id,
            data: own.map(|(name, field)| (name.clone(), field.value())).collect(),
            trashed: self.trashed,
            spilled_from: self.read(SPILLED_FROM),
            conflicts: self.conflicts.into_iter().map(|(name, all)| (name, values(all))).collect(),
        }
    }

    /// Takes from `stored` what a caller's copy cannot hold: the engine's fields, and the exact
    /// spelling of values that the caller left alone, such as integers beyond 2⁵³.
    pub fn restore_spelling(&mut self, stored: &Self) {
        for (name, field) in &stored.fields {
            let is_copy = |own: &Field| own == field || *own == field.through_javascript();
            if ENGINE_FIELDS.contains(&name.as_str()) || self.fields.get(name).is_some_and(is_copy)
            {
                self.fields.insert(name.clone(), field.clone());
            }
        }
    }

    pub fn read<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.fields.get(name)?.read()
    }

    pub fn set(&mut self, name: &str, value: &impl Serialize) {
        self.fields.insert(name.to_owned(), Field::new(value));
    }

    /// Whether the two differ in nothing but their versions.
    pub fn says_the_same(&self, other: &Self) -> bool {
        (self.trashed, self.deleted) == (other.trashed, other.deleted)
            && self.fields == other.fields
            && self.conflicts == other.conflicts
    }

    /// Whether nothing is lost if this takes the place of `other`.
    pub fn holds_all_of(&self, other: &Self) -> bool {
        let mut fields = other.fields.iter().filter(|(name, _)| *name != SPILLED_FROM);
        self.conflicts == other.conflicts
            && fields.all(|(name, field)| self.fields.get(name) == Some(field))
    }

    pub fn descends_from(&self, other: &Self) -> bool {
        other.versions.first().is_some_and(|id| self.versions.iter().skip(1).any(|own| own == id))
    }

    /// Makes this a new edit, descending from the versions that it holds.
    #[must_use]
    pub fn edited(mut self) -> Self {
        let mut id = RecordId::random().to_string();
        id.truncate(VERSION_CHARS);
        self.versions.insert(0, id);
        self.versions.truncate(limits::VERSIONS);
        self
    }

    /// Forgets ancestors until the text fits `bytes`, if that is enough.
    #[must_use]
    pub fn squeezed_into(mut self, bytes: usize) -> Self {
        let mut excess = self.json().len().saturating_sub(bytes);
        while let ([_, .., oldest], 1..) = (self.versions.as_slice(), excess) {
            excess = excess.saturating_sub(oldest.len() + r#","""#.len());
            self.versions.pop();
        }
        self
    }

    pub fn into_text(self) -> Result<Text> {
        let mut json = self.json();
        if json.len() > limits::RECORD_TEXT_BYTES {
            json = self.squeezed_into(limits::RECORD_TEXT_BYTES).json();
        }
        if json.len() > limits::RECORD_TEXT_BYTES {
            return Err(Error::ItemTooLarge { bytes: json.len() });
        }
        Text::parse(json).map_err(|nonsense| Error::InvalidItem(nonsense.to_string()))
    }

    /// Whether there is room left to trash it and to give it a version.
    pub fn has_room(&self) -> bool {
        to_json(&self.fields).len() + to_json(&self.conflicts).len() <= limits::ITEM_BYTES + 2
    }

    fn json(&self) -> Vec<u8> {
        let engine = [
            (!self.conflicts.is_empty()).then(|| (CONFLICTS, Field::new(&self.conflicts))),
            self.trashed.then(|| (TRASHED, Field::new(&true))),
            self.deleted.then(|| (DELETED, Field::new(&true))),
            (!self.versions.is_empty()).then(|| (VERSIONS, Field::new(&self.versions))),
        ];
        let own = self.fields.iter().map(|(name, field)| (name.as_str(), field));
        let engine = engine.iter().flatten().map(|(name, field)| (*name, field));
        to_json(&own.chain(engine).collect::<BTreeMap<_, _>>())
    }
}

/// One field's JSON. Two are equal when they mean the same, however they are spelled.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Field(Box<RawValue>);

impl Field {
    pub fn new(value: &impl Serialize) -> Self {
        Self(to_raw_value(value).expect("the engine's own values are valid JSON"))
    }

    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        serde_json::from_str(self.0.get()).ok()
    }

    /// The protocol takes an absent field for an empty one.
    pub fn is_empty(&self) -> bool {
        matches!(self.0.get(), "null" | "\"\"" | "[]")
    }

    /// A spelling that equal fields share.
    pub fn canonical(&self) -> String {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        self.with_numbers(|float| (float.abs() < EXACT).then(|| float.into())).to_string()
    }

    /// As JavaScript hands it back: each number rounded to a double, in its shortest digits.
    fn through_javascript(&self) -> Self {
        Self::new(&self.with_numbers(|float| float.to_string().parse().ok()))
    }

    /// With its keys sorted, and its numbers replaced where `replace` gives a value.
    fn with_numbers(&self, replace: fn(f64) -> Option<Value>) -> Value {
        fn visit(value: &mut Value, replace: fn(f64) -> Option<Value>) {
            match value {
                Value::Array(list) => list.iter_mut().for_each(|inner| visit(inner, replace)),
                Value::Object(object) => {
                    object.sort_keys();
                    object.values_mut().for_each(|inner| visit(inner, replace));
                }
                _ => {
                    if let Some(other) = value.as_f64().and_then(replace) {
                        *value = other;
                    }
                }
            }
        }
        let mut value = self.value();
        visit(&mut value, replace);
        value
    }

    fn value(&self) -> Value {
        self.read().unwrap_or_default()
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        self.0.get() == other.0.get() || self.canonical() == other.canonical()
    }
}
