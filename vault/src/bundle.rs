//! The encrypted export with the items' files, written and read a line at a time.
//!
//! It is [`export::json`](crate::export::json) with one more key, last:
//!
//! ```text
//! {"format":"rimfrost",…,"items":[
//! {"title":"Passport","attachments":[{"id":"…","name":"scan.png","type":"image/png","size":9}]}
//! ],"files":[
//! {"id":"…","base64":"…"}
//! ]}
//! ```
//!
//! A file's content is that of the lines with its id, which follow each other.

use std::io::{self, BufRead, BufReader, Read, Write};

use age::stream::StreamWriter;
use data_encoding::BASE64;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Item;
use crate::archive::{self, ArchiveError};

/// The field of an exported item that lists its files.
pub const ATTACHMENTS: &str = "attachments";
/// The field in which the engine keeps them.
pub const STORED: &str = "files";
/// The most that [`Reader::next_part`] takes from a file, armor and buffers included.
pub const READ_AHEAD_BYTES: usize = 8 << 20;

const START: &[u8] = br#"{"format":"rimfrost","#;
const BOM: &[u8] = "\u{feff}".as_bytes();
const END: &str = "]}\n";
const FILES: &str = r#"],"files":["#;
const PIECE_BYTES: usize = 1 << 20;
const LINE_BYTES: u64 = 2 << 20;

/// A file as an export lists it: with no key, and an id that means something only in that export.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Listed {
    pub id: String,
    pub name: String,
    #[serde(rename = "type", default)]
    pub media_type: String,
    pub size: u64,
}

pub struct Writer<W: Write> {
    out: StreamWriter<W>,
    has_files: bool,
}

/// Reads any file, and takes the files out of one that a [`Writer`] wrote.
pub struct Reader {
    input: Box<dyn BufRead + Send>,
    section: Section,
}

#[derive(Debug, PartialEq)]
pub enum Part {
    /// More of what is left without the files. All of it comes first.
    Text(Vec<u8>),
    /// More of a file. An empty file has one, with no bytes.
    Piece { id: String, bytes: Vec<u8> },
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    /// Of any other kind of file.
    Foreign,
    Items,
    Files,
    End,
}

#[derive(Deserialize)]
struct Line<'a> {
    id: String,
    base64: &'a str,
}

/// Lists these files in an item that is about to be exported.
pub fn list(item: &mut Item, files: &[Listed]) {
    if !files.is_empty() {
        item.insert(ATTACHMENTS.to_owned(), serde_json::json!(files));
    }
}

/// Takes the list out of an item that was just imported. A field that is no such list stays.
pub fn take_listed(item: &mut Item) -> Vec<Listed> {
    let listed = item.get(ATTACHMENTS).and_then(|field| Vec::deserialize(field).ok());
    listed.inspect(|_| drop(item.remove(ATTACHMENTS))).unwrap_or_default()
}

/// Takes out what names files of one log, keys and all, since it means nothing in any other.
pub fn drop_stored_files(item: &mut Item) {
    fn is_list(value: &Value) -> bool {
        let is_file =
            |member: &Value| ["id", "key", "hash"].iter().all(|it| member[it].is_string());
        value.as_array().is_some_and(|members| members.is_empty() || members.iter().any(is_file))
    }
    item.retain(|name, value| match (name.as_str(), value) {
        (STORED, value) => !is_list(value),
        ("conflicts", Value::Object(fields)) if fields.contains_key(STORED) => {
            fields.retain(|name, _| name != STORED);
            !fields.is_empty()
        }
        ("history", Value::Array(entries)) => {
            entries.retain(|entry| !(entry["field"] == STORED && is_list(&entry["value"])));
            true
        }
        _ => true,
    });
}

/// The name and size of each file that an item has, or lists in an export.
pub(crate) fn outline(item: &Item) -> impl Iterator<Item = (&str, u64)> {
    let lists = [STORED, ATTACHMENTS].into_iter().filter_map(|name| item.get(name)?.as_array());
    lists.flatten().filter_map(|file| Some((file["name"].as_str()?, file["size"].as_u64()?)))
}

