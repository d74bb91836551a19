//! An unlocked account's calls, one for one.

use std::cell::RefCell;
use std::collections::BTreeSet;

use futures_util::stream::LocalBoxStream;
use futures_util::{FutureExt, StreamExt};
use js_sys::Function;
use rimfrost_client::{Client, Event, Item, Password, RecordId};
use serde_json::json;
use serde_json::value::RawValue;
use wasm_bindgen::prelude::*;

use crate::json::{self, Result, Rows};
use crate::request::Request;

#[wasm_bindgen]
pub struct Account {
    client: Client,
    account: rimfrost_client::Account,
    unreported: RefCell<LocalBoxStream<'static, Event>>,
}

impl Account {
    pub fn new(client: &Client, account: rimfrost_client::Account) -> Self {
        let unreported = RefCell::new(account.watch().boxed_local());
        Self { client: client.clone(), account, unreported }
    }

    async fn rows(&self, ids: &[RecordId]) -> String {
        let mut rows = Rows::default();
        self.account.visit_json_of(ids, |id, json| rows.push(id, json)).await;
        rows.finish()
    }
}

/// Items.
#[wasm_bindgen]
impl Account {
    pub async fn list(&self, kind: Option<String>) -> String {
        let mut rows = Rows::default();
        self.account.visit_json(kind.as_deref(), |id, json| rows.push(id, json)).await;
        rows.finish()
    }

    /// The rows of those ids, in a JSON list, that exist.
    pub async fn get(&self, ids: String) -> Result<String> {
        Ok(self.rows(&json::parse::<Vec<_>>(&ids, "id")?).await)
    }

    #[wasm_bindgen(js_name = putMany)]
    pub async fn put_many(&self, all: String) -> Result<String> {
        let all: Vec<&RawValue> =
            serde_json::from_str(&all).map_err(|_| json::invalid("list of items"))?;
        Ok(json::text(&self.account.put_many(&all).await?))
    }

    pub async fn update(&self, seen: String, data: String) -> Result<String> {
        let (seen, data): (Item, Box<RawValue>) =
            (json::parse(&seen, "item")?, json::parse(&data, "item")?);
        Ok(self.rows(&[self.account.update(&seen, &data).await?]).await)
    }

    pub async fn resolve(&self, seen: String, field: String, value: String) -> Result {
        Ok(self
            .account
            .resolve(&json::parse(&seen, "item")?, &field, &json::parse(&value, "value")?)
            .await?)
    }

    pub async fn reopen(&self, seen: String, field: String) -> Result {
        Ok(self.account.reopen(&json::parse(&seen, "item")?, &field).await?)
    }

    pub async fn trash(&self, id: String) -> Result {
        Ok(self.account.trash(json::id(&id)?).await?)
    }

    pub async fn restore(&self, id: String) -> Result {
        Ok(self.account.restore(json::id(&id)?).await?)
    }

    pub async fn delete(&self, id: String) -> Result {
        Ok(self.account.delete(json::id(&id)?).await?)
    }

    #[wasm_bindgen(js_name = saveDraft)]
    pub async fn save_draft(&self, name: String, draft: Option<String>) -> Result {
        Ok(self.account.save_draft(&name, draft.as_deref()).await?)
    }

    pub async fn draft(&self, name: String) -> Option<String> {
        self.account.draft(&name).await
    }
}

/// Sync.
#[wasm_bindgen]
impl Account {
    /// The profile and status, and the ids of the items that changed since the last call.
    pub async fn news(&self) -> String {
        let mut changed = BTreeSet::new();
        while let Some(Some(event)) = self.unreported.borrow_mut().next().now_or_never() {
            if let Event::Items(ids) = event {
                changed.extend(ids);
            }
        }
        let (profile, status) = (self.account.profile().await, self.account.status().await);
        json!({ "profile": json::profile(&profile), "status": json::status(&status), "changed": changed }).to_string()
    }

    /// Calls `on_news` whenever there may be some. It never returns.
    pub async fn watch(&self, on_news: Function) {
        let mut events = self.account.watch();
        while events.next().await.is_some() {
            let _ = on_news.call0(&JsValue::UNDEFINED);
        }
    }

    pub async fn sync(&self) -> Result {
        Ok(self.account.sync().await?)
    }

    #[wasm_bindgen(js_name = keepSynced)]
    pub async fn keep_synced(&self) {
        self.account.keep_synced().await;
    }

    pub async fn refresh(&self) -> Result {
        Ok(self.account.refresh().await?)
    }

    #[wasm_bindgen(js_name = dismissNotices)]
    pub async fn dismiss_notices(&self) -> Result {
        Ok(self.account.dismiss_notices().await?)
    }

