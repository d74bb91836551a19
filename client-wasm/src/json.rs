//! The engine's values and errors, in the shapes of `js/api.ts`.

use js_sys::{Object, Reflect};
use rimfrost_client::{Doubts, Error, Profile, RecordId, Status};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

pub type Result<T = ()> = std::result::Result<T, Failure>;

/// An error on its way to JavaScript.
pub struct Failure(Error);

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(error.into())
    }
}

impl From<Failure> for JsValue {
    fn from(Failure(error): Failure) -> Self {
        let failure = Object::new();
        let set = |name: &str, value: Self| drop(Reflect::set(&failure, &name.into(), &value));
        set("code", error.code().into());
        set("message", error.to_string().into());
        if let Error::Throttled { retry_after } = error {
            set("retryAfter", (retry_after as f64).into());
        }
        failure.into()
    }
}

pub fn invalid(what: &str) -> Failure {
    Error::InvalidInput(format!("The {what} is not valid. Pass one that this package gave you."))
        .into()
}

/// serde's own message is left out, since it may quote a private text.
pub fn parse<T: DeserializeOwned>(json: &str, what: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|_| invalid(what))
}

pub fn id<T: std::str::FromStr>(text: &str) -> Result<T> {
    text.parse().map_err(|_| invalid("id"))
}

pub fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the engine's own types are valid JSON")
}

/// Stored texts as one JSON list of `[id, text]`, built without parsing them.
#[derive(Default)]
pub struct Rows(String);

impl Rows {
    pub fn push(&mut self, id: RecordId, json: &str) {
        let separator = if self.0.is_empty() { "[" } else { "," };
        self.0.extend([separator, "[\"", &id.to_string(), "\",", json, "]"]);
    }

    pub fn finish(self) -> String {
        if self.0.is_empty() { "[]".to_owned() } else { self.0 + "]" }
    }
}

pub fn profile(profile: &Profile) -> Value {
    let mut object = json!({
        "accountId": profile.account_id,
        "email": profile.email,
        "handle": profile.handle,
        "cost": profile.cost,
    });
    if let Some(waiting) = profile.waiting {
        object["waiting"] = waiting.into();
    }
    object
}

pub fn doubts(doubts: Doubts) -> Value {
    json!({
        "recordsAltered": doubts.records_altered,
        "hasCopy": doubts.has_copy,
        "commitsLost": doubts.commits_lost,
    })
}

pub fn status(status: &Status) -> Value {
    let notices = status
        .notices
        .iter()
        .map(|notice| json!({ "kind": json!(notice)["kind"], "message": notice.to_string() }));
    let mut object = json!({
        "connection": status.connection,
        "waiting": status.waiting,
        "resealing": status.resealing,
        "unreadable": status.unreadable,
        "fingerprint": status.fingerprint,
        "complete": status.complete,
        "conflicts": status.conflicts,
        "notices": Value::from_iter(notices),
    });
    if let Some(alarm) = status.alarm {
        object["alarm"] = json!({ "kind": alarm.kind, "message": alarm.to_string(), "needsRotation": alarm.needs_rotation });
    }
    if let Some(problem) = &status.problem {
        object["problem"] = json!({ "code": problem.code(), "message": problem.to_string() });
    }
    object
}
