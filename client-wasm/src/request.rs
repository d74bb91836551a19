use rimfrost_client::{Cost, Credentials, Password};
use serde::Deserialize;

use crate::json::{self, Result};

/// The fields of every request that holds a secret. Each call reads those that it needs.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Request {
    pub account_id: String,
    pub email: String,
    pub handle: String,
    password: String,
    pub new_password: String,
    pub recovery_code: String,
    totp: Option<String>,
    pub mailed_code: Option<String>,
    pub invite: Option<String>,
    pub link: Option<String>,
    pub cost: Option<Cost>,
}

impl Request {
    pub fn parse(json: &str) -> Result<(Self, Password)> {
        let request: Self = json::parse(json, "request or its cost")?;
        let password = Password::new(&request.password);
        Ok((request, password))
    }

    pub fn credentials<'a>(&'a self, password: &'a Password) -> Credentials<'a> {
        Credentials { password, totp: self.totp.as_deref().filter(|code| !code.is_empty()) }
    }
}