impl<W: Write> Writer<W> {
    /// `json` is what [`export::json`](crate::export::json) gave.
    pub fn new(out: W, passphrase: &str, json: &str) -> io::Result<Self> {
        let items = json.strip_suffix(END).ok_or(io::ErrorKind::InvalidInput)?;
        let encryptor = archive::encryptor(passphrase).map_err(io::Error::other)?;
        let mut out = encryptor.wrap_output(out)?;
        out.write_all(items.as_bytes())?;
        Ok(Self { out, has_files: false })
    }

    /// Adds to the file `id`. Call it at least once for each file, and finish one before the next.
    pub fn write(&mut self, id: &str, mut bytes: &[u8]) -> io::Result<()> {
        loop {
            let (piece, rest) = bytes.split_at(bytes.len().min(PIECE_BYTES));
            let before = if std::mem::replace(&mut self.has_files, true) { "," } else { FILES };
            let (id, base64) = (Value::from(id), BASE64.encode(piece));
            write!(self.out, "{before}\n{{\"id\":{id},\"base64\":\"{base64}\"}}")?;
            if rest.is_empty() {
                return Ok(());
            }
            bytes = rest;
        }
    }

    /// Until this has succeeded, what was written does not open.
    pub fn finish(mut self) -> io::Result<W> {
        write!(self.out, "{}{END}", if self.has_files { "\n" } else { "" })?;
        self.out.finish()
    }
}

impl Reader {
    /// For a file that is not encrypted, such as what `age --decrypt` gave.
    pub fn plain(input: impl Read + Send + 'static) -> Self {
        Self { input: Box::new(BufReader::with_capacity(1 << 16, input)), section: Section::Start }
    }

    pub fn encrypted(
        input: impl Read + Send + 'static,
        passphrase: &str,
    ) -> Result<Self, ArchiveError> {
        archive::open(BufReader::new(input), passphrase).map(Self::plain)
    }

    /// About a megabyte, or `None` at the end.
    pub fn next_part(&mut self) -> Result<Option<Part>, ArchiveError> {
        if self.section == Section::Files {
            return self.next_piece();
        }
        let mut text = Vec::new();
        while text.len() < PIECE_BYTES && !matches!(self.section, Section::Files | Section::End) {
            let start = text.len();
            self.read_line(&mut text)?;
            let line = &text[start..];
            self.section = match self.section {
                _ if line.is_empty() => Section::End,
                Section::Start if line.strip_prefix(BOM).unwrap_or(line).starts_with(START) => {
                    Section::Items
                }
                Section::Start => Section::Foreign,
                Section::Items if line.trim_ascii_end() == FILES.as_bytes() => {
                    text.splice(start.., END.bytes());
                    Section::Files
                }
                same => same,
            };
        }
        Ok((!text.is_empty()).then_some(Part::Text(text)))
    }

    fn next_piece(&mut self) -> Result<Option<Part>, ArchiveError> {
        let mut line = Vec::new();
        self.read_line(&mut line)?;
        let line = line.trim_ascii();
        if line == END.trim_end().as_bytes() {
            self.section = Section::End;
            return Ok(None);
        }
        let line = line.strip_suffix(b",").unwrap_or(line);
        let Line { id, base64 } = serde_json::from_slice(line).or(Err(ArchiveError::Damaged))?;
        let bytes = BASE64.decode(base64.as_bytes()).or(Err(ArchiveError::Damaged))?;
        Ok(Some(Part::Piece { id, bytes }))
    }

    fn read_line(&mut self, into: &mut Vec<u8>) -> Result<(), ArchiveError> {
        let read = self.input.by_ref().take(LINE_BYTES).read_until(b'\n', into);
        read.map(drop).or(Err(ArchiveError::Damaged))
    }
}
