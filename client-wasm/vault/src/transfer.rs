//! The module for import and export.

use rimfrost_js_types::{ExportFormat, Preview};
use rimfrost_vault::import::{self, Warning};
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
pub fn check_size(bytes: f64) -> Answer<()> {
    if bytes > import::MAX_BYTES as f64 {
        Err(import::ImportError::TooLarge.into())
    } else {
        Ok(())
    }
}

#[wasm_bindgen]
pub fn decrypt(file: &[u8], passphrase: &str) -> Answer<Vec<u8>> {
    Ok(archive::decrypt(file, passphrase)?.to_vec())
}

#[wasm_bindgen]
pub fn preview(file: &[u8], options: JsValue, existing: JsValue) -> Answer {
    let mut import = import::read(file, &from_js(&options)?)?;
    Ok(to_js(Preview {
        duplicates: import.drop_duplicates(&from_js::<Vec<Item>>(&existing)?),
        format: import.format.to_string(),
        items: import.items,
        problems: import.problems.iter().take(LISTED_PROBLEMS).map(sentence).collect(),
        problem_count: import.problems.len(),
        warnings: import.warnings.iter().map(sentence).collect(),
        encoding_guessed: import.warnings.iter().any(|w| matches!(w, Warning::GuessedEncoding(_))),
        columns: import.columns,
    }))
}

#[wasm_bindgen(js_name = exportItems)]
pub fn export_items(items: JsValue, format: JsValue, passphrase: &str) -> Answer<Vec<u8>> {
    let items: Vec<Item> = from_js(&items)?;
    Ok(match from_js(&format)? {
        ExportFormat::Json => export::json(&items, now()).into(),
        ExportFormat::Bitwarden => export::bitwarden(&items).into(),
        ExportFormat::Csv => export::csv(&items).into(),
        ExportFormat::Encrypted => {
            archive::encrypt(export::json(&items, now()).as_bytes(), passphrase)?
        }
    })
}
