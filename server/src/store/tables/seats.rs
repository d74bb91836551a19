//! Who has, had or wants a place in a space.

use rimfrost_shared::wire::{Request, SpaceTip, Standing};
use rimfrost_shared::{AccountId, Ciphertext, Nonce};

use super::{AccountKey, LogKey, Space};
use crate::store::row::{Column, Row, Value, stored_as_inner};
use crate::store::sql::sql;
use crate::store::{Db, Error, Result, Tx};

stored_as_inner!(Request);

const STANDINGS: [(Standing, &str); 4] = [
    (Standing::Member, "member"),
    (Standing::Guest, "guest"),
    (Standing::Leaving, "leaving"),
    (Standing::Former, "former"),
];

#[derive(Clone, PartialEq)]
pub struct Seat {
    pub account_id: AccountId,
    /// `None` until that account turns up. A roster can name anyone, and that must cost them nothing.
    pub account: Option<AccountKey>,
    pub standing: Standing,
    pub is_admin: bool,
    /// How many entries a guest or a former member may read.
    pub horizon: Option<u32>,
    /// When a guest's invitation expires.
    pub expires_at: Option<i64>,
    pub request: Option<Request>,
    pub sealed_key: Option<Ciphertext>,
}

impl Seat {
    const COLUMNS: &str =
        "account_id, account, standing, is_admin, horizon, expires_at, request, sealed_key";

    pub fn new(account_id: AccountId, account: Option<AccountKey>, standing: Standing) -> Self {
        let (horizon, expires_at, request, sealed_key) = Default::default();
        Self {
            account_id,
            account,
            standing,
            is_admin: false,
            horizon,
            expires_at,
            request,
            sealed_key,
        }
    }

    fn read(row: &mut Row) -> Result<Self> {
        Ok(Self {
            account_id: row.take()?,
            account: row.take::<Option<i64>>()?.map(AccountKey),
            standing: row.take()?,
            is_admin: row.take()?,
            horizon: row.take::<Option<i64>>()?.map(|entries| entries as u32),
            expires_at: row.take()?,
            request: row.take::<Option<Vec<u8>>>()?.map(Ciphertext).map(Request),
            sealed_key: row.take::<Option<Vec<u8>>>()?.map(Ciphertext),
        })
    }

    fn values(self, log: LogKey) -> [Value; 9] {
        let standing = STANDINGS.iter().find(|(standing, _)| *standing == self.standing);
        [
            log.into(),
            self.account_id.into(),
            self.account.map(|account| account.0).into(),
            standing.map(|&(_, name)| name.to_owned()).into(),
            self.is_admin.into(),
            self.horizon.map(i64::from).into(),
            self.expires_at.into(),
            self.request.map(|request| request.0.0).into(),
            self.sealed_key.map(|key| key.0).into(),
        ]
    }
}

impl Column for Standing {
    fn take(row: &mut Row) -> Result<Self> {
        let stored: String = row.take()?;
        let standing = STANDINGS.iter().find(|(_, name)| *name == stored);
        standing.map(|&(standing, _)| standing).ok_or(Error::Damaged)
    }
}

impl Db {
    pub async fn seat(&mut self, log: LogKey, account: AccountId) -> Result<Option<Seat>> {
        let query =
            format!("SELECT {} FROM seats WHERE log = $1 AND account_id = $2", Seat::COLUMNS);
        sql!(query, log, account).optional(self, Seat::read).await
    }

    pub async fn seats(&mut self, log: LogKey) -> Result<Vec<Seat>> {
        let query = format!("SELECT {} FROM seats WHERE log = $1", Seat::COLUMNS);
        sql!(query, log).all(self, Seat::read).await
    }

    pub async fn is_held(&mut self, space: &Space, account: AccountId, now: i64) -> Result<bool> {
        let query = "SELECT count(*) FROM seats
                     WHERE log = $1 AND account_id = $2 AND held_at = $3 AND held_until > $4";
        sql!(query, space.log, account, space.roster_length, now).one(self, Row::take).await
    }

    /// Those to join come first, since granting another can end every invitation.
    pub async fn requests(&mut self, log: LogKey) -> Result<Vec<Request>> {
        let query = "SELECT request FROM seats WHERE log = $1 AND request IS NOT NULL
                     ORDER BY standing <> 'guest', account_id";
        sql!(query, log).all(self, Row::take).await
    }

