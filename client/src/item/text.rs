//! A record's text, checked once without building a tree, since every unlock checks them all.

use std::fmt;
use std::sync::Arc;

use rimfrost_shared::limits;
use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::kinds;

/// A JSON object within the protocol's limits, without its padding. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Text(Arc<Checked>);

#[derive(PartialEq, Eq)]
struct Checked {
    json: String,
    marks: Marks,
}

/// What the engine needs to know of a text without parsing it again.
#[derive(Default, PartialEq, Eq)]
struct Marks {
    kind: Option<Box<str>>,
    deleted: bool,
    trashed: bool,
    has_conflicts: bool,
    has_files: bool,
}

/// Not a JSON object in UTF-8, or too long, or nested too deep.
#[derive(Debug, thiserror::Error)]
#[error("it must be a JSON object of at most {} levels", limits::ITEM_DEPTH)]
pub struct Nonsense;

impl Text {
    pub fn parse(mut padded: Vec<u8>) -> Result<Self, Nonsense> {
        padded.truncate(padded.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1));
        if padded.len() > limits::RECORD_TEXT_BYTES {
            return Err(Nonsense);
        }
        let json = String::from_utf8(padded).map_err(|_| Nonsense)?;
        let mut parser = serde_json::Deserializer::from_str(&json);
        let marks = parser.deserialize_map(Top).map_err(|_| Nonsense)?;
        parser.end().map_err(|_| Nonsense)?;
        Ok(Self(Arc::new(Checked { json, marks })))
    }

    pub fn deletion() -> Self {
        Self::parse(br#"{"deleted":true}"#.into()).expect("it is an object")
    }

    pub fn json(&self) -> &str {
        &self.0.json
    }

    pub fn kind(&self) -> Option<&str> {
        self.0.marks.kind.as_deref()
    }

    pub fn is_deleted(&self) -> bool {
        self.0.marks.deleted
    }

    /// Whether it is one of the engine's own records, and no item.
    pub fn is_reserved(&self) -> bool {
        self.kind().is_some_and(kinds::is_reserved)
    }

    pub fn may_name_files(&self) -> bool {
        self.0.marks.has_files || self.0.marks.has_conflicts
    }

    /// Whether it is an item outside the trash, with conflicts.
    pub fn awaits_choice(&self) -> bool {
        self.0.marks.has_conflicts && !self.0.marks.trashed && !self.is_reserved()
    }
}

impl Serialize for Text {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(String::deserialize(deserializer)?.into_bytes()).map_err(de::Error::custom)
    }
}

/// Reads the outermost object, for its [`Marks`].
struct Top;

#[derive(Deserialize)]
#[serde(field_identifier, rename_all = "lowercase")]
enum Name {
    Kind,
    Deleted,
    Trashed,
    Conflicts,
    Files,
    #[serde(other)]
    Other,
}

impl<'de> Visitor<'de> for Top {
    type Value = Marks;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut marks = Marks::default();
        while let Some(name) = map.next_key()? {
            let keeps_text = matches!(name, Name::Kind);
            match (name, map.next_value_seed(Walk { depth: 1, keeps_text })?) {
                (Name::Kind, Leaf::Text(text)) => marks.kind = Some(text),
                (Name::Kind, _) => marks.kind = None,
                (Name::Deleted, leaf) => marks.deleted = matches!(leaf, Leaf::True),
                (Name::Trashed, leaf) => marks.trashed = matches!(leaf, Leaf::True),
                (Name::Conflicts, leaf) => marks.has_conflicts = matches!(leaf, Leaf::FilledObject),
                (Name::Files, _) => marks.has_files = true,
                (Name::Other, _) => {}
            }
        }
        Ok(marks)
    }
}

/// Reads any value as strictly as `serde_json::Value` would, which `IgnoredAny` does not.
#[derive(Clone, Copy)]
struct Walk {
    depth: usize,
    keeps_text: bool,
}

enum Leaf {
    Text(Box<str>),
    True,
    FilledObject,
    Other,
}

impl Walk {
    fn deeper<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == limits::ITEM_DEPTH {
            return Err(E::custom(Nonsense));
        }
        Ok(Self { depth: self.depth + 1, keeps_text: false })
    }
}

impl<'de> DeserializeSeed<'de> for Walk {
    type Value = Leaf;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Leaf, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk {
    type Value = Leaf;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Leaf, A::Error> {
        let inner = self.deeper()?;
        let mut leaf = Leaf::Other;
        while map.next_entry_seed(inner, inner)?.is_some() {
            leaf = Leaf::FilledObject;
        }
        Ok(leaf)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Leaf, A::Error> {
        let inner = self.deeper()?;
        while list.next_element_seed(inner)?.is_some() {}
        Ok(Leaf::Other)
    }

    fn visit_str<E>(self, text: &str) -> Result<Leaf, E> {
        Ok(if self.keeps_text { Leaf::Text(text.into()) } else { Leaf::Other })
    }

    fn visit_bool<E>(self, value: bool) -> Result<Leaf, E> {
        Ok(if value { Leaf::True } else { Leaf::Other })
    }

    fn visit_u64<E>(self, _: u64) -> Result<Leaf, E> {
        Ok(Leaf::Other)
    }

    fn visit_i64<E>(self, _: i64) -> Result<Leaf, E> {
        Ok(Leaf::Other)
    }

    fn visit_f64<E>(self, _: f64) -> Result<Leaf, E> {
        Ok(Leaf::Other)
    }

    fn visit_unit<E>(self) -> Result<Leaf, E> {
        Ok(Leaf::Other)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::Value;

    use super::*;

    #[test]
    fn nesting_stops_at_32_levels() {
        let nested = |lists| format!("{{\"a\":{}{}}}", "[".repeat(lists), "]".repeat(lists));
        assert!(Text::parse(nested(31).into()).is_ok());
        assert!(Text::parse(nested(32).into()).is_err());
        assert!(Text::parse(nested(100_000).into()).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, ..crate::seeded() })]

        #[test]
        fn agrees_with_a_full_parse(
            json in r#"\{(("kind"|"deleted"|"k\\u0069nd"|"a"):(true|"x"|"\\ud800"|1e999|-1|null|\[1\]|\{"kind":"y"\}),){0,3}"z":0[}\]] {0,3}x?"#,
        ) {
            let full = serde_json::from_str::<Value>(&json).ok();
            let expected = full.as_ref().map(|full| (full["kind"].as_str(), full["deleted"] == true));
            let text = Text::parse(json.into()).ok();
            prop_assert_eq!(text.as_ref().map(|text| (text.kind(), text.is_deleted())), expected);
        }
    }
}
