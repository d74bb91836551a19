//! What another program's format cannot carry, such as a second tag or an unknown field.
//!
//! An exporter reads back what it is about to write, and stores the fields that came back different
//! as JSON beside it. The importer lays those over what it reads, so a round trip is exact.

use serde_json::Value;

use super::portable;
use crate::{Item, item};

/// The column or key that holds it. Its name versions the format.
pub const KEY: &str = "rimfrost_1";

/// What an item reads as, once it is written in some format without a remainder.
pub type RoundTrip = fn(&Item) -> Item;

/// The fields in which `original` differs from `read_back`; null for one that it lacks.
pub fn of(original: &Item, read_back: &Item) -> Item {
    let mut remainder = portable(original);
    remainder.retain(|_, value| !item::is_empty(value));
    for (key, value) in read_back {
        if remainder.get(key) == Some(value) {
            remainder.remove(key);
        } else {
            remainder.entry(key).or_insert(Value::Null);
        }
    }
    remainder
}

/// One that has been read. Given a round trip, it yields to edits made in the other program.
pub struct Remainder {
    fields: Option<Item>,
    round_trip: Option<RoundTrip>,
}

impl Remainder {
    pub fn new(fields: Item, round_trip: Option<RoundTrip>) -> Self {
        Self { fields: Some(fields), round_trip }
    }

    pub fn parse(json: &str, round_trip: Option<RoundTrip>) -> Self {
        Self { fields: serde_json::from_str(json).ok(), round_trip }
    }

    pub fn is_broken(&self) -> bool {
        self.fields.is_none()
    }

    pub fn over(self, read: Item) -> Item {
        let (fields, mut item) = (self.fields.unwrap_or_default(), read.clone());
        for (key, value) in &fields {
            item::set(&mut item, key, value.clone());
        }
        // A field was edited if it does not read as it would have when it was written.
        if let Some(unedited) = self.round_trip.map(|round_trip| round_trip(&item)) {
            for key in fields.keys().filter(|&key| read.get(key) != unedited.get(key)) {
                item::set(&mut item, key, read.get(key).cloned().unwrap_or_default());
            }
        }
        item
    }
}
