//! Switching TOTP on and off, and spending its codes.

use data_encoding::BASE32_NOPAD;
use rimfrost_shared::wire::{BackupCodes, Code, Proof, Reason, TotpSetup};
use rimfrost_shared::{SecretText, random};

use super::proof::Claim;
use super::token::sha256;
use super::{Refusal, Result, Rules, Visitor, totp};
use crate::store::Tx;
use crate::store::tables::{Account, Session, TokenHash};

pub(super) const SECRET_BYTES: usize = 20;
const BACKUP_CODES: usize = 10;
/// Crockford's base32, which has no letters that look alike.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

impl Rules {
    /// Draws a secret. Nothing changes at sign-in until it is confirmed.
    pub async fn begin_totp(
        &self,
        session: &Session,
        proof: &Proof,
        visitor: &Visitor,
    ) -> Result<TotpSetup> {
        if self.account_of(session).await?.totp_secret.is_some() {
            let detail =
                "The second factor is on already. Switch it off before setting up another.";
            return Err(Refusal::new(Code::Conflict, detail));
        }
        let proven = self.prove_again(session, Claim::Password(proof), visitor).await?;
        let (mut tx, mut account) = self.begin_change(proven).await?;
        let secret = random::<SECRET_BYTES>();
        account.totp_pending = Some(self.at_rest(&account, &secret)?);
        tx.save_account(&account).await?;
        tx.forget_codes(account.key).await?;
        tx.commit().await?;

        let secret = BASE32_NOPAD.encode(&secret);
        let name: String = url::form_urlencoded::byte_serialize(account.email.as_bytes()).collect();
        let uri = format!("otpauth://totp/Rimfrost:{name}?secret={secret}&issuer=Rimfrost");
        Ok(TotpSetup { secret: secret.into(), uri: uri.into() })
    }

    pub async fn confirm_totp(
        &self,
        session: &Session,
        code: &SecretText,
        visitor: &Visitor,
    ) -> Result<BackupCodes> {
        let proven = self.prove_again(session, Claim::NewFactor(code), visitor).await?;
        let backup_codes: Vec<_> = (0..BACKUP_CODES).map(|_| typed_code()).collect();
        let (mut tx, mut account) = self.begin_change(proven).await?;
        account.totp_secret = account.totp_pending.take();
        tx.save_account(&account).await?;
        let hashes =
            backup_codes.iter().map(|code| hash_of_code(&account, code.expose())).collect();
        tx.add_backup_codes(account.key, hashes).await?;
        self.conclude(tx, &account, "totp_enabled", Some(visitor)).await?;
        Ok(BackupCodes { backup_codes })
    }

    pub async fn disable_totp(
        &self,
        session: &Session,
        proof: &Proof,
        visitor: &Visitor,
    ) -> Result<()> {
        let proven = self.prove_again(session, Claim::Password(proof), visitor).await?;
        let (mut tx, mut account) = self.begin_change(proven).await?;
        switch_off(&mut tx, &mut account).await?;
        tx.save_account(&account).await?;
        self.conclude(tx, &account, "totp_disabled", Some(visitor)).await
    }

    /// Refuses all but a code of `secret`, or a backup code, that has not been used before.
    pub(super) async fn spend_code(
        &self,
        tx: &mut Tx,
        account: &Account,
        secret: &[u8],
        code: &str,
    ) -> Result<Option<Refusal>> {
        let (secret, now) = (self.in_use(account, secret)?, totp::step_at(self.clock.seconds()));
        let spent = match totp::step_of(&secret, &as_meant(code), now) {
            Some(step) if step.abs_diff(now) <= totp::ACCEPTED_STEPS => {
                tx.spend_totp_step(account.key, step).await?
            }
            Some(step) => {
                // The hint tells a guesser that this code will be right, so it never must be.
                tx.disclose_totp_step(account.key, step, now - totp::RECOGNISED_STEPS).await?;
                return Ok(Some(clock_off(totp::minutes(step - now))));
            }
            None => tx.spend_backup_code(account.key, hash_of_code(account, code)).await?,
        };
        let detail = "That code is wrong or was used already. Wait for the next one.";
        Ok((!spent).then(|| Refusal::new(Code::WrongTotp, detail)))
    }
}

fn clock_off(minutes: i64) -> Refusal {
    let side = if minutes > 0 { "ahead of" } else { "behind" };
    let detail = format!(
        "That code fits a clock about {} min {side} the server's. Set the clock on the device \
         with your authenticator, or use a backup code. If that clock is right, tell the operator.",
        minutes.abs()
    );
    Refusal::new(Code::WrongTotp, detail).because(Reason::ClockOff)
}

/// The caller saves the account.
pub(super) async fn switch_off(tx: &mut Tx, account: &mut Account) -> Result<()> {
    (account.totp_secret, account.totp_pending) = (None, None);
    Ok(tx.forget_codes(account.key).await?)
}

/// A backup code or a mailed one: sixty random bits, as three groups of four.
pub(super) fn typed_code() -> SecretText {
    let symbol = |byte: u8| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]);
    [(); 3].map(|()| String::from_iter(random::<4>().map(symbol))).join("-").into()
}

pub(super) fn hash_of_code(account: &Account, code: &str) -> TokenHash {
    sha256(&[&account.account_id.0, as_meant(code).as_bytes()].concat())
}

/// Ignores case, spaces and dashes, and reads look-alike letters as digits.
fn as_meant(code: &str) -> String {
    let read = |c: char| match c.to_ascii_lowercase() {
        'o' => '0',
        'i' | 'l' => '1',
        c => c,
    };
    code.chars().filter(|c| c.is_alphanumeric()).map(read).collect()
}
