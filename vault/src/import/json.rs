//! Walking a JSON file without holding it as values, which take up to a hundred times its size.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use super::{Job, MAX_ROW_BYTES, MAX_ROWS, Reason, Refusal, formats};

/// How many of a file's keys, and of a list's entries, are looked at for evidence.
const KEYS: usize = 1_000;
const SAMPLES: usize = 20;
/// Folders nest no deeper, so a loop among them ends.
const FOLDER_DEPTH: usize = 32;
const FOLDER_NAME_CHARS: usize = 1_000;

/// A manager's JSON. Add it to [`formats::JSON`].
pub struct Format {
    pub source: &'static str,
    /// Positive evidence that a file is this manager's.
    pub fits: fn(&Document) -> bool,
    pub read: fn(&Document, &mut Job) -> Result<(), Refusal>,
}

/// The JSON in a text, less a comment or the code fence that it was copied with.
pub fn find(text: &str) -> Option<&str> {
    let is_wrapping = |line: &&str| ["```", "//", "#"].iter().any(|mark| line.starts_with(mark));
    let above = text.split_inclusive('\n').take_while(is_wrapping).map(str::len).sum();
    let json = text[above..].trim_end().trim_end_matches('`');
    // A title above a CSV header can start with a bracket too, so the next mark counts as well.
    let mut marks = json.chars().filter(|c| !c.is_whitespace());
    match (marks.next()?, marks.next()) {
        ('{', None | Some('"' | '}')) | ('[', Some('{' | ']')) => Some(json),
        _ => None,
    }
}

pub fn read(json: &str, job: &mut Job) -> Result<(), Refusal> {
    let document = Document::of(Json::parse(json)?);
    let format =
        formats::JSON.iter().find(|format| (format.fits)(&document)).ok_or(Refusal::OtherJson)?;
    job.reading.source = format.source;
    (format.read)(&document, job)
}

/// An object, whose keys have been found.
pub struct Document<'a> {
    pub whole: Json<'a>,
    members: HashMap<String, Json<'a>>,
}

impl<'a> Document<'a> {
    pub fn of(whole: Json<'a>) -> Self {
        Self { whole, members: whole.members().take(KEYS).collect() }
    }

    pub fn has(&self, key: &str) -> bool {
        self.members.contains_key(key)
    }

    pub fn get(&self, key: &str) -> Json<'a> {
        self.members.get(key).copied().unwrap_or(Json("null"))
    }
}

/// A piece of valid JSON. Asked for what it does not have, it is null or empty.
#[derive(Clone, Copy)]
pub struct Json<'a>(&'a str);

impl<'a> Json<'a> {
    pub fn parse(text: &'a str) -> Result<Self, Refusal> {
        let broken = |error: serde_json::Error| Refusal::BrokenJson {
            line: error.line(),
            column: error.column(),
        };
        Ok(Self(serde_json::from_str::<&RawValue>(text).map_err(broken)?.get()))
    }

