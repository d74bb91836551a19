//! The module with the word lists.

use rimfrost_js_types::Report;
use rimfrost_vault::policy::{self, Policy};
use rimfrost_vault::{Item, generate, report};
use wasm_bindgen::prelude::*;

use crate::js::{Answer, from_js, now, to_js};

#[wasm_bindgen]
pub fn assess(password: &str, email: &str, require_classes: bool) -> JsValue {
    to_js(Policy { require_classes }.assess(password, email))
}

#[wasm_bindgen]
pub fn suggest(require_classes: bool) -> String {
    Policy { require_classes }.suggest().to_string()
}

#[wasm_bindgen(js_name = pauseAfter)]
pub fn pause_after(rejections: u32) -> f64 {
    policy::pause_after(rejections).as_secs_f64()
}

#[wasm_bindgen(js_name = generatePassphrase)]
pub fn generate_passphrase(words: usize) -> Answer<String> {
    Ok(generate::passphrase(words)?.to_string())
}

#[wasm_bindgen]
pub fn report(items: JsValue) -> Answer {
    let items: Vec<Item> = from_js(&items)?;
    Ok(to_js(Report {
        passwords: report::Report::of(&items),
        old: report::old_passwords(&items, now()),
        http: report::http_sites(&items),
    }))
}
