use rimfrost_shared::text::normalize_tag;
use rimfrost_shared::wire::Challenge;
use rimfrost_shared::{AccountId, Cost, Nonce, Salt, WrappedDek};

use super::checksums::KEYS;
use super::{AccountKey, Holdings, TokenHash};
use crate::store::row::{Row, Value};
use crate::store::sql::{Sql, sql};
use crate::store::{Db, Error, Result, Tx};

pub struct Account {
    pub key: AccountKey,
    /// Rises with each [`Tx::save_account`].
    pub revision: i64,
    pub account_id: AccountId,
    pub email: String,
    pub email_confirmed: bool,
    pub handle: String,
    pub created_at: i64,
    pub disabled: bool,
    pub epoch: u32,
    pub password: PasswordKeys,
    pub recovery: RecoveryKeys,
    pub totp_secret: Option<Vec<u8>>,
    /// A secret that was shown but is not confirmed yet.
    pub totp_pending: Option<Vec<u8>>,
}

pub struct PasswordKeys {
    pub challenge: Challenge,
    /// Of `auth_verifier`, as a PHC string.
    pub hash: String,
    pub wrapped_dek: WrappedDek,
    pub nonce: Nonce,
}

pub struct RecoveryKeys {
    pub kdf: Cost,
    pub salt: Salt,
    /// Of `rec_verifier`.
    pub hash: TokenHash,
    pub wrapped_dek: WrappedDek,
    pub nonce: Nonce,
}

const COLUMNS: &str = "id, revision, account_id, email, handle, created_at, disabled, epoch,
    pw_memory_kib, pw_passes, auth_salt, kek_salt, auth_hash, wrapped_dek_pw, dek_pw_nonce,
    rec_memory_kib, rec_passes, rec_salt, rec_hash, wrapped_dek_rec, dek_rec_nonce,
    totp_secret, totp_pending, email_confirmed";

impl Account {
    fn read(row: &mut Row) -> Result<Self> {
        let cost = |row: &mut Row| Cost::new(row.take()?, row.take()?).map_err(|_| Error::Damaged);
        Ok(Self {
            key: row.take()?,
            revision: row.take()?,
            account_id: row.take()?,
            email: row.take()?,
            handle: row.take()?,
            created_at: row.take()?,
            disabled: row.take()?,
            epoch: row.take()?,
            password: PasswordKeys {
                challenge: Challenge {
                    kdf: cost(row)?,
                    auth_salt: row.take()?,
                    kek_salt: row.take()?,
                },
                hash: row.take()?,
                wrapped_dek: row.take()?,
                nonce: row.take()?,
            },
            recovery: RecoveryKeys {
                kdf: cost(row)?,
                salt: row.take()?,
                hash: row.take()?,
                wrapped_dek: row.take()?,
                nonce: row.take()?,
            },
            totp_secret: row.take()?,
            totp_pending: row.take()?,
            email_confirmed: row.take()?,
        })
    }

    fn values(&self) -> Vec<Value> {
        let (password, recovery) = (&self.password, &self.recovery);
        vec![
            self.key.into(),
            (self.revision + 1).into(),
            self.account_id.into(),
            self.email.as_str().into(),
            self.handle.as_str().into(),
            self.created_at.into(),
            self.disabled.into(),
            self.epoch.into(),
            password.challenge.kdf.memory_kib().into(),
            password.challenge.kdf.passes().into(),
            password.challenge.auth_salt.into(),
            password.challenge.kek_salt.into(),
            password.hash.as_str().into(),
            password.wrapped_dek.into(),
            password.nonce.into(),
            recovery.kdf.memory_kib().into(),
            recovery.kdf.passes().into(),
            recovery.salt.into(),
            recovery.hash.into(),
            recovery.wrapped_dek.into(),
            recovery.nonce.into(),
            self.totp_secret.clone().into(),
            self.totp_pending.clone().into(),
            self.email_confirmed.into(),
            normalize_tag(&self.handle).into(),
        ]
    }
}

impl Db {
    pub async fn account(&mut self, key: AccountKey) -> Result<Option<Account>> {
        let query = format!("SELECT {COLUMNS} FROM accounts WHERE id = $1");
        sql!(query, key).optional(self, Account::read).await
    }

    pub async fn account_by_email(&mut self, email: &str) -> Result<Option<Account>> {
        let query = format!("SELECT {COLUMNS} FROM accounts WHERE email = $1");
        sql!(query, email).optional(self, Account::read).await
    }

    /// Every account, by email, with what it holds.
    pub async fn accounts(&mut self) -> Result<Vec<(Account, Holdings)>> {
        let columns = COLUMNS.replace("epoch", "accounts.epoch");
        let query = format!(
            "SELECT {columns}, record_count, byte_count
             FROM accounts JOIN heads ON log = id ORDER BY email"
        );
        sql!(query).all(self, |row| Ok((Account::read(row)?, Holdings::read(row)?))).await
    }

    /// The number of accounts, and what they hold between them.
    pub async fn totals(&mut self) -> Result<(u64, Holdings)> {
        sql!(
            "SELECT count(*), CAST(coalesce(sum(record_count), 0) AS BIGINT),
                    CAST(coalesce(sum(byte_count), 0) AS BIGINT)
             FROM heads JOIN accounts ON id = log"
        )
        .one(self, |row| Ok((row.take()?, Holdings::read(row)?)))
        .await
    }

    pub async fn has_accounts(&mut self) -> Result<bool> {
        Ok(sql!("SELECT id FROM accounts LIMIT 1").optional(self, |_| Ok(())).await?.is_some())
    }

