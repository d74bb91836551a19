//! The calls on items, which mean the account's own log. [`Log`] explains each.

use rimfrost_shared::RecordId;
use serde::Serialize;
use serde_json::Value;

use super::Account;
use crate::local::LogId;
use crate::replica::Change;
use crate::{Item, Log, Result};

macro_rules! on_own_log {
    ($($(#[$attribute:meta])* fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        impl Account {$(
            #[doc = concat!("[`Log::", stringify!($name), "`], on the own log.")]
            $(#[$attribute])*
            pub async fn $name(&self, $($argument: $type),*) $(-> $result)? {
                self.own_log().$name($($argument),*).await
            }
        )*}
    };
}

on_own_log! {
    fn list(kind: Option<&str>) -> Vec<Item>;
    fn get(id: RecordId) -> Option<Item>;
    #[doc(hidden)]
    fn visit_json(kind: Option<&str>, visit: impl FnMut(RecordId, &str));
    #[doc(hidden)]
    fn visit_json_of(ids: &[RecordId], visit: impl FnMut(RecordId, &str));
    fn put(data: &impl Serialize) -> Result<RecordId>;
    fn put_many(all: &[impl Serialize]) -> Result<Vec<RecordId>>;
    fn update(seen: &Item, data: &impl Serialize) -> Result<RecordId>;
    fn resolve(seen: &Item, field: &str, value: &Value) -> Result<()>;
    fn reopen(before: &Item, field: &str) -> Result<()>;
    fn unsent() -> Vec<RecordId>;
    fn discard(ids: &[RecordId]) -> Result<()>;
    fn trash(id: RecordId) -> Result<()>;
    fn restore(id: RecordId) -> Result<()>;
    fn delete(id: RecordId) -> Result<()>;
    fn sync() -> Result<()>;
    fn status() -> super::Status;
}

impl Account {
    /// The items that are this account's alone.
    pub fn own_log(&self) -> Log {
        Log { account: self.clone(), id: LogId::Own }
    }

    /// Keeps half-typed work sealed on this device alone. `None` discards it.
    pub async fn save_draft(&self, name: &str, draft: Option<&str>) -> Result<()> {
        let change = || Change::Drafted(name.to_owned(), draft.map(str::to_owned));
        let mut local = self.local().await;
        local
            .edit(|local| {
                let is_new = local.own_replica().draft(name) != draft;
                Ok(((), Vec::from_iter(is_new.then(change)).into()))
            })
            .await
    }

    /// What [`save_draft`](Self::save_draft) kept.
    pub async fn draft(&self, name: &str) -> Option<String> {
        self.local().await.own_replica().draft(name).map(str::to_owned)
    }
}
