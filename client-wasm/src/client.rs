//! The ways into an account.

use rimfrost_client::{AccountId, Cost, Credentials, Password, RecoveryCode, SignUp};
use rimfrost_shared::keys::DataKey;
use serde::Deserialize;
use serde_json::Value;
use wasm_bindgen::prelude::*;

use crate::account::Account;
use crate::host::Host;
use crate::json::{self, Result};

/// The fields of every request that holds a secret. Each call reads those that it needs.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Request {
    account_id: String,
    pub email: String,
    handle: String,
    password: String,
    pub new_password: String,
    pub recovery_code: String,
    totp: Option<String>,
    mailed_code: Option<String>,
    invite: Option<String>,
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

#[wasm_bindgen]
pub struct Client(rimfrost_client::Client);

#[wasm_bindgen]
impl Client {
    #[wasm_bindgen(constructor)]
    pub fn new(host: Host, cookies: bool) -> Self {
        let client = rimfrost_client::Client::new(host.into_platform());
        Self(if cookies { client.with_cookies() } else { client })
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

    #[wasm_bindgen(js_name = signUp)]
    pub async fn sign_up(&self, request: String) -> Result<Account> {
        let (request, password) = Request::parse(&request)?;
        let code = request.recovery_code.parse()?;
        let mut new = SignUp::new(&request.email, &request.handle, &password, &code);
        (new.cost, new.invite) = (request.cost.unwrap_or_default(), request.invite.as_deref());
        Ok(Account::new(&self.0, self.0.sign_up(new).await?))
    }

    #[wasm_bindgen(js_name = signIn)]
    pub async fn sign_in(&self, request: String) -> Result<Account> {
        let (request, password) = Request::parse(&request)?;
        Ok(Account::new(
            &self.0,
            self.0.sign_in(&request.email, request.credentials(&password)).await?,
        ))
    }

    pub async fn unlock(&self, request: String) -> Result<Account> {
        let (request, password) = Request::parse(&request)?;
        let id = json::id(&request.account_id)?;
        Ok(Account::new(&self.0, self.0.unlock(id, request.credentials(&password)).await?))
    }

    pub async fn recover(&self, request: String) -> Result<Account> {
        let (request, _) = Request::parse(&request)?;
        let (code, password) =
            (request.recovery_code.parse()?, Password::new(&request.new_password));
        Ok(Account::new(
            &self.0,
            self.0
                .recover_with(
                    &request.email,
                    &code,
                    request.mailed_code.as_deref(),
                    &password,
                    request.cost,
                )
                .await?,
        ))
    }

    #[wasm_bindgen(js_name = signOut)]
    pub async fn sign_out(&self, account: String) -> Result<bool> {
        Ok(self.0.sign_out(json::id(&account)?).await?)
    }
}

/// Runs the cipher on nothing. A browser optimises WASM only between calls, and the journal is
/// opened in one.
#[wasm_bindgen(js_name = warmUp)]
pub fn warm_up() {
    let key = DataKey::first(AccountId([0; 16]));
    for number in 0..16 {
        let _ = std::hint::black_box(key.open_local(number, key.seal_local(number, &[0; 16384])));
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