    /// Whether anyone has this handle, in any letter case.
    pub async fn handle_is_taken(&mut self, handle: &str) -> Result<bool> {
        let count =
            sql!("SELECT count(*) FROM accounts WHERE folded_handle = $1", normalize_tag(handle));
        count.one(self, Row::take).await
    }

    /// Those with a second factor, or one that is being set up.
    pub async fn accounts_with_secrets(&mut self) -> Result<Vec<AccountKey>> {
        let query = "SELECT id FROM accounts
                     WHERE totp_secret IS NOT NULL OR totp_pending IS NOT NULL ORDER BY id";
        sql!(query).all(self, Row::take).await
    }

    pub async fn has_secret_of_length(&mut self, bytes: usize) -> Result<bool> {
        let query = "SELECT count(*) FROM accounts
                     WHERE length(totp_secret) = $1 OR length(totp_pending) = $1";
        sql!(query, bytes as u64).one(self, Row::take).await
    }

    pub async fn backup_codes_left(&mut self, account: AccountKey) -> Result<u32> {
        let count = sql!("SELECT count(*) FROM backup_codes WHERE account = $1", account);
        count.one(self, Row::take).await
    }
}

impl Tx {
    /// Reads an account, which nobody else can change until this transaction ends.
    pub async fn lock_account(&mut self, key: AccountKey) -> Result<Option<Account>> {
        let query = format!("SELECT {COLUMNS} FROM accounts WHERE id = $1{}", self.for_update());
        sql!(query, key).optional(self, Account::read).await
    }

    pub async fn insert_account(&mut self, account: &Account) -> Result<()> {
        let insert = format!("INSERT INTO accounts ({COLUMNS}, folded_handle) VALUES {{rows}}");
        self.run_batches(&insert, vec![account.values()]).await?;
        self.stamp_table(&KEYS, account.key.log()).await
    }

    /// Writes back an account that this transaction has locked.
    pub async fn save_account(&mut self, account: &Account) -> Result<()> {
        let columns = COLUMNS.split(',').chain(["folded_handle"]).zip(1..).skip(1);
        let changes: Vec<_> = columns.map(|(column, n)| format!("{column} = ${n}")).collect();
        let update = format!("UPDATE accounts SET {} WHERE id = $1", changes.join(","));
        Sql::new(update, account.values()).run(self).await?;
        self.stamp_table(&KEYS, account.key.log()).await
    }

    /// Deletes an account. Its log and its listings go with a sweep.
    pub async fn delete_account(&mut self, key: AccountKey) -> Result<()> {
        self.drop_log(key.log()).await?;
        self.scrub();
        sql!("DELETE FROM accounts WHERE id = $1", key).run(self).await.map(drop)
    }

    pub async fn count_failed_attempt(&mut self, account: AccountKey) -> Result<()> {
        let update = "UPDATE accounts SET failed_attempts = failed_attempts + 1 WHERE id = $1";
        sql!(update, account).run(self).await.map(drop)
    }

    /// The failed attempts since this was last called.
    pub async fn take_failed_attempts(&mut self, account: AccountKey) -> Result<u32> {
        let count = sql!("SELECT failed_attempts FROM accounts WHERE id = $1", account);
        let count = count.one(self, Row::take).await?;
        sql!("UPDATE accounts SET failed_attempts = 0 WHERE id = $1", account).run(self).await?;
        Ok(count)
    }

    /// Uses up a TOTP time step and all before it. False if it was used up already.
    pub async fn spend_totp_step(&mut self, account: AccountKey, step: i64) -> Result<bool> {
        let update = "
            UPDATE accounts SET totp_last_step = $2 WHERE id = $1 AND totp_last_step < $2
            AND NOT EXISTS (SELECT 1 FROM disclosed_steps WHERE account = $1 AND step = $2)";
        Ok(sql!(update, account, step).run(self).await? == 1)
    }

    /// Uses up one time step alone, and forgets any such before `oldest`.
    pub async fn disclose_totp_step(
        &mut self,
        account: AccountKey,
        step: i64,
        oldest: i64,
    ) -> Result<()> {
        let trim = "DELETE FROM disclosed_steps WHERE account = $1 AND step < $2";
        sql!(trim, account, oldest).run(self).await?;
        let insert = "INSERT INTO disclosed_steps VALUES ($1, $2) ON CONFLICT DO NOTHING";
        sql!(insert, account, step).run(self).await.map(drop)
    }

    /// False if the account has no such code.
    pub async fn spend_backup_code(
        &mut self,
        account: AccountKey,
        code: TokenHash,
    ) -> Result<bool> {
        let delete = "DELETE FROM backup_codes WHERE account = $1 AND code_hash = $2";
        Ok(sql!(delete, account, code).run(self).await? == 1)
    }

    pub async fn add_backup_codes(
        &mut self,
        account: AccountKey,
        codes: Vec<TokenHash>,
    ) -> Result<()> {
        let rows = codes.into_iter().map(|code| [account.into(), code.into()]).collect();
        self.run_batches("INSERT INTO backup_codes (account, code_hash) VALUES {rows}", rows).await
    }

    /// Drops the backup codes, and the memory of which time steps are used up.
    pub async fn forget_codes(&mut self, account: AccountKey) -> Result<()> {
        sql!("UPDATE accounts SET totp_last_step = 0 WHERE id = $1", account).run(self).await?;
        sql!("DELETE FROM disclosed_steps WHERE account = $1", account).run(self).await?;
        sql!("DELETE FROM backup_codes WHERE account = $1", account).run(self).await.map(drop)
    }
}