    /// The admins who could pay for a space: those who have turned up, and whose accounts work.
    pub async fn active_admins(&mut self, log: LogKey) -> Result<Vec<AccountKey>> {
        let query = "SELECT id FROM seats JOIN accounts ON id = account
                     WHERE log = $1 AND standing = 'member' AND is_admin = 1 AND disabled = 0
                     ORDER BY created_at, id";
        sql!(query, log).all(self, Row::take).await
    }

    /// The standings of those in a space who have an account here, other than `besides`.
    pub async fn standings(&mut self, log: LogKey, besides: AccountKey) -> Result<Vec<Standing>> {
        let query = "SELECT DISTINCT standing FROM seats JOIN accounts USING (account_id)
                     WHERE log = $1 AND id <> $2";
        sql!(query, log, besides).all(self, Row::take).await
    }

    /// How many spaces an account is in, or has asked to join.
    pub async fn spaces_of(&mut self, account: AccountKey) -> Result<u64> {
        let count = "SELECT count(*) FROM seats WHERE account = $1 AND standing <> 'former'";
        sql!(count, account).one(self, Row::take).await
    }

    /// Where each of those stands, in one query however many they are.
    pub async fn space_tips(&mut self, account: AccountKey) -> Result<Vec<SpaceTip>> {
        let query = "
            SELECT space_id, standing, coalesce(seq, 0), nonce, coalesce(horizon, roster_length),
                   CASE WHEN standing = 'member' AND is_admin = 1
                        THEN (SELECT count(request) FROM seats other WHERE other.log = own.log)
                        WHEN request IS NULL THEN 0 ELSE 1 END
            FROM seats own JOIN spaces ON spaces.log = own.log
            LEFT JOIN heads ON heads.log = own.log AND standing = 'member' AND seq > 0
            WHERE account = $1 AND standing <> 'former'";
        let read = |row: &mut Row| {
            let mut tip = SpaceTip::new(row.take()?, row.take()?);
            tip.seq = row.take()?;
            let nonce = row.take::<Option<Vec<u8>>>()?;
            tip.nonce = nonce.and_then(|bytes| Nonce::try_from(&bytes[..]).ok());
            (tip.roster_length, tip.requests) = (row.take()?, row.take()?);
            Ok(tip)
        };
        sql!(query, account).all(self, read).await
    }

    pub async fn seated_accounts(&mut self, log: LogKey) -> Result<Vec<AccountKey>> {
        let query = "SELECT account FROM seats WHERE log = $1 AND account IS NOT NULL";
        sql!(query, log).all(self, Row::take).await
    }

    /// For each of the accounts that is in a space, a number that changes when one of them does.
    /// Only a member's tells of commits.
    pub async fn stamps(&mut self, accounts: Vec<AccountKey>) -> Result<Vec<(AccountKey, u64)>> {
        let query = "
            SELECT account, CAST(sum(CASE standing WHEN 'member' THEN stamp ELSE 1 END) AS BIGINT)
            FROM seats JOIN spaces USING (log)
            WHERE standing <> $1 AND account IN ({rows}) GROUP BY account";
        self.select_in(query, "former".into(), accounts, |row| Ok((row.take()?, row.take()?))).await
    }
}

impl Tx {
    pub async fn save_seats(&mut self, log: LogKey, seats: Vec<Seat>) -> Result<()> {
        let upsert = format!(
            "INSERT INTO seats (log, {}) VALUES {{rows}} ON CONFLICT (log, account_id) DO UPDATE
             SET account = excluded.account, standing = excluded.standing,
                 is_admin = excluded.is_admin, horizon = excluded.horizon,
                 expires_at = excluded.expires_at, request = excluded.request,
                 sealed_key = excluded.sealed_key",
            Seat::COLUMNS
        );
        self.run_batches(&upsert, seats.into_iter().map(|seat| seat.values(log)).collect()).await
    }

    pub async fn hold_seat(&mut self, space: &Space, account: AccountId, until: i64) -> Result<()> {
        let update =
            "UPDATE seats SET held_at = $3, held_until = $4 WHERE log = $1 AND account_id = $2";
        sql!(update, space.log, account, space.roster_length, until).run(self).await.map(drop)
    }

    /// Also those that it never took, so that a new account with its id finds none.
    pub async fn delete_seats_of(&mut self, account: AccountId) -> Result<()> {
        sql!("DELETE FROM seats WHERE account_id = $1", account).run(self).await.map(drop)
    }

    pub async fn dismiss_expired_guests(&mut self, now: i64) -> Result<()> {
        let update = "UPDATE seats SET standing = 'former', request = NULL, expires_at = NULL
                      WHERE standing = 'guest' AND expires_at <= $1";
        sql!(update, now).run(self).await.map(drop)
    }
}
