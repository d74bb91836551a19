//! What handles look like.

use std::collections::HashMap;

use super::AccountKey;
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

pub struct Handle {
    pub account: AccountKey,
    pub text: String,
    /// Sorted.
    pub shapes: Vec<String>,
}

impl Db {
    pub async fn handles(&mut self) -> Result<Vec<Handle>> {
        let query =
            "SELECT id, handle, shape FROM accounts LEFT JOIN handle_shapes ON account = id";
        let read = |row: &mut Row| Ok((row.take()?, row.take()?, row.take::<Option<String>>()?));
        let mut handles = HashMap::new();
        for (account, text, shape) in sql!(query).all(self, read).await? {
            let handle = handles.entry(account).or_insert(Handle { account, text, shapes: vec![] });
            handle.shapes.extend(shape);
            handle.shapes.sort();
        }
        Ok(handles.into_values().collect())
    }

    pub async fn has_any_shape(&mut self, shapes: Vec<String>) -> Result<bool> {
        for shape in shapes {
            let count = sql!("SELECT count(*) FROM handle_shapes WHERE shape = $1", shape);
            if count.one(self, Row::take).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Tx {
    /// Nobody else takes a handle until this transaction ends. SQLite's one writer needs no lock.
    pub async fn lock_handles(&mut self) -> Result<()> {
        if !self.is_sqlite() {
            self.script("SELECT pg_advisory_xact_lock(hashtext('rimfrost handles'))").await?;
        }
        Ok(())
    }

    pub async fn set_handle_shapes(
        &mut self,
        account: AccountKey,
        shapes: Vec<String>,
    ) -> Result<()> {
        sql!("DELETE FROM handle_shapes WHERE account = $1", account).run(self).await?;
        let rows = shapes.into_iter().map(|shape| [account.into(), shape.into()]).collect();
        self.run_batches("INSERT INTO handle_shapes (account, shape) VALUES {rows}", rows).await
    }
}
