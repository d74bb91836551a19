//! An unlocked account's calls, one for one. Those on items are in `log`, and the rest in `space`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use futures_util::stream::LocalBoxStream;
use futures_util::{FutureExt, StreamExt};
use js_sys::Function;
use rimfrost_client::{Client, Event, Password};
use serde_json::{Value, json};
use wasm_bindgen::prelude::*;

use crate::json::{self, Result};
use crate::request::Request;
use crate::{log, space};

#[wasm_bindgen]
pub struct Account {
    client: Client,
    pub(crate) account: rimfrost_client::Account,
    unreported: RefCell<LocalBoxStream<'static, Event>>,
}

impl Account {
    pub fn new(client: &Client, account: rimfrost_client::Account) -> Self {
        let unreported = RefCell::new(account.watch().boxed_local());
        Self { client: client.clone(), account, unreported }
    }
}

/// Drafts.
#[wasm_bindgen]
impl Account {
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
    /// The profile, the status and the spaces, and by log the items that changed since the last call.
    pub async fn news(&self) -> String {
        let mut changed = BTreeMap::<_, BTreeSet<_>>::new();
        while let Some(Some(event)) = self.unreported.borrow_mut().next().now_or_never() {
            match event {
                Event::Items(ids) => changed.entry(None).or_default().extend(ids),
                Event::SpaceItems(space, ids) => {
                    changed.entry(Some(space)).or_default().extend(ids)
                }
                _ => {}
            }
        }
        let mut logs = Vec::new();
        for (space, ids) in changed {
            let ids = Vec::from_iter(ids);
            let rows = match self.log_of(space).await {
                Ok(log) => log::rows(&log, &ids).await,
                Err(_) => "[]".to_owned(),
            };
            logs.push(json!({ "space": space, "ids": ids, "rows": rows }));
        }
        json!({
            "profile": json::profile(&self.account.profile().await),
            "status": json::status(&self.account.status().await),
            "spaces": Value::from_iter(self.account.spaces().await.iter().map(space::info)),
            "changed": logs,
        })
        .to_string()
    }

    /// Keeps what has happened so far out of the next `news`.
    #[wasm_bindgen(js_name = forgetChanges)]
    pub fn forget_changes(&self) {
        while let Some(Some(_)) = self.unreported.borrow_mut().next().now_or_never() {}
    }

    /// Calls `on_news` whenever there may be some. It never returns.
    pub async fn watch(&self, on_news: Function) {
        let mut events = self.account.watch();
        while events.next().await.is_some() {
            let _ = on_news.call0(&JsValue::UNDEFINED);
        }
    }

    #[wasm_bindgen(js_name = syncAll)]
    pub async fn sync_all(&self) -> Result {
        Ok(self.account.sync_all().await?)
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

    #[wasm_bindgen(js_name = storeAgain)]
    pub async fn store_again(&self) -> Result {
        Ok(self.account.store_again().await?)
    }

    pub async fn doubts(&self) -> Result<String> {
        Ok(json::doubts(self.account.doubts().await?).to_string())
    }

    pub async fn checkpoint(&self) -> Option<String> {
        self.account.checkpoint().await.as_ref().map(json::text)
    }

    pub async fn remember(&self, checkpoint: String) -> Result {
        Ok(self.account.remember(&json::parse(&checkpoint, "checkpoint")?).await?)
    }

    /// `agreed` is `[recordsAltered, commitsLost]`, as the person was told.
    pub async fn repair(&self, rotation: Option<String>, agreed: Option<String>) -> Result {
        let request = rotation.as_deref().map(Request::parse).transpose()?;
        let code =
            request.as_ref().map(|(request, _)| request.recovery_code.parse()).transpose()?;
        let credentials = request.as_ref().map(|(request, password)| request.credentials(password));
        let rotation = credentials.zip(code.as_ref());
        let Some(told) = agreed else { return Ok(self.account.repair(rotation).await?) };
        let mut agreed = self.account.doubts().await?;
        (agreed.records_altered, agreed.commits_lost) = json::parse(&told, "list of doubts")?;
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
