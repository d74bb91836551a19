//! The calls on items. Each starts with the id of a space, or with none for the own log.

use js_sys::Array;
use rimfrost_client::{Fault, Item, Log, RecordId, SpaceId};
use serde_json::value::RawValue;
use wasm_bindgen::prelude::*;

use crate::account::Account;
use crate::json::{self, Result, Rows};

#[wasm_bindgen]
impl Account {
    pub async fn list(&self, space: Option<String>, kind: Option<String>) -> Result<String> {
        Ok(rows_of_kind(&self.log(space).await?, kind.as_deref()).await)
    }

    /// Pairs of a space's id and its rows. The own log comes first, with no id.
    #[wasm_bindgen(js_name = listAll)]
    pub async fn list_all(&self, kind: Option<String>) -> Array {
        let spaces = self.account.spaces().await.into_iter().map(|space| Some(space.id));
        let all = Array::new();
        for space in [None].into_iter().chain(spaces) {
            let Ok(log) = self.log_of(space).await else { continue };
            let rows = rows_of_kind(&log, kind.as_deref()).await;
            all.push(&Array::of2(&space.map(|id| id.to_string()).into(), &rows.into()));
        }
        all
    }

    /// The rows of those ids, in a JSON list, that exist.
    pub async fn get(&self, space: Option<String>, ids: String) -> Result<String> {
        Ok(rows(&self.log(space).await?, &json::parse::<Vec<_>>(&ids, "id")?).await)
    }

    #[wasm_bindgen(js_name = putMany)]
    pub async fn put_many(&self, space: Option<String>, all: String) -> Result<String> {
        let all: Vec<&RawValue> =
            serde_json::from_str(&all).map_err(|_| json::invalid("list of items"))?;
        Ok(json::text(&self.log(space).await?.put_many(&all).await?))
    }

    pub async fn update(
        &self,
        space: Option<String>,
        seen: String,
        data: String,
    ) -> Result<String> {
        let (seen, data): (Item, Box<RawValue>) =
            (json::parse(&seen, "item")?, json::parse(&data, "item")?);
        let log = self.log(space).await?;
        Ok(rows(&log, &[log.update(&seen, &data).await?]).await)
    }

    pub async fn resolve(
        &self,
        space: Option<String>,
        seen: String,
        field: String,
        value: String,
    ) -> Result {
        let (seen, value) = (json::parse(&seen, "item")?, json::parse(&value, "value")?);
        Ok(self.log(space).await?.resolve(&seen, &field, &value).await?)
    }

    pub async fn reopen(&self, space: Option<String>, seen: String, field: String) -> Result {
        Ok(self.log(space).await?.reopen(&json::parse(&seen, "item")?, &field).await?)
    }

    pub async fn trash(&self, space: Option<String>, id: String) -> Result {
        Ok(self.log(space).await?.trash(json::id(&id)?).await?)
    }

    pub async fn restore(&self, space: Option<String>, id: String) -> Result {
        Ok(self.log(space).await?.restore(json::id(&id)?).await?)
    }

    pub async fn delete(&self, space: Option<String>, id: String) -> Result {
        Ok(self.log(space).await?.delete(json::id(&id)?).await?)
    }

    #[wasm_bindgen(js_name = moveTo)]
    pub async fn move_to(
        &self,
        space: Option<String>,
        items: String,
        to: Option<String>,
        with_history: bool,
    ) -> Result<String> {
        let items: Vec<Item> = json::parse(&items, "list of items")?;
        let (from, to) = (self.log(space).await?, self.log(to).await?);
        Ok(json::text(&from.move_to(&items, &to, with_history).await?))
    }

    pub async fn sync(&self, space: Option<String>) -> Result {
        Ok(self.log(space).await?.sync().await?)
    }

    pub async fn unsent(&self, space: Option<String>) -> Result<String> {
        Ok(json::text(&self.log(space).await?.unsent().await))
    }

    pub async fn discard(&self, space: Option<String>, ids: String) -> Result {
        Ok(self.log(space).await?.discard(&json::parse::<Vec<_>>(&ids, "id")?).await?)
    }
}

impl Account {
    pub(crate) async fn log(&self, space: Option<String>) -> Result<Log> {
        self.log_of(space.as_deref().map(json::id).transpose()?).await
    }

    pub(crate) async fn log_of(&self, space: Option<SpaceId>) -> Result<Log> {
        match space {
            Some(id) => Ok(Log::clone(&*self.account.space(id).await.ok_or(Fault::NotMember)?)),
            None => Ok(self.account.own_log()),
        }
    }
}

pub async fn rows(log: &Log, ids: &[RecordId]) -> String {
    let mut rows = Rows::default();
    log.visit_json_of(ids, |id, json| rows.push(id, json)).await;
    rows.finish()
}

async fn rows_of_kind(log: &Log, kind: Option<&str>) -> String {
    let mut rows = Rows::default();
    log.visit_json(kind, |id, json| rows.push(id, json)).await;
    rows.finish()
}
