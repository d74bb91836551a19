//! What the operator can do to an account.

use rimfrost_shared::text::normalize_email;
use rimfrost_shared::wire::Code;

use super::quota::Load;
use super::{Refusal, Result, Rules, spaces};
use crate::metrics::Gauge;
use crate::store::Tx;
use crate::store::tables::{Account, Holdings, SpaceUsage};

impl Rules {
    /// Notes where the server is reached, and puts its start in the audit log.
    pub async fn started(&self, public_url: &str) -> Result<()> {
        self.audit("server_started", "success", public_url, None).await;
        Ok(self.store.set_public_url(public_url).await?)
    }

    pub async fn public_url(&self) -> Result<Option<String>> {
        Ok(self.store.public_url().await?)
    }

    /// Each account, with all that counts against its quota.
    pub async fn accounts(&self) -> Result<Vec<(Account, Holdings)>> {
        let (mut db, mut accounts) = (self.store.snapshot().await?, Vec::new());
        for (account, own) in db.accounts().await? {
            let all = Load::of(&self.policy, &mut db, account.key).await?.with(own);
            accounts.push((account, all));
        }
        Ok(accounts)
    }

    pub async fn spaces(&self) -> Result<Vec<SpaceUsage>> {
        Ok(self.store.read().await?.space_usage().await?)
    }

    /// A disabled account keeps its data, but has no sessions and is hidden from the board.
    pub async fn set_disabled(&self, email: &str, disabled: bool) -> Result<()> {
        let (mut tx, mut account) = self.lock_by_email(email).await?;
        account.disabled = disabled;
        tx.save_account(&account).await?;
        spaces::reassign_spaces(&mut tx, &account).await?;
        if disabled {
            tx.end_sessions(account.key, None).await?;
        }
        tx.demand_sweep(account.key.log()).await?;
        self.conclude(tx, &account, if disabled { "disabled" } else { "enabled" }, None).await?;
        self.sweep_for(None, account.key.log()).await
    }

    pub async fn delete_by_email(&self, email: &str) -> Result<()> {
        let (tx, account) = self.lock_by_email(email).await?;
        self.erase(tx, &account, None).await
    }

    /// Forgets every wrong try at the account, from anywhere.
    pub async fn unlock(&self, email: &str) -> Result<()> {
        let (mut tx, account) = self.lock_by_email(email).await?;
        tx.clear_failures(self.throttle_subject(&account.email)).await?;
        self.conclude(tx, &account, "unlocked", None).await
    }

    /// For someone who has lost their mailbox: the recovery code is then enough again.
    pub async fn unconfirm(&self, email: &str) -> Result<()> {
        let (mut tx, mut account) = self.lock_by_email(email).await?;
        account.email_confirmed = false;
        tx.save_account(&account).await?;
        self.conclude(tx, &account, "email_unconfirmed", None).await
    }

    pub async fn gauges(&self) -> Vec<Gauge> {
        let totals = async { self.store.read().await?.totals().await }.await;
        let mut gauges = vec![
            ("database_up", "Whether the database answers.", u64::from(totals.is_ok())),
            ("event_streams", "Open event streams on this replica.", self.live.streams() as u64),
            ("hash_queue", "Proofs being hashed or waiting for it.", self.hasher.queued() as u64),
        ];
        if let Ok((accounts, holdings)) = totals {
            gauges.push(("accounts", "Accounts.", accounts));
            gauges.push(("records", "Records in all accounts.", holdings.records));
            gauges.push(("record_bytes", "Ciphertext in all accounts.", holdings.bytes));
        }
        if let Ok((spaces, held)) = async { self.store.read().await?.space_totals().await }.await {
            gauges.push(("spaces", "Spaces that are not closed.", spaces));
            gauges.push(("space_records", "Records in all spaces.", held.records));
            gauges.push(("space_bytes", "Ciphertext in all spaces.", held.bytes));
        }
        if let Ok((files, bytes)) = async { self.store.read().await?.file_totals().await }.await {
            gauges.push(("files", "Files, unfinished and released ones too.", files));
            gauges.push(("file_bytes", "Their sizes.", bytes));
        }
        if let Ok((failed, at)) = async { self.store.read().await?.backup_state().await }.await {
            gauges.push(("backup_failed", "Whether the latest backup failed.", failed.into()));
            gauges.push(("backup_last_success_seconds", "When the latest good one ended.", at));
        }
        if let Ok(waiting) = async { self.store.read().await?.waiting_mails().await }.await {
            gauges.push(("mail_queue", "Mails that wait to be sent.", waiting));
        }
        gauges
    }

    async fn lock_by_email(&self, email: &str) -> Result<(Tx, Account)> {
        let unknown = || {
            Refusal::new(
                Code::NotFound,
                "no account has that email; `rimfrost-server users` lists them",
            )
        };
        let mut tx = self.store.write().await?;
        let key = tx.account_by_email(&normalize_email(email)).await?.ok_or_else(unknown)?.key;
        let account = tx.lock_account(key).await?.ok_or_else(unknown)?;
        Ok((tx, account))
    }
}
