//! The few values that belong to the server as a whole.

use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Error, Result, Store, Tx};

const BACKUP_FAILED: &str = "backup_failed";
const BACKED_UP_AT: &str = "backed_up_at";
const SECRETS_KEY: &str = "secrets_key";
const SECRET: &str = "secret";
const PUBLIC_URL: &str = "public_url";

impl Store {
    /// The key behind made-up salts and the names of throttles, drawn at first use.
    pub async fn secret(&self) -> Result<[u8; 32]> {
        let mut stored = self.read().await?.setting(SECRET).await?;
        if stored.is_none() {
            let mut tx = self.write().await?;
            tx.set_if_absent(SECRET, &rimfrost_shared::random::<32>()).await?;
            stored = tx.setting(SECRET).await?;
            tx.commit().await?;
        }
        stored.and_then(|secret| secret.try_into().ok()).ok_or(Error::Damaged)
    }

    /// Notes for the metrics how the latest backup went.
    pub async fn note_backup(&self, now: i64, succeeded: bool) -> Result<()> {
        let mut tx = self.write().await?;
        if succeeded {
            tx.set(BACKED_UP_AT, &now.to_be_bytes()).await?;
            tx.unset(BACKUP_FAILED).await?;
        } else {
            tx.set(BACKUP_FAILED, &[]).await?;
        }
        tx.commit().await
    }

    /// Where the server was last reached, for commands that print links.
    pub async fn public_url(&self) -> Result<Option<String>> {
        let stored = self.read().await?.setting(PUBLIC_URL).await?;
        stored.map(|url| String::from_utf8(url).map_err(|_| Error::Damaged)).transpose()
    }

    pub async fn set_public_url(&self, url: &str) -> Result<()> {
        if self.public_url().await?.as_deref() == Some(url) {
            return Ok(());
        }
        let mut tx = self.write().await?;
        tx.set(PUBLIC_URL, url.as_bytes()).await?;
        tx.commit().await
    }
}

impl Db {
    /// Whether the latest backup failed, and the time of the latest good one: 0 if there is none.
    pub async fn backup_state(&mut self) -> Result<(bool, u64)> {
        let at = self.setting(BACKED_UP_AT).await?.and_then(|at| at.try_into().ok());
        Ok((self.setting(BACKUP_FAILED).await?.is_some(), at.map_or(0, u64::from_be_bytes)))
    }

    /// Names the key that second-factor secrets are sealed with, if they are.
    pub async fn secrets_key_name(&mut self) -> Result<Option<Vec<u8>>> {
        self.setting(SECRETS_KEY).await
    }

    pub(super) async fn setting(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        sql!("SELECT value FROM settings WHERE name = $1", name).optional(self, Row::take).await
    }
}

impl Tx {
    /// Gives the name that stands, which is another if a replica got there first.
    pub async fn adopt_secrets_key(&mut self, name: &[u8]) -> Result<Vec<u8>> {
        self.set_if_absent(SECRETS_KEY, name).await?;
        self.secrets_key_name().await?.ok_or(Error::Damaged)
    }

    pub async fn forget_secrets_key(&mut self) -> Result<()> {
        self.unset(SECRETS_KEY).await
    }

    async fn set(&mut self, name: &str, value: &[u8]) -> Result<()> {
        let upsert = "INSERT INTO settings (name, value) VALUES ($1, $2)
                      ON CONFLICT (name) DO UPDATE SET value = excluded.value";
        sql!(upsert, name, value.to_vec()).run(self).await.map(drop)
    }

    async fn unset(&mut self, name: &str) -> Result<()> {
        sql!("DELETE FROM settings WHERE name = $1", name).run(self).await.map(drop)
    }

    pub(in crate::store) async fn set_if_absent(&mut self, name: &str, value: &[u8]) -> Result<()> {
        let insert = "INSERT INTO settings (name, value) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        sql!(insert, name, value.to_vec()).run(self).await.map(drop)
    }
}
