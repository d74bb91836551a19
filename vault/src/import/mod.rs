//! Reading the exports of other password managers, and Rimfrost's own.
//!
//! Bytes become text in `decode`. JSON goes on to `json`; anything else is cut into `rows`, whose
//! `header` gives each column a role, by which `table` turns each into an `entry`.

pub(crate) mod bitwarden;
mod decode;
mod duplicates;
mod entry;
mod header;
mod json;
mod outcome;
mod rows;
mod table;

use std::collections::BTreeMap;

pub use decode::{Text, decode};
pub use header::{Column, Role};
pub use outcome::{Fault, Format, ImportError, Problem, Warning};
use rimfrost_shared::limits::{ACCOUNT_BYTES, ACCOUNT_RECORDS, ITEM_BYTES, ITEM_DEPTH};
use rimfrost_shared::wire::SharedFields;
use serde::Deserialize;
use serde_json::Value;
pub(crate) use table::own_row_reader;

use crate::seed::Seed;
use crate::{Item, ItemKind, export, item};

/// The largest file that is read. Check it before loading one.
pub const MAX_BYTES: usize = 100_000_000;

/// A row this long cannot fit in an item however it is escaped, so it is refused unread.
const MAX_ROW_BYTES: usize = 8 * ITEM_BYTES;

const MAX_ROWS: usize = ACCOUNT_RECORDS as usize;

/// The person's corrections to what was detected.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS), ts(rename = "ImportOptions"))]
#[serde(default)]
pub struct Options {
    /// Roles, by position in [`Import::columns`].
    #[cfg_attr(feature = "typescript", ts(as = "Option<BTreeMap<usize, Role>>", optional))]
    pub mapping: BTreeMap<usize, Role>,
    /// A label such as `windows-1251`.
    #[cfg_attr(feature = "typescript", ts(optional))]
    pub encoding: Option<String>,
}

/// What a file holds. Nothing is stored until the caller stores `items`.
pub struct Import {
    pub format: Format,
    pub items: Vec<Item>,
    /// The rows that were left out.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Warning>,
    /// How a CSV file's columns were read; empty for JSON.
    pub columns: Vec<Column>,
    /// The size of all items met so far.
    bytes: u64,
}

/// Reads a file of any supported format. An age file goes through [`crate::archive`] first.
pub fn read(bytes: &[u8], options: &Options) -> Result<Import, ImportError> {
    if bytes.len() > MAX_BYTES {
        return Err(ImportError::TooLarge);
    }
    let text = decode(bytes, options.encoding.as_deref())?;
    let mut import = match json::find(&text.text) {
        Some(json) => json::read(json, &text)?,
        None => table::read(&text, &options.mapping)?,
    };
    import.warnings.extend(text.guessed.map(Warning::GuessedEncoding));
    Ok(import)
}

impl Import {
    /// Drops the items that the vault already has, and says how many. A seed that is left will not
    /// displace the vault's default.
    pub fn drop_duplicates<'a>(&mut self, existing: impl IntoIterator<Item = &'a Item>) -> usize {
        let known = duplicates::Known::of(existing);
        let before = self.items.len();
        self.items.retain(|item| !known.contains(item));
        if known.has_seed {
            let seeds =
                self.items.iter_mut().filter(|item| ItemKind::of(item) == Some(ItemKind::Seed));
            seeds.for_each(|seed| seed.extend([("rank".into(), 0.into())]));
        }
        before - self.items.len()
    }

    fn new(format: Format, columns: Vec<Column>) -> Self {
        let (items, problems, warnings) = Default::default();
        Self { format, items, problems, warnings, columns, bytes: 0 }
    }

    /// Takes one row's result, if the engine could store it.
    fn add(&mut self, number: usize, item: Result<Item, Fault>) -> Result<(), ImportError> {
        match item.and_then(|item| self.check(item)) {
            Ok(item) => self.items.push(item),
            Err(fault) => {
                self.problems.push(Problem { number, fault, in_table: !self.columns.is_empty() })
            }
        }
        // A long column or folder name is copied into every item, so a file's size bounds neither.
        if self.bytes > ACCOUNT_BYTES {
            return Err(ImportError::TooMany);
        }
        Ok(())
    }

    fn check(&mut self, mut item: Item) -> Result<Item, Fault> {
        item.retain(|key, _| !export::LOCAL_FIELDS.contains(&key.as_str()));
        crate::bundle::drop_stored_files(&mut item);
        let bytes = serde_json::to_vec(&item).map_or(usize::MAX, |json| json.len());
        self.bytes += bytes as u64;
        if bytes > ITEM_BYTES {
            Err(Fault::TooLarge)
        } else if item.values().any(|value| 1 + depth(value) > ITEM_DEPTH) {
            Err(Fault::TooDeep)
        } else if misuses_the_engines_fields(&item) {
            Err(Fault::Malformed)
        } else if ItemKind::of(&item) == Some(ItemKind::Seed) && Seed::from_item(&item).is_err() {
            Err(Fault::Seed)
        } else if is_shared(&item) && !fits_the_board(&item) {
            Err(Fault::Unlistable)
        } else {
            Ok(item)
        }
    }
}

fn misuses_the_engines_fields(item: &Item) -> bool {
    let is_lists =
        |value: &Value| value.as_object().is_some_and(|o| o.values().all(Value::is_array));
    !item.get("trashed").is_none_or(Value::is_boolean)
        || !item.get("conflicts").is_none_or(is_lists)
}

fn is_shared(item: &Item) -> bool {
    ItemKind::of(item) == Some(ItemKind::Activity)
        && matches!(item::text(item, "visibility"), "semi" | "public")
        && !item::is_trashed(item)
}

fn fits_the_board(activity: &Item) -> bool {
    let mut activity = activity.clone();
    activity.retain(|_, value| !value.is_null());
    activity.entry("title").or_insert("".into());
    SharedFields::deserialize(activity).is_ok_and(|fields| fields.check().is_ok())
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(values) => 1 + values.iter().map(depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

/// Adds a custom field, even beside another of the same name.
fn add_field(item: &mut Item, name: &str, value: &str) {
    item::push(item, "fields", serde_json::json!({ "name": name, "value": value }));
}

/// Keeps another manager's bookkeeping, such as when an entry was last used, out of the way.
fn add_detail(item: &mut Item, name: &str, value: Value) {
    if let Value::Object(details) = item.entry("imported").or_insert(Item::new().into()) {
        details.insert(header::key(name), value);
    }
}
