//! All that a sign-in page needs until the server has accepted the password. It is a module of its
//! own, and must call nothing that opens a copy: that would link the whole engine.

use rimfrost_client::RecoveryCode;
use serde_json::Value;
use wasm_bindgen::prelude::*;

use crate::host::Host;
use crate::json::{self, Result};
use crate::request::Request;

#[wasm_bindgen]
pub struct Door(rimfrost_client::Client);

#[wasm_bindgen]
impl Door {
    #[wasm_bindgen(constructor)]
    pub fn new(host: Host, cookies: bool) -> Self {
        Self(host.into_client(cookies))
    }

    #[wasm_bindgen(js_name = serverInfo)]
    pub async fn server_info(&self) -> Result<String> {
        Ok(json::text(&self.0.server_info().await?))
    }

    pub async fn about(&self) -> Result<String> {
        Ok(json::text(&self.0.about().await?))
    }

    pub async fn profiles(&self) -> Result<String> {
        Ok(Value::from_iter(self.0.profiles().await?.iter().map(json::profile)).to_string())
    }

    /// Starts a session, and returns the ticket for the engine's `comeIn`. It holds the KEK.
    pub async fn knock(&self, request: String) -> Result<String> {
        let (request, password) = Request::parse(&request)?;
        let (ticket, kek) = self.0.knock(&request.email, request.credentials(&password)).await?;
        Ok(json::text(&(ticket, kek.expose())))
    }
}

#[wasm_bindgen(js_name = newRecoveryCode)]
pub fn new_recovery_code() -> String {
    RecoveryCode::random().to_text().to_string()
}

#[wasm_bindgen(js_name = readRecoveryCode)]
pub fn read_recovery_code(typed: &str) -> Result<String> {
    Ok(typed.parse::<RecoveryCode>()?.to_text().to_string())
}
