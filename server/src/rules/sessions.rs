//! Opening, recognising, listing and ending sessions.

use std::cmp::Reverse;

use rimfrost_shared::wire::{Code, Sessions};

use super::uses::Use;
use super::{DAY, Refusal, Result, Rules, Token, Visitor};
use crate::store::Tx;
use crate::store::tables::{Account, NewSession, Session, SessionId};

/// A session ends this long after its last use, and in any case after [`LONGEST_SESSION`].
const IDLE: i64 = 30 * DAY;
pub const LONGEST_SESSION: i64 = 365 * DAY;
/// Last use is written no more often than this, so that reading stays reading.
const TOUCH_EVERY: i64 = 60;
/// Each known device has a count of guesses, so their number is bounded too.
const KNOWN_DEVICES: u32 = 32;
/// Of one account. A sign-in past that ends the session that was used longest ago.
const MOST_SESSIONS: u32 = 100;

/// What a sign-in hands out.
pub struct Tokens {
    pub session: Token,
    pub device: Token,
}

impl Rules {
    pub async fn authenticate(&self, token: &Token) -> Result<Session> {
        let (token, now) = (token.hash(), self.clock.seconds());
        let as_of = self.uses.as_of(token, now);
        let session = self.store.read().await?.session(token, as_of).await?;
        let session = session.ok_or_else(Refusal::no_session)?;
        if now - session.last_used_at >= TOUCH_EVERY {
            let expires_at = (now + IDLE).min(session.created_at + LONGEST_SESSION);
            self.uses.note(token, Use { session: session.id, at: now, expires_at });
        }
        Ok(session)
    }

    pub async fn sign_out(&self, session: &Session, visitor: &Visitor) -> Result<()> {
        let account = self.account_of(session).await?;
        let mut tx = self.store.write().await?;
        tx.end_session(session.account, session.id).await?;
        tx.commit().await?;
        self.audit("sign_out", "success", &account.email, Some(visitor)).await;
        Ok(())
    }

    pub async fn sessions(&self, session: &Session) -> Result<Sessions> {
        let unwritten = self.uses.unwritten();
        let mut sessions = self.store.read().await?.sessions(session, self.clock.seconds()).await?;
        for info in &mut sessions {
            let id = info.id.parse().map(SessionId);
            let used = unwritten.iter().find(|(_, used)| id == Ok(used.session));
            info.last_used_at = used.map_or(info.last_used_at, |(_, used)| used.at);
        }
        sessions.sort_by_key(|info| Reverse(info.last_used_at));
        Ok(Sessions { sessions })
    }

    /// Ends a session, and makes its device a stranger again.
    pub async fn revoke(&self, session: &Session, id: &str, visitor: &Visitor) -> Result<()> {
        let unknown =
            || Refusal::new(Code::NotFound, "There is no such session. It may have ended.");
        let id = SessionId(id.parse().map_err(|_| unknown())?);
        let mut tx = self.store.write().await?;
        let account = tx.lock_account(session.account).await?.ok_or_else(Refusal::no_session)?;
        let device = tx.end_session(account.key, id).await?.ok_or_else(unknown)?;
        // An older session of this very device does not make it a stranger.
        if device != session.device {
            tx.forget_device(account.key, device).await?;
        }
        self.conclude(tx, &account, "session_revoked", Some(visitor)).await
    }

    pub(super) async fn open_session(
        &self,
        tx: &mut Tx,
        account: &Account,
        device: Option<Token>,
        visitor: &Visitor,
    ) -> Result<Tokens> {
        let tokens =
            Tokens { session: Token::random(), device: device.unwrap_or_else(Token::random) };
        let (account, now) = (account.key, self.clock.seconds());
        let (token, device) = (tokens.session.hash(), tokens.device.hash());
        tx.remember_device(account, device, now, KNOWN_DEVICES).await?;
        tx.trim_sessions(account, MOST_SESSIONS - 1).await?;
        let (label, expires_at) = (&visitor.label, now + IDLE);
        tx.insert_session(NewSession { account, token, device, label, now, expires_at }).await?;
        Ok(tokens)
    }

    pub(super) async fn account_of(&self, session: &Session) -> Result<Account> {
        self.store.read().await?.account(session.account).await?.ok_or_else(Refusal::no_session)
    }
}