    pub async fn unsent(&self) -> String {
        json::text(&self.account.unsent().await)
    }

    pub async fn discard(&self, ids: String) -> Result {
        Ok(self.account.discard(&json::parse::<Vec<_>>(&ids, "id")?).await?)
    }

    #[wasm_bindgen(js_name = storeAgain)]
    pub async fn store_again(&self) -> Result {
        Ok(self.account.store_again().await?)
    }

    pub async fn doubts(&self) -> Result<String> {
        Ok(json::doubts(self.account.doubts().await?).to_string())
    }

    pub async fn repair(&self, rotation: Option<String>, takes_altered: bool) -> Result {
        let request = rotation.as_deref().map(Request::parse).transpose()?;
        let code =
            request.as_ref().map(|(request, _)| request.recovery_code.parse()).transpose()?;
        let credentials = request.as_ref().map(|(request, password)| request.credentials(password));
        let rotation = credentials.zip(code.as_ref());
        if takes_altered {
            return Ok(self.account.repair(rotation).await?);
        }
        let mut agreed = self.account.doubts().await?;
        agreed.records_altered = false;
        Ok(self.account.repair_within(agreed, rotation).await?)
    }
}

/// The calls that take the password.
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Proven {
    SignInAgain = "signInAgain",
    CheckPassword = "checkPassword",
    ChangePassword = "changePassword",
    ChangeRecoveryCode = "changeRecoveryCode",
    Rotate = "rotate",
    ChangeEmail = "changeEmail",
    BeginTotp = "beginTotp",
    DisableTotp = "disableTotp",
    DeleteAccount = "deleteAccount",
}

/// The account on the server.
#[wasm_bindgen]
impl Account {
    pub async fn prove(&self, call: Proven, request: String) -> Result<Option<String>> {
        let (request, password) = Request::parse(&request)?;
        let (account, proof) = (&self.account, request.credentials(&password));
        match call {
            Proven::SignInAgain => account.sign_in_again(proof).await?,
            Proven::CheckPassword => self.client.check_password(account.id(), &password).await?,
            Proven::ChangePassword => {
                account
                    .change_password(proof, &Password::new(&request.new_password), request.cost)
                    .await?;
            }
            Proven::ChangeRecoveryCode => {
                account.change_recovery_code(proof, &request.recovery_code.parse()?).await?
            }
            Proven::Rotate => account.rotate(proof, &request.recovery_code.parse()?).await?,
            Proven::ChangeEmail => account.change_email(proof, &request.email).await?,
            Proven::BeginTotp => return Ok(Some(json::text(&account.begin_totp(proof).await?))),
            Proven::DisableTotp => account.disable_totp(proof).await?,
            Proven::DeleteAccount => account.delete_account(proof).await?,
            Proven::__Invalid => return Err(json::invalid("call")),
        }
        Ok(None)
    }

    pub async fn info(&self) -> Result<String> {
        Ok(json::text(&self.account.info().await?))
    }

    pub async fn sessions(&self) -> Result<String> {
        Ok(json::text(&self.account.sessions().await?))
    }

    #[wasm_bindgen(js_name = revokeSession)]
    pub async fn revoke_session(&self, id: String) -> Result {
        Ok(self.account.revoke_session(&id).await?)
    }

    pub async fn events(&self) -> Result<String> {
        Ok(json::text(&self.account.events().await?))
    }

    #[wasm_bindgen(js_name = confirmTotp)]
    pub async fn confirm_totp(&self, code: String) -> Result<String> {
        Ok(json::text(&self.account.confirm_totp(&code).await?.backup_codes))
    }

    #[wasm_bindgen(js_name = mailState)]
    pub async fn mail_state(&self) -> Result<String> {
        Ok(json::text(&self.account.mail_state().await?))
    }

    #[wasm_bindgen(js_name = beginEmailConfirmation)]
    pub async fn begin_email_confirmation(&self) -> Result {
        Ok(self.account.begin_email_confirmation().await?)
    }

    #[wasm_bindgen(js_name = confirmEmail)]
    pub async fn confirm_email(&self, mailed_code: String) -> Result {
        Ok(self.account.confirm_email(&mailed_code).await?)
    }

    pub async fn board(&self, tag: Option<String>, cursor: Option<String>) -> Result<String> {
        Ok(json::text(&self.account.board(tag.as_deref(), cursor.as_deref()).await?))
    }

    #[wasm_bindgen(js_name = sharedTags)]
    pub async fn shared_tags(&self) -> Result<String> {
        Ok(json::text(&self.account.shared_tags().await?))
    }

    #[wasm_bindgen(js_name = signOut)]
    pub async fn sign_out(&self) -> Result<bool> {
        Ok(self.client.sign_out(self.account.id()).await?)
    }
}
