//! Who may join, and making an account.

use rimfrost_shared::space::Invitation;
use rimfrost_shared::wire::{Code, SignUp, Signups};

use super::keys::{password_keys, recovery_keys};
use super::{DAY, Refusal, Result, Rules, Token, Tokens, Visitor, fields, handles};
use crate::store::Db;
use crate::store::tables::{Account, AccountKey, TokenHash};

const FIRST_INVITATION_DAYS: u16 = 7;

/// What lets someone sign up, once.
enum Ticket {
    Operators(TokenHash),
    ToSpace(Invitation),
}

impl Rules {
    pub async fn sign_up(
        &self,
        request: SignUp,
        device: Option<Token>,
        visitor: &Visitor,
    ) -> Result<Tokens> {
        let invite = self.admit(&request).await?;
        let (email, handle) = (fields::email(&request.email)?, fields::handle(&request.handle)?);
        fields::head(&request.head)?;
        if (request.head.seq, request.head.epoch) != (0, 1) {
            return Err(Refusal::bad("A new account's head has seq 0 and epoch 1."));
        }
        let account = Account {
            key: AccountKey::random(),
            revision: 0,
            account_id: request.account_id,
            email,
            email_confirmed: false,
            handle,
            created_at: self.clock.seconds(),
            disabled: false,
            epoch: 1,
            password: password_keys(self.hasher.ticket(None)?, &request.password).await?,
            recovery: recovery_keys(&request.recovery),
            totp_secret: None,
            totp_pending: None,
        };

        let mut tx = self.store.write().await?;
        let is_let_in = match invite {
            None => true,
            Some(Ticket::Operators(token)) => tx.spend_invite(token).await?,
            Some(Ticket::ToSpace(link)) => tx.spend_link(link.id, link.expires_at).await?,
        };
        if !is_let_in {
            return Err(not_invited());
        }
        require_free_email(&mut tx, &account.email).await?;
        handles::require_free(&mut tx, &account.handle).await?;
        tx.insert_account(&account).await?;
        handles::reserve(&mut tx, &account).await?;
        tx.insert_first_head(account.key.log(), request.head).await?;
        // Their links are in the server's log.
        tx.drop_first_account_invites().await?;
        tx.clear_failures(self.throttle_subject(&account.email)).await?;
        let tokens = self.open_session(&mut tx, &account, device, visitor).await?;
        self.conclude(tx, &account, "sign_up", Some(visitor)).await?;
        Ok(tokens)
    }

    /// An invitation that works once.
    pub async fn invite(&self, days: u16) -> Result<Token> {
        self.new_invite(days, false).await
    }

    /// An invitation for the operator, while the server has no account and needs one.
    pub async fn first_invite(&self) -> Result<Option<Token>> {
        if self.policy.signups != Signups::Invite || self.store.read().await?.has_accounts().await?
        {
            return Ok(None);
        }
        self.new_invite(FIRST_INVITATION_DAYS, true).await.map(Some)
    }

    async fn new_invite(&self, days: u16, first_account: bool) -> Result<Token> {
        let (token, expires_at) = (Token::random(), self.clock.seconds() + i64::from(days) * DAY);
        let mut tx = self.store.write().await?;
        tx.insert_invite(token.hash(), first_account, expires_at).await?;
        tx.commit().await?;
        self.audit("invited", "success", "", None).await;
        Ok(token)
    }

    /// Comes first, so that the uninvited cause no hashing and learn of no email.
    async fn admit(&self, request: &SignUp) -> Result<Option<Ticket>> {
        match self.policy.signups {
            Signups::Open => Ok(None),
            Signups::Closed => Err(Refusal::new(
                Code::SignupsClosed,
                "This server takes no new accounts. Ask its operator.",
            )),
            Signups::Invite => {
                let text = request.invite.as_ref().ok_or_else(not_invited)?.expose().trim();
                if let Ok(pass) = text.parse() {
                    let link = self.invited_by_link(&pass, request.account_id).await?;
                    return Ok(Some(Ticket::ToSpace(link)));
                }
                let hash = Token::parse(text).ok_or_else(not_invited)?.hash();
                let valid = self.store.read().await?.is_invited(hash, self.clock.seconds()).await?;
                if valid { Ok(Some(Ticket::Operators(hash))) } else { Err(not_invited()) }
            }
        }
    }
}

pub(super) async fn require_free_email(db: &mut Db, email: &str) -> Result<()> {
    match db.account_by_email(email).await? {
        Some(_) => Err(Refusal::new(Code::EmailTaken, "That email has an account here already.")),
        None => Ok(()),
    }
}

fn not_invited() -> Refusal {
    let detail =
        "The invitation is missing, used or expired. Ask the server's operator for a link.";
    Refusal::new(Code::InviteRequired, detail)
}
