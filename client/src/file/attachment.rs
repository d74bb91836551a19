//! A file as its item names it.

use std::collections::HashSet;

use rimfrost_shared::file::Layout;
use rimfrost_shared::keys::FileCipher;
use rimfrost_shared::{FileHash, FileId, FileKey, SpaceId};
use serde::{Deserialize, Deserializer, Serialize};

use crate::item::kinds::FILES;
use crate::item::{Document, Field};
use crate::{Error, Item, Result};

const TEXT_CHARS: usize = 255;

/// One member of an item's list `files`. It holds the file's key.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Attachment {
    /// Unique within the log.
    pub id: FileId,
    /// One line of text, which another member may have chosen. Never use it as a path.
    #[serde(deserialize_with = "tidied")]
    pub name: String,
    /// What its uploader said, such as `image/png`, or empty. Never let it decide what runs.
    #[serde(rename = "type", default, deserialize_with = "tidied")]
    pub media_type: String,
    /// In bytes.
    pub size: u64,
    pub(super) key: FileKey,
    pub(super) hash: FileHash,
    /// The space that has it, if its item was an edit that the space no longer took.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) left_in: Option<SpaceId>,
}

impl Attachment {
    /// The files of an item in the form of [`Item::into_object`].
    pub fn all_in(item: &serde_json::Map<String, serde_json::Value>) -> Vec<Self> {
        let others = item.get("conflicts").and_then(|all| all.get(FILES)?.as_array());
        Self::listed_in(item.get(FILES).into_iter().chain(others.into_iter().flatten()))
    }

    fn listed_in<'a>(lists: impl Iterator<Item = &'a serde_json::Value>) -> Vec<Self> {
        let (members, mut seen) = (lists.filter_map(|it| it.as_array()).flatten(), HashSet::new());
        let files = members.filter_map(|member| Self::deserialize(member).ok());
        files.filter(|file| Layout::of(file.size).is_some() && seen.insert(file.id)).collect()
    }

    pub(super) fn cipher(&self) -> Result<FileCipher> {
        cipher(self.id, &self.key, self.size)
    }
}

impl Item {
    /// Its files, for [`Log::download`](crate::Log::download).
    pub fn files(&self) -> Vec<Attachment> {
        let others = self.conflicts.get(FILES).into_iter().flatten();
        Attachment::listed_in(self.data.get(FILES).into_iter().chain(others))
    }
}

impl Document {
    /// The members of `files`, and of the other lists that the first release's merge may have left.
    pub(super) fn files(&self) -> Vec<Field> {
        let lists = self
            .fields
            .get(FILES)
            .into_iter()
            .chain(self.conflicts.get(FILES).into_iter().flatten());
        let (members, mut seen) = (lists.filter_map(Field::read::<Vec<Field>>), HashSet::new());
        members.flatten().filter(|member| seen.insert(member.canonical())).collect()
    }

    /// Makes one list of the files that the first release's merge left in several, since a file
    /// that nothing names is erased. Tells whether there were such lists.
    pub(crate) fn gather_files(&mut self) -> bool {
        let files = self.files();
        let is_split = self.conflicts.contains_key(FILES) && !files.is_empty();
        if is_split {
            self.set_files(&files);
        }
        is_split
    }

    /// For an item that leaves a space with no server at hand, and so without its files.
    pub(crate) fn leaving_files_in(self, space: SpaceId) -> Self {
        let mark = |member: Field| match member.read::<Attachment>() {
            Some(file) => Field::new(&Attachment { left_in: Some(space), ..file }),
            None => member,
        };
        let (mut marked, files) =
            (self.clone(), Vec::from_iter(self.files().into_iter().map(mark)));
        marked.set_files(&files);
        if !files.is_empty() && marked.has_room() { marked } else { self }
    }

    pub(super) fn files_to_edit(&self) -> Result<Vec<Field>> {
        let is_other = |field: &Field| !field.is_empty() && field.read::<Vec<Field>>().is_none();
        if self.fields.get(FILES).is_some_and(is_other) {
            return Err(Error::InvalidItem("its field `files` is no list; rename that".to_owned()));
        }
        Ok(self.files())
    }

    /// An empty list stays, so that devices know to look for files to release.
    pub(super) fn set_files(&mut self, files: &[Field]) {
        self.conflicts.remove(FILES);
        self.set(FILES, &files);
    }
}

/// All that it takes to name a file, so that one in a later format is never released.
pub(super) fn id_of(member: &Field) -> Option<FileId> {
    #[derive(Deserialize)]
    struct Named {
        id: FileId,
    }
    member.read().map(|Named { id }| id)
}

pub(super) fn cipher(id: FileId, key: &FileKey, size: u64) -> Result<FileCipher> {
    let too_large = || Error::InvalidInput("No server takes a file over 16 GiB. Split it.".into());
    FileCipher::new(id, key, size).ok_or_else(too_large)
}

/// One short line, with nothing in it that reorders text and so could disguise an extension.
pub(super) fn tidy(text: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}')
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars().map(|c| if is_unsafe(c) { '_' } else { c }).take(TEXT_CHARS).collect()
}

fn tidied<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    String::deserialize(deserializer).map(|text| tidy(&text))
}
