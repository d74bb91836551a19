//! The ways into an account.

use rimfrost_client::{AccountId, Password, SignUp, platform::Stretched};
use rimfrost_shared::keys::DataKey;
use wasm_bindgen::prelude::*;

use crate::account::Account;
use crate::host::Host;
use crate::json::{self, Result};
use crate::request::Request;

#[wasm_bindgen]
pub struct Client(rimfrost_client::Client);

#[wasm_bindgen]
impl Client {
    #[wasm_bindgen(constructor)]
    pub fn new(host: Host, cookies: bool) -> Self {
        Self(host.into_client(cookies))
    }

    #[wasm_bindgen(js_name = signUp)]
    pub async fn sign_up(&self, request: String) -> Result<Account> {
        let (request, password) = Request::parse(&request)?;
        let code = request.recovery_code.parse()?;
        let link = request.link.as_deref().map(str::parse).transpose()?;
        let mut new = SignUp::new(&request.email, &request.handle, &password, &code);
        (new.cost, new.invite) = (request.cost.unwrap_or_default(), request.invite.as_deref());
        new.link = link.as_ref();
        Ok(Account::new(&self.0, self.0.sign_up(new).await?))
    }

    /// Ends the sign-in that the door's `knock` began.
    #[wasm_bindgen(js_name = comeIn)]
    pub async fn come_in(&self, request: String, ticket: String) -> Result<Account> {
        let (_, password) = Request::parse(&request)?;
        let (ticket, kek) = json::parse(&ticket, "ticket")?;
        let account = self.0.come_in(&ticket, Stretched::from_bytes(kek), &password).await?;
        Ok(Account::new(&self.0, account))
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