    pub fn raw(self) -> &'a str {
        self.0
    }

    pub fn is_list(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        let mut rest = self.0.strip_prefix('[').unwrap_or("");
        std::iter::from_fn(move || Some(Self(next::<&RawValue>(&mut rest)?.get())))
    }

    /// The elements, once it is known that an account could hold that many.
    pub fn bounded(self) -> Result<impl Iterator<Item = Self>, Refusal> {
        self.elements().nth(MAX_ROWS).map_or(Ok(self.elements()), |_| Err(Refusal::TooMany))
    }

    pub fn members(self) -> impl Iterator<Item = (String, Self)> {
        let mut rest = self.0.strip_prefix('{').unwrap_or("");
        std::iter::from_fn(move || {
            Some((next(&mut rest)?, Self(next::<&RawValue>(&mut rest)?.get())))
        })
    }

    pub fn get(self, key: &str) -> Self {
        self.members().find(|(name, _)| name == key).map_or(Self("null"), |(_, value)| value)
    }

    /// Whether one of the first entries of a list has all of these keys.
    pub fn has_entry_with(self, keys: &[&str]) -> bool {
        self.elements()
            .take(SAMPLES)
            .any(|entry| keys.iter().all(|&key| entry.members().any(|(name, _)| name == key)))
    }

    /// A text of any length.
    pub fn text(self) -> String {
        serde_json::from_str(self.0).unwrap_or_default()
    }

    /// Null if it is larger than any item.
    pub fn value(self) -> Value {
        self.bounded_value().unwrap_or_default()
    }

    /// An entry: an object with something in it.
    pub fn object(self) -> Result<Value, Reason> {
        let value = self.bounded_value()?;
        if value.members().next().is_some() { Ok(value) } else { Err(Reason::Malformed) }
    }

    /// An entry less one key, whose value may be of any size.
    pub fn object_without(self, large: &str) -> Result<Value, Reason> {
        if self.0.len() > MAX_ROW_BYTES + self.get(large).0.len() {
            return Err(Reason::TooLarge);
        }
        let members = self.members().filter(|(key, _)| key != large);
        members.map(|(key, value)| Ok((key, value.bounded_value()?))).collect()
    }

    fn bounded_value(self) -> Result<Value, Reason> {
        if self.0.len() > MAX_ROW_BYTES {
            return Err(Reason::TooLarge);
        }
        serde_json::from_str(self.0).map_err(|_| Reason::Malformed)
    }
}

/// The next value in a list or an object, and past the mark that follows it.
fn next<'a, T: Deserialize<'a>>(rest: &mut &'a str) -> Option<T> {
    let mut values = serde_json::Deserializer::from_str(rest).into_iter();
    let value = values.next()?.ok()?;
    *rest = rest[values.byte_offset()..].trim_start().strip_prefix([',', ':']).unwrap_or("");
    Some(value)
}

/// Reading an entry, whatever types its writer chose.
pub trait Fields {
    fn text(&self, key: &str) -> Cow<'_, str>;
    fn list(&self, key: &str) -> &[Value];
    /// True, or a number other than 0.
    fn is_on(&self, key: &str) -> bool;
    fn members(&self) -> impl Iterator<Item = (&str, &Value)>;
}

impl Fields for Value {
    fn text(&self, key: &str) -> Cow<'_, str> {
        text(&self[key])
    }

    fn list(&self, key: &str) -> &[Value] {
        self[key].as_array().map_or(&[], Vec::as_slice)
    }

    fn is_on(&self, key: &str) -> bool {
        self.text(key) == "true" || self.text(key).parse::<i64>().is_ok_and(|number| number != 0)
    }

    fn members(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }
}

pub fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Null => "".into(),
        Value::String(text) => text.into(),
        Value::Number(number) => number.to_string().trim_end_matches(".0").to_owned().into(),
        other => other.to_string().into(),
    }
}

/// A file's folders: each one's name and its parent's id, by its own id.
#[derive(Default)]
pub struct Folders(HashMap<String, (String, String)>);

impl Folders {
    /// `keys` are those of a folder's id, name and parent.
    pub fn add_all(&mut self, list: Json, keys: [&str; 3]) -> Result<(), Refusal> {
        for folder in list.bounded()?.map(Json::value) {
            let [id, name, parent] = keys.map(|key| folder.text(key));
            self.add(&id, &name, &parent);
        }
        Ok(())
    }

    pub fn add(&mut self, id: &str, name: &str, parent: &str) {
        // A path is joined anew for each mention, so no name in it may be huge.
        let name = name.chars().take(FOLDER_NAME_CHARS).collect();
        self.0.extend((!id.is_empty()).then(|| (id.into(), (name, parent.into()))));
    }

    pub fn path(&self, id: &str) -> String {
        let line = std::iter::successors(self.0.get(id), |(_, parent)| self.0.get(parent));
        let mut names: Vec<_> = line.take(FOLDER_DEPTH).map(|(name, _)| name.as_str()).collect();
        names.reverse();
        names.join("/")
    }
}
