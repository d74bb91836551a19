//! Reading KeePass's XML, an element at a time. No entity is ever expanded but XML's own five.

use std::mem::take;
use std::sync::Arc;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::container::gunzip;
use super::keys::InnerStream;
use super::{Content, Database, Entry, Group, Text, UNIX_EPOCH};
use crate::dates;
use crate::import::{MAX_ROWS, Refusal, unseal};

const ROOT: &str = "KeePassFile";
const MAX_DEPTH: usize = 100;
/// Of strings, files and the like, in the whole document.
const MAX_VALUES: usize = 10 * MAX_ROWS;

/// `limit` bounds what its attachments unpack to.
pub fn read(text: &str, stream: Option<InnerStream>, limit: usize) -> Result<Database, Refusal> {
    let database = Database { xml_bytes: text.len(), ..Database::default() };
    let mut parser = Parser { database, stream, limit, ..Parser::default() };
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let is_ours = !parser.open.is_empty();
        match reader
            .read_event()
            .map_err(|_| if is_ours { Refusal::Damaged } else { Refusal::OtherMarkup })?
        {
            Event::DocType(declared) if declared.contains("<!ENTITY") => return Err(Refusal::Bomb),
            Event::Start(start) if !is_ours && start.name().0 != ROOT => {
                return Err(Refusal::OtherMarkup);
            }
            Event::Start(start) => parser.start(start)?,
            Event::Text(text) => parser.text.push_str(&text.xml10_content()),
            Event::CData(text) => parser.text.push_str(&text.xml10_content()),
            Event::GeneralRef(name) => match name
                .resolve_char_ref()
                .map_err(|_| Refusal::Damaged)?
            {
                Some(letter) => parser.text.push(letter),
                None => parser.text.push_str(resolve_xml_entity(&name).ok_or(Refusal::Damaged)?),
            },
            Event::End(_) if parser.open.len() == 1 => return Ok(parser.database),
            Event::End(_) => parser.end()?,
            Event::Eof => {
                return Err(if is_ours { Refusal::Damaged } else { Refusal::OtherMarkup });
            }
            _ => {}
        }
    }
}

#[derive(Default)]
struct Parser<'a> {
    database: Database,
    stream: Option<InnerStream>,
    limit: usize,
    values: usize,
    /// The elements that have not ended, and the text of the innermost.
    open: Vec<BytesStart<'a>>,
    text: String,
    group: Option<usize>,
    /// An entry, and while its history is read, that version.
    entries: Vec<Entry>,
    /// The two halves of the string, file or custom datum that is being read.
    pair: Text,
    content: Option<Content>,
    does_expire: bool,
}

impl<'a> Parser<'a> {
    fn start(&mut self, start: BytesStart<'a>) -> Result<(), Refusal> {
        match start.name().0 {
            "Group" => {
                self.database.groups.push(Group { parent: self.group, ..Group::default() });
                self.group = Some(self.database.groups.len() - 1);
            }
            "Entry" => self.entries.push(Entry { group: self.group, ..Entry::default() }),
            "String" | "Binary" | "Item" => {
                (self.pair, self.values) = (Text::default(), self.values + 1)
            }
            _ => {}
        }
        self.text.clear();
        self.open.push(start);
        if self.open.len() > MAX_DEPTH || self.entries.len() > 2 {
            Err(Refusal::Bomb)
        } else if self.values > MAX_VALUES
            || self.database.groups.len().max(self.database.entries.len()) > MAX_ROWS
        {
            Err(Refusal::TooMany)
        } else {
            Ok(())
        }
    }

    fn end(&mut self) -> Result<(), Refusal> {
        let (Some(element), Some(parent)) = (self.open.pop(), self.open.last().cloned()) else {
            return Err(Refusal::Damaged);
        };
        match (parent.name().0, element.name().0) {
            ("Binaries", "Binary") => {
                let content = self.bytes(&element)?;
                self.database.pool.insert(attribute(&element, "ID").unwrap_or_default(), content);
            }
            ("Binary", "Value") => {
                self.content = Some(match attribute(&element, "Ref") {
                    Some(number) => Content::Pooled(number),
                    None => Content::Inline(self.bytes(&element)?),
                });
            }
            (_, "Group") => self.group = self.group.and_then(|at| self.database.groups[at].parent),
            (_, "Entry") => {
                let entry = self.entries.pop().ok_or(Refusal::Damaged)?;
                match self.entries.last_mut() {
                    Some(current) => {
                        self.values += 4;
                        current.history.push(entry.into_version());
                    }
                    None => self.database.entries.push(entry),
                }
            }
            (parent, name) => {
                let text = self.unprotected(&element)?;
                self.pair.is_protected |=
                    is_true(&element, "Protected") || is_true(&element, "ProtectInMemory");
                self.take_text(parent, name, text);
            }
        }
        Ok(())
    }

