//! KeePass's files: the encrypted `container` of KDBX 3 and 4, its `keys`, and the `xml` inside.
//!
//! The `keepass` crate bounds neither what a file unpacks to nor what its key costs, and holds the
//! whole document as a tree.

mod container;
mod keys;
mod write;
mod xml;

use std::collections::HashMap;
use std::sync::Arc;

pub use container::{SIGNATURE, open};
pub use write::seal;

use crate::import::Refusal;

/// From the year 1, as KDBX 4 counts, to 1970.
const UNIX_EPOCH: i64 = 62_135_596_800;

#[derive(Default)]
pub struct Database {
    pub entries: Vec<Entry>,
    pub xml_bytes: usize,
    groups: Vec<Group>,
    recycle_bin: String,
    /// The contents of attachments, by the number that entries refer to.
    pool: HashMap<String, Arc<Vec<u8>>>,
    /// KDBX 3 vouches for its header here.
    header_hash: String,
}

#[derive(Default)]
struct Group {
    id: String,
    name: String,
    parent: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Entry {
    pub id: Vec<u8>,
    pub group: Option<usize>,
    pub strings: Vec<Text>,
    /// Between semicolons or commas.
    pub tags: String,
    pub created: Option<i64>,
    pub modified: Option<i64>,
    pub expires: Option<i64>,
    pub files: Vec<(String, Content)>,
    pub custom_data: Vec<(String, String)>,
    /// Earlier versions, the oldest first.
    pub history: Vec<Entry>,
}

#[derive(Clone, Default)]
pub struct Text {
    pub key: String,
    pub value: String,
    pub is_protected: bool,
}

#[derive(Clone)]
pub enum Content {
    Pooled(String),
    Inline(Arc<Vec<u8>>),
}

/// Reads the XML that KeePass exports, in which nothing is encrypted.
pub fn read_xml(text: &str) -> Result<Database, Refusal> {
    xml::read(text, None, crate::import::archive::unpacked_limit(text.len()))
}

impl Database {
    /// A group's path below the root or the recycle bin, and whether it is in the bin.
    pub fn path(&self, group: Option<usize>) -> (String, bool) {
        let line =
            std::iter::successors(group, |&at| self.groups[at].parent).map(|at| &self.groups[at]);
        let is_bin = |group: &Group| !group.id.is_empty() && group.id == self.recycle_bin;
        let below = line.clone().take_while(|group| group.parent.is_some() && !is_bin(group));
        let mut names: Vec<_> =
            below.map(|group| group.name.as_str()).filter(|name| !name.is_empty()).collect();
        names.reverse();
        (names.join("/"), line.clone().any(is_bin))
    }

    pub fn content(&self, content: &Content) -> Option<Arc<Vec<u8>>> {
        match content {
            Content::Pooled(number) => self.pool.get(number).cloned(),
            Content::Inline(content) => Some(content.clone()),
        }
    }
}

impl Entry {
    pub fn text(&self, key: &str) -> &str {
        self.strings.iter().find(|string| string.key == key).map_or("", |string| &string.value)
    }

    pub fn data(&self, key: &str) -> Option<&str> {
        self.custom_data.iter().find(|(name, _)| name == key).map(|(_, value)| value.as_str())
    }
}
