//! One import under way: it checks each entry, accounts for it, and keeps the whole within bounds.

use rimfrost_shared::limits::{ACCOUNT_BYTES, ITEM_BYTES, ITEM_DEPTH};
use rimfrost_shared::text::is_reserved_kind;
use rimfrost_shared::wire::SharedFields;
use serde::Deserialize;
use serde_json::Value;

use super::archive::Archive;
use super::draft::{Draft, File};
use super::json::Json;
use super::{
    Attachment, Caution, Found, LeftOut, MAX_ROWS, MAX_WHOLE_BYTES, Place, Reading, Reason,
    Refusal, Remark, Settings, Text,
};
use crate::seed::Seed;
use crate::totp::Totp;
use crate::{Item, ItemKind, export, item};

/// A long column or folder name is copied into every item, so a file's size bounds nothing by itself.
/// Items may take this much, and `GROWTH` times the text that they were read from.
const ALLOWANCE: u64 = 128 << 20;
const GROWTH: u64 = 4;

pub struct Job<'a> {
    pub settings: &'a Settings,
    pub reading: Reading,
    pub archive: Option<Archive<'a>>,
    /// Of the entry that was taken last.
    pub place: Place,
    is_lossy: bool,
    text_bytes: u64,
    item_bytes: u64,
    file_bytes: u64,
    shared_activities: usize,
}

impl<'a> Job<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            reading: Reading::default(),
            archive: None,
            place: Place { number: 0, unit: "item", file: 0 },
            is_lossy: false,
            text_bytes: 0,
            item_bytes: 0,
            file_bytes: 0,
            shared_activities: 0,
        }
    }

    /// Starts on a text, of which an archive may have several.
    pub fn begin(&mut self, text: &Text) {
        self.place = Place { number: 0, unit: "item", ..self.place };
        self.is_lossy = text.lossy;
        self.allow_for(text.text.len());
        self.reading.cautions.extend(text.guessed.map(Caution::GuessedEncoding));
    }

    pub fn allow_for(&mut self, text_bytes: usize) {
        self.text_bytes += text_bytes as u64;
    }

    pub fn password(&self) -> Result<&'a str, Refusal> {
        self.settings
            .password
            .as_ref()
            .map(|password| password.as_str())
            .ok_or(Refusal::NeedsPassword)
    }

    /// Fails for a part of the text that stands for bytes that could not be decoded.
    pub fn check_text(&self, part: &str) -> Result<(), Reason> {
        if self.is_lossy && part.contains(char::REPLACEMENT_CHARACTER) {
            Err(Reason::Encoding)
        } else {
            Ok(())
        }
    }

    /// Takes the entries of a list one at a time, so that a bad one spoils only itself.
    pub fn each(
        &mut self,
        list: Json,
        mut read: impl FnMut(&Value) -> Option<Draft>,
    ) -> Result<(), Refusal> {
        self.each_unparsed(list, |entry| read(&entry.object()?).ok_or(Reason::Malformed))
    }

    pub fn each_unparsed<'j>(
        &mut self,
        list: Json<'j>,
        mut read: impl FnMut(Json<'j>) -> Result<Draft, Reason>,
    ) -> Result<(), Refusal> {
        list.bounded()?.try_for_each(|entry| {
            self.add_next(self.check_text(entry.raw()).and_then(|()| read(entry)))
        })
    }

    pub fn add_next(&mut self, entry: Result<Draft, Reason>) -> Result<(), Refusal> {
        self.add(self.place.number + 1, entry)
    }

    pub fn add(&mut self, number: usize, entry: Result<Draft, Reason>) -> Result<(), Refusal> {
        self.place.number = number;
        match entry {
            Ok(draft) if draft.remarks.contains(&Remark::NoItem) => self.remark(Remark::NoItem),
            Ok(draft) => self.take(draft)?,
            Err(reason) => self.leave_out(reason),
        }
        if self.item_bytes > ACCOUNT_BYTES
            || self.reading.items.len() + self.reading.left_out.len() > MAX_ROWS
        {
            Err(Refusal::TooMany)
        } else if self.item_bytes > ALLOWANCE + GROWTH * self.text_bytes
            || self.file_bytes > MAX_WHOLE_BYTES as u64
        {
            Err(Refusal::Bomb)
        } else {
            Ok(())
        }
    }

    pub fn finish(mut self) -> Reading {
        let shared = self.shared_activities;
        self.reading.cautions.extend((shared > 0).then_some(Caution::SharedActivities(shared)));
        self.reading
    }

    fn take(&mut self, mut draft: Draft) -> Result<(), Refusal> {
        let (mut remarks, files) =
            (std::mem::take(&mut draft.remarks), std::mem::take(&mut draft.files));
        let mut item = draft.finish();
        export::drop_local_fields(&mut item);
        let mut found = Found::new(&item);
        self.item_bytes += found.bytes() as u64;
        if is_reserved_kind(item::text(&item, "kind")) {
            self.remark(Remark::NoItem);
            return Ok(());
        } else if let Err(reason) = check(&item, found.bytes()) {
            self.leave_out(reason);
            return Ok(());
        }

        for file in files {
            let (is_named, attachments) = (file.is_named(), self.fetch(file)?);
            remarks.extend((is_named && attachments.is_empty()).then_some(Remark::MissingFile));
            found.files.extend(attachments);
        }
        let totp = item::text(&item, "totp");
        remarks.extend((!totp.is_empty() && Totp::parse(totp).is_err()).then_some(Remark::NoCodes));
        while let Some(remark) = remarks.pop() {
            remarks.retain(|other| *other != remark);
            self.remark(remark);
        }
        self.shared_activities += usize::from(is_shared(&item));
        self.reading.items.push(found);
        Ok(())
    }

    fn fetch(&mut self, file: File) -> Result<Vec<Attachment>, Refusal> {
        let mut attachments = match (file, &mut self.archive) {
            (File::Here(attachment), _) => vec![attachment],
            (File::Beside { start, name }, Some(archive)) => {
                archive.claim(&start, name.as_deref())?
            }
            (File::Beside { .. }, None) => Vec::new(),
        };
        attachments
            .iter_mut()
            .filter(|file| file.name.trim().is_empty())
            .for_each(|file| file.name = "file".into());
        self.file_bytes += attachments.iter().map(|file| file.content.len() as u64).sum::<u64>();
        Ok(attachments)
    }

    fn leave_out(&mut self, reason: Reason) {
        self.reading.left_out.push(LeftOut { place: self.place, reason });
    }

    fn remark(&mut self, new: Remark) {
        for caution in &mut self.reading.cautions {
            if let Caution::Entries { remark, count, .. } = caution
                && *remark == new
            {
                return *count += 1;
            }
        }
        self.reading.cautions.push(Caution::Entries { remark: new, first: self.place, count: 1 });
    }
}

/// Whether the engine could store it.
fn check(item: &Item, bytes: usize) -> Result<(), Reason> {
    if bytes > ITEM_BYTES {
        Err(Reason::TooLarge)
    } else if item.values().any(|value| 1 + depth(value) > ITEM_DEPTH) {
        Err(Reason::TooDeep)
    } else if misuses_the_engines_fields(item) {
        Err(Reason::Malformed)
    } else if ItemKind::of(item) == Some(ItemKind::Seed) && Seed::from_item(item).is_err() {
        Err(Reason::Seed)
    } else if is_shared(item) && !fits_the_board(item) {
        Err(Reason::Unlistable)
    } else {
        Ok(())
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