    fn take_text(&mut self, parent: &str, name: &str, text: String) {
        let group = self.group.map(|at| &mut self.database.groups[at]);
        match (parent, name, self.entries.last_mut(), group) {
            ("Meta", "RecycleBinUUID", ..) => self.database.recycle_bin = text,
            ("Meta", "HeaderHash", ..) => self.database.header_hash = text,
            ("Group", "UUID", _, Some(group)) => group.id = text,
            ("Group", "Name", _, Some(group)) => group.name = text,
            (_, "Key", ..) => self.pair.key = text,
            (_, "Value", ..) => self.pair.value = text,
            ("Entry", "UUID", Some(entry), _) => {
                entry.id = unseal::base64(&text).unwrap_or_default()
            }
            ("Entry", "Tags", Some(entry), _) => entry.tags = text,
            ("Entry", "String", Some(entry), _) => entry
                .strings
                .extend(Some(take(&mut self.pair)).filter(|string| !string.value.is_empty())),
            ("Entry", "Binary", Some(entry), _) => entry
                .files
                .extend(self.content.take().map(|content| (take(&mut self.pair).key, content))),
            ("CustomData", "Item", Some(entry), _) => {
                entry.custom_data.push((take(&mut self.pair.key), take(&mut self.pair.value)))
            }
            ("Times", "CreationTime", Some(entry), _) => entry.created = time(&text),
            ("Times", "LastModificationTime", Some(entry), _) => entry.modified = time(&text),
            ("Times", "ExpiryTime", Some(entry), _) => entry.expires = time(&text),
            ("Times", "Expires", Some(_), _) => {
                self.does_expire = text.trim().eq_ignore_ascii_case("true")
            }
            ("Entry", "Times", Some(entry), _) if !take(&mut self.does_expire) => {
                entry.expires = None
            }
            _ => {}
        }
    }

    fn unprotected(&mut self, element: &BytesStart) -> Result<String, Refusal> {
        if !is_true(element, "Protected") || self.stream.is_none() {
            return Ok(take(&mut self.text));
        }
        String::from_utf8(self.decoded(element)?).map_err(|_| Refusal::Damaged)
    }

    fn bytes(&mut self, element: &BytesStart) -> Result<Arc<Vec<u8>>, Refusal> {
        let mut content = self.decoded(element)?;
        if is_true(element, "Compressed") && !content.is_empty() {
            content = gunzip(&content, self.limit)?;
            self.limit -= content.len();
        }
        Ok(Arc::new(content))
    }

    fn decoded(&mut self, element: &BytesStart) -> Result<Vec<u8>, Refusal> {
        let mut bytes = unseal::base64(&take(&mut self.text))?;
        if let Some(stream) = self.stream.as_mut().filter(|_| is_true(element, "Protected")) {
            stream.apply(&mut bytes);
        }
        Ok(bytes)
    }
}

impl Entry {
    /// All that is imported of an earlier version.
    fn into_version(mut self) -> Self {
        self.strings.retain(|string| string.key == "Password");
        self.strings.shrink_to_fit();
        Self { strings: self.strings, modified: self.modified, ..Self::default() }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    attributes
        .with_checks(false)
        .map_while(Result::ok)
        .find(|found| found.key.0 == name)
        .map(|found| found.value.into())
}

fn is_true(element: &BytesStart, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value.eq_ignore_ascii_case("true"))
}

/// ISO 8601, or in KDBX 4 the base64 of a number of seconds.
fn time(text: &str) -> Option<i64> {
    let seconds =
        unseal::base64(text).ok().and_then(|bytes| bytes.try_into().ok()).map(i64::from_le_bytes);
    seconds.map_or_else(
        || dates::parse(text),
        |seconds| seconds.checked_sub(UNIX_EPOCH).filter(|&seconds| seconds > 0),
    )
}
