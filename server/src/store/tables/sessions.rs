//! Sessions, and the devices that have signed in before.

use rimfrost_shared::AccountId;
use rimfrost_shared::wire::SessionInfo;

use super::{AccountKey, SessionId, Tip, TokenHash, random_id};
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Notice, Result, Tx};

/// A live session. It comes with the account's tip, so that an empty pull is a single query.
#[derive(Clone)]
pub struct Session {
    pub id: SessionId,
    pub token: TokenHash,
    pub account: AccountKey,
    pub account_id: AccountId,
    pub device: TokenHash,
    pub created_at: i64,
    pub last_used_at: i64,
    pub tip: Tip,
}

pub struct NewSession<'a> {
    pub account: AccountKey,
    pub token: TokenHash,
    pub device: TokenHash,
    pub label: &'a str,
    pub now: i64,
    pub expires_at: i64,
}

impl Db {
    pub async fn session(&mut self, token: TokenHash, now: i64) -> Result<Option<Session>> {
        let query = format!(
            "SELECT s.id, s.account, account_id, device, s.created_at, last_used_at, {}
             FROM sessions s JOIN accounts ON accounts.id = s.account
                             JOIN heads ON heads.log = s.account
             WHERE token_hash = $1 AND expires_at > $2",
            Tip::COLUMNS
        );
        let read = |row: &mut Row| {
            Ok(Session {
                id: row.take()?,
                token,
                account: row.take()?,
                account_id: row.take()?,
                device: row.take()?,
                created_at: row.take()?,
                last_used_at: row.take()?,
                tip: Tip::read(row)?,
            })
        };
        sql!(query, token, now).optional(self, read).await
    }

    /// The live sessions of `current`'s account, last used first.
    pub async fn sessions(&mut self, current: &Session, now: i64) -> Result<Vec<SessionInfo>> {
        let query = "
            SELECT id, label, created_at, last_used_at FROM sessions
            WHERE account = $1 AND expires_at > $2 ORDER BY last_used_at DESC, id";
        let read = |row: &mut Row| {
            let id: SessionId = row.take()?;
            Ok(SessionInfo {
                id: id.0.to_string(),
                device: row.take()?,
                created_at: row.take()?,
                last_used_at: row.take()?,
                current: id == current.id,
            })
        };
        sql!(query, current.account, now).all(self, read).await
    }

    /// Those of `ids` that are still live, each with its account's `seq`.
    pub async fn live_sessions(
        &mut self,
        ids: Vec<SessionId>,
        now: i64,
    ) -> Result<Vec<(SessionId, u64)>> {
        let query = "SELECT id, seq FROM sessions CROSS JOIN heads
                     WHERE log = account AND expires_at > $1 AND id IN ({rows})";
        self.select_in(query, now.into(), ids, |row| Ok((row.take()?, row.take()?))).await
    }

    pub async fn knows_device(&mut self, email: &str, device: TokenHash) -> Result<bool> {
        let query = "SELECT count(*) FROM devices JOIN accounts ON id = account
                     WHERE email = $1 AND token_hash = $2";
        sql!(query, email, device).one(self, Row::take).await
    }
}

impl Tx {
    pub async fn insert_session(&mut self, session: NewSession<'_>) -> Result<()> {
        let NewSession { account, token, device, label, now, expires_at } = session;
        let insert = "
            INSERT INTO sessions
                (id, account, token_hash, device, label, created_at, last_used_at, expires_at)
            VALUES ($1, $2, $3, $4, $5, $6, $6, $7)";
        sql!(insert, random_id(), account, token, device, label, now, expires_at).run(self).await?;
        Ok(())
    }

    /// Whether the session is live. If so, nobody else can end it until this transaction ends.
    pub async fn hold_session(&mut self, id: SessionId, now: i64) -> Result<bool> {
        let lock = if self.is_sqlite() { "" } else { " FOR KEY SHARE" };
        let query = format!("SELECT id FROM sessions WHERE id = $1 AND expires_at > $2{lock}");
        Ok(sql!(query, id, now).optional(self, |_| Ok(())).await?.is_some())
    }

    /// Ends all but the `keep` sessions of a locked account that were used last.
    pub async fn trim_sessions(&mut self, account: AccountKey, keep: u32) -> Result<()> {
        let delete = "
            DELETE FROM sessions WHERE account = $1 AND id NOT IN
            (SELECT id FROM sessions WHERE account = $1 ORDER BY last_used_at DESC LIMIT $2)
            RETURNING id";
        let read = |row: &mut Row| Ok(Notice::SessionEnded { account, session: row.take()? });
        let ended = sql!(delete, account, keep).all(self, read).await?;
        self.effects.notices.extend(ended);
        Ok(())
    }

    pub async fn touch_session(&mut self, id: SessionId, now: i64, expires_at: i64) -> Result<()> {
        let update = "UPDATE sessions SET last_used_at = $2, expires_at = $3 WHERE id = $1";
        sql!(update, id, now, expires_at).run(self).await.map(drop)
    }

    /// Gives the session's device, if the account had such a session.
    pub async fn end_session(
        &mut self,
        account: AccountKey,
        session: SessionId,
    ) -> Result<Option<TokenHash>> {
        self.effects.notices.push(Notice::SessionEnded { account, session });
        let delete = "DELETE FROM sessions WHERE account = $1 AND id = $2 RETURNING device";
        sql!(delete, account, session).optional(self, Row::take).await
    }

    pub async fn end_sessions(
        &mut self,
        account: AccountKey,
        except: Option<SessionId>,
    ) -> Result<()> {
        let delete = "DELETE FROM sessions WHERE account = $1 AND id <> $2 RETURNING id";
        let read = |row: &mut Row| Ok(Notice::SessionEnded { account, session: row.take()? });
        let ended = sql!(delete, account, except.unwrap_or(SessionId(0))).all(self, read).await?;
        self.effects.notices.extend(ended);
        Ok(())
    }

    /// Remembers a device, and forgets all but the account's `keep` most recent.
    pub async fn remember_device(
        &mut self,
        account: AccountKey,
        device: TokenHash,
        now: i64,
        keep: u32,
    ) -> Result<()> {
        self.forget_device(account, device).await?;
        let trim = "
            DELETE FROM devices WHERE account = $1 AND token_hash NOT IN
            (SELECT token_hash FROM devices WHERE account = $1 ORDER BY last_used_at DESC LIMIT $2)";
        sql!(trim, account, keep - 1).run(self).await?;
        let insert = "INSERT INTO devices (account, token_hash, last_used_at) VALUES ($1, $2, $3)";
        sql!(insert, account, device, now).run(self).await.map(drop)
    }

    pub async fn forget_device(&mut self, account: AccountKey, device: TokenHash) -> Result<()> {
        let delete = "DELETE FROM devices WHERE account = $1 AND token_hash = $2";
        sql!(delete, account, device).run(self).await.map(drop)
    }

    pub async fn forget_other_devices(&mut self, session: &Session) -> Result<()> {
        let delete = "DELETE FROM devices WHERE account = $1 AND token_hash <> $2";
        sql!(delete, session.account, session.device).run(self).await.map(drop)
    }

    pub async fn forget_devices(&mut self, account: AccountKey) -> Result<()> {
        sql!("DELETE FROM devices WHERE account = $1", account).run(self).await.map(drop)
    }
}
