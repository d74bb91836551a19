//! The queue of mail. A row stays for a while after it is sent, to be counted and to hold its code.

use rimfrost_shared::wire::AccountEvent;

use super::{AccountKey, TokenHash, events, random_id};
use crate::store::row::Row;
use crate::store::sql::sql;
use crate::store::{Db, Notice, Result, Tx};

pub struct Mail {
    pub account: AccountKey,
    pub recipient: String,
    /// The account's.
    pub email: String,
    /// Its `kind` is the mail's topic.
    pub event: AccountEvent,
}

pub struct QueuedMail {
    id: i64,
    pub tries: u32,
    pub mail: Mail,
}

impl Db {
    /// The mail that has been due for longest.
    pub async fn due_mail(&mut self, now: i64) -> Result<Option<QueuedMail>> {
        let query = "SELECT id, tries, account, recipient, email, at, topic, label, address
                     FROM mails WHERE due_at <= $1 ORDER BY due_at LIMIT 1";
        let read = |row: &mut Row| {
            let (id, tries) = (row.take()?, row.take()?);
            let (account, recipient, email) = (row.take()?, row.take()?, row.take()?);
            let event = events::read(row)?;
            Ok(QueuedMail { id, tries, mail: Mail { account, recipient, email, event } })
        };
        sql!(query, now).optional(self, read).await
    }

    /// Mails since then on the same topic, for the same account or to the same recipient.
    /// `by_origin`, only those about a visitor from the same address count.
    pub async fn mails_like(&mut self, mail: &Mail, since: i64, by_origin: bool) -> Result<u32> {
        let query = "SELECT count(*) FROM mails
                     WHERE (account = $1 OR recipient = $2) AND topic = $3 AND at > $4
                       AND ($5 = 0 OR address = $6)";
        let AccountEvent { kind, address, .. } = &mail.event;
        let count =
            sql!(query, mail.account, &*mail.recipient, &**kind, since, by_origin, &**address);
        count.one(self, Row::take).await
    }

    pub async fn has_mailed_code(
        &mut self,
        account: AccountKey,
        topic: &str,
        code: TokenHash,
        since: i64,
    ) -> Result<bool> {
        let query = "
            SELECT count(*) FROM mails JOIN accounts a ON a.id = account AND a.email = recipient
            WHERE account = $1 AND topic = $2 AND code_hash = $3 AND at > $4";
        sql!(query, account, topic, code, since).one(self, Row::take).await
    }

    pub async fn waiting_mails(&mut self) -> Result<u64> {
        sql!("SELECT count(*) FROM mails WHERE due_at IS NOT NULL").one(self, Row::take).await
    }
}

impl Tx {
    pub async fn queue_mail(&mut self, mail: Mail) -> Result<()> {
        let Mail { account, recipient, email, event: AccountEvent { at, kind, device, address } } =
            mail;
        self.effects.notices.push(Notice::MailQueued);
        let insert = "
            INSERT INTO mails (id, account, recipient, email, at, topic, label, address, tries, due_at)
            VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 0, $5)";
        let insert =
            sql!(insert, random_id(), account, recipient, email, at, kind, device, address);
        insert.run(self).await.map(drop)
    }

    /// Takes a mail for one try, with the code that it will hold. False if another replica did.
    pub async fn take_mail(
        &mut self,
        mail: &QueuedMail,
        until: i64,
        code: Option<TokenHash>,
    ) -> Result<bool> {
        let update = "UPDATE mails SET tries = tries + 1, due_at = $3, code_hash = $4
                      WHERE id = $1 AND tries = $2 AND due_at IS NOT NULL";
        let code = code.map(|hash| hash.0.to_vec());
        Ok(sql!(update, mail.id, mail.tries, until, code).run(self).await? == 1)
    }

    /// With no time, there is no further try.
    pub async fn put_mail_back(&mut self, mail: &QueuedMail, due_at: Option<i64>) -> Result<()> {
        let update = "UPDATE mails SET due_at = $2 WHERE id = $1 AND due_at IS NOT NULL";
        sql!(update, mail.id, due_at).run(self).await.map(drop)
    }

    /// Ends an account's codes on a topic, whether they are sent yet or not.
    pub async fn spend_mailed_codes(&mut self, account: AccountKey, topic: &str) -> Result<()> {
        let delete = "DELETE FROM mails WHERE account = $1 AND topic = $2";
        sql!(delete, account, topic).run(self).await.map(drop)
    }

    pub async fn drop_mails(&mut self, done_before: i64, any_before: i64) -> Result<()> {
        let delete = "DELETE FROM mails WHERE at < $1 AND due_at IS NULL OR at < $2";
        sql!(delete, done_before, any_before).run(self).await.map(drop)
    }
}
