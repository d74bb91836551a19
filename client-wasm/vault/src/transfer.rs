//! The module for import and export.

use js_sys::{Array, Reflect, Uint8Array};
use rimfrost_js_types::{ExportFormat, ImportOptions, ImportedFile, Lock, Preview};
use rimfrost_vault::import::{self, Caution, Reading, Refusal, Settings};
use rimfrost_vault::{Item, archive, export};
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now, sentence, to_js};

/// A file can have a million bad rows, and nobody reads that many.
const LISTED_PROBLEMS: usize = 1_000;

#[wasm_bindgen(js_name = isEncrypted)]
pub fn is_encrypted(start: &[u8]) -> bool {
    archive::is_encrypted(start)
}

#[wasm_bindgen(js_name = checkSize)]
pub fn check_size(bytes: f64, start: &[u8]) -> Answer<()> {
    let limit = import::size_limit(start);
    if bytes > limit as f64 { Err(Refusal::TooLarge { limit }.into()) } else { Ok(()) }
}

#[wasm_bindgen]
pub fn decrypt(file: &[u8], passphrase: &str) -> Answer<Vec<u8>> {
    Ok(archive::decrypt(file, passphrase)?.to_vec())
}

#[wasm_bindgen]
pub fn preview(
    file: Vec<u8>,
    options: JsValue,
    key_file: Option<Vec<u8>>,
    existing: Array,
) -> Answer {
    let ImportOptions { mapping, encoding, password } = from_js(&options)?;
    let mut settings = Settings::default();
    (settings.mapping, settings.encoding) = (mapping.unwrap_or_default(), encoding);
    (settings.password, settings.key_file) = (password.map(Into::into), key_file.map(Into::into));
    let locked = |lock, why| {
        Ok(to_js(Preview { lock: Some(lock), warnings: vec![sentence(why)], ..Preview::default() }))
    };
    let mut reading = match import::open(&file, &settings) {
        Err(why @ Refusal::NeedsPassword) => return locked(Lock::Password, why),
        Err(why @ Refusal::NeedsPasswordOrKeyFile) => return locked(Lock::PasswordOrKeyFile, why),
        other => other?,
    };
    drop(file);
    let duplicates =
        reading.drop_duplicates(existing.iter().flat_map(|item| from_js::<Item>(&item)));
    Ok(shown(reading, duplicates))
}

fn shown(mut reading: Reading, duplicates: usize) -> JsValue {
    let by_item =
        reading.items.iter_mut().map(|found| std::mem::take(&mut found.files)).enumerate();
    let files: Vec<_> =
        by_item.flat_map(|(at, files)| files.into_iter().map(move |file| (at, file))).collect();
    let listed = files.iter().map(|(at, file)| ImportedFile {
        item: *at,
        name: file.name.clone(),
        media_type: file.media_type(),
        bytes: (),
    });
    let preview = to_js(Preview {
        format: reading.source.into(),
        items: reading.items,
        files: listed.collect(),
        lock: None,
        duplicates,
        problems: reading.left_out.iter().take(LISTED_PROBLEMS).map(sentence).collect(),
        problem_count: reading.left_out.len(),
        warnings: reading.cautions.iter().map(sentence).collect(),
        encoding_guessed: reading
            .cautions
            .iter()
            .any(|it| matches!(it, Caution::GuessedEncoding(_))),
        columns: reading.columns,
    });
    let listed = Reflect::get(&preview, &"files".into()).expect("it is an object");
    for (entry, (_, file)) in Array::from(&listed).iter().zip(files) {
        Reflect::set(&entry, &"bytes".into(), &Uint8Array::from(file.content.as_slice()))
            .expect("it is an object");
    }
    preview
}

#[wasm_bindgen(js_name = exportItems)]
pub fn export_items(items: Array, format: JsValue, passphrase: &str) -> Answer<Vec<u8>> {
    let mut failure = None;
    let items = items
        .iter()
        .map_while(|item| from_js::<Item>(&item).map_err(|why| failure = Some(why)).ok());
    let file = match from_js(&format)? {
        ExportFormat::Json => export::json_of(items, now()).into(),
        ExportFormat::Bitwarden => export::bitwarden_of(items).into(),
        ExportFormat::Csv => export::csv_of(items).into(),
        ExportFormat::Cxf => export::cxf(items, now()).into(),
        ExportFormat::Kdbx => export::keepass(items, passphrase)?,
        ExportFormat::Encrypted => {
            archive::encrypt(export::json_of(items, now()).as_bytes(), passphrase)?
        }
    };
    failure.map_or(Ok(file), Err)
}
