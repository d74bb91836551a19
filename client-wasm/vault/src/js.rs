//! Values and errors as they cross to JavaScript.

use std::fmt::Display;

use js_sys::JSON;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::json;
use wasm_bindgen::JsValue;

pub type Answer<T = JsValue> = Result<T, Refusal>;

/// It is thrown as a `Failure` of `js/error.ts`.
pub struct Refusal(String);

impl<E: std::error::Error> From<E> for Refusal {
    fn from(error: E) -> Self {
        Self(sentence(error))
    }
}

impl From<Refusal> for JsValue {
    fn from(Refusal(message): Refusal) -> Self {
        to_js(json!({ "code": "invalid_input", "message": message }))
    }
}

pub fn from_js<T: DeserializeOwned>(value: &JsValue) -> Answer<T> {
    let json = JSON::stringify(value).ok().and_then(|json| json.as_string());
    // serde's own message could quote a secret.
    json.and_then(|json| serde_json::from_str(&json).ok())
        .ok_or_else(|| Refusal("A value is of the wrong type or out of range; correct it.".into()))
}

pub fn to_js(value: impl Serialize) -> JsValue {
    let json = serde_json::to_string(&value).expect("every answer has text for keys");
    JSON::parse(&json).expect("serde_json writes JSON")
}

/// A message with a capital and a full stop.
pub fn sentence(message: impl Display) -> String {
    let mut sentence = format!("{message}.");
    if let Some(first) = sentence.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    sentence
}

/// Unix seconds.
pub fn now() -> i64 {
    (js_sys::Date::now() / 1000.0) as i64
}
