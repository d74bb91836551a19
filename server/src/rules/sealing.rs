//! Second-factor secrets at rest. With a key that lies elsewhere, a stolen database gives no codes.
//!
//! A sealed secret is a version byte, a nonce, and its XChaCha20-Poly1305 bound to the account.
//! A plain one is told from that by its length.

use chacha20poly1305::{AeadInOut, KeyInit, XChaCha20Poly1305};
use hmac::{Hmac, Mac};
use rimfrost_shared::{AccountId, random};
use sha2::Sha256;

use super::second_factor::{SECRET_BYTES, switch_off};
use super::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::tables::Account;

const VERSION: u8 = 1;
const NONCE_BYTES: usize = 24;
const SHORTEST_KEY: usize = 32;

/// What `--secrets-key` holds.
pub struct SecretsKey {
    cipher: XChaCha20Poly1305,
    /// Stored in the database, so that another key is noticed at start.
    name: [u8; 32],
}

impl SecretsKey {
    pub fn new(material: &[u8]) -> Option<Self> {
        let mac = Hmac::<Sha256>::new_from_slice(material).ok()?;
        let derive = |label: &str| mac.clone().chain_update(label).finalize().into_bytes();
        (material.len() >= SHORTEST_KEY).then(|| Self {
            cipher: XChaCha20Poly1305::new(&derive("rimfrost/1/secrets/seal")),
            name: derive("rimfrost/1/secrets/name").into(),
        })
    }

    fn seal(&self, owner: AccountId, secret: &[u8]) -> Result<Vec<u8>> {
        let (nonce, mut sealed) = (random::<NONCE_BYTES>(), secret.to_vec());
        let outcome = self.cipher.encrypt_in_place((&nonce).into(), &owner.0, &mut sealed);
        outcome.map_err(Refusal::internal)?;
        Ok([&[VERSION][..], &nonce, &sealed].concat())
    }

    fn open(&self, owner: AccountId, stored: &[u8]) -> Option<Vec<u8>> {
        let (nonce, sealed) =
            stored.strip_prefix(&[VERSION])?.split_first_chunk::<NONCE_BYTES>()?;
        let mut secret = sealed.to_vec();
        self.cipher.decrypt_in_place(nonce.into(), &owner.0, &mut secret).ok()?;
        Some(secret)
    }
}

impl Rules {
    /// Refuses to go on without the database's key. With a key, seals what is still plain.
    pub async fn seal_secrets(&self) -> Result<()> {
        let key = self.policy.secrets_key.as_ref();
        let sealed_with = self.store.read().await?.secrets_key_name().await?;
        require_fit(sealed_with.as_deref(), key)?;
        let Some(key) = key else { return Ok(()) };
        // Only reading when all is done lets the server start on a full disk.
        let has_plain = self.store.read().await?.has_secret_of_length(SECRET_BYTES).await?;
        if sealed_with.is_some() && !has_plain {
            return Ok(());
        }
        let mut tx = self.store.write().await?;
        require_fit(Some(&tx.adopt_secrets_key(&key.name).await?), Some(key))?;
        rewrite(&mut tx, |owner, stored| key.seal(owner, &as_shown(Some(key), owner, stored)?))
            .await?;
        tx.commit().await?;
        if has_plain && let Err(error) = self.store.vacuum().await {
            tracing::warn!(%error, "the database's files may still hold the secrets unsealed");
        }
        Ok(())
    }

    pub async fn unseal_secrets(&self, key: &SecretsKey) -> Result<()> {
        let mut tx = self.store.write().await?;
        require_fit(tx.secrets_key_name().await?.as_deref(), Some(key))?;
        rewrite(&mut tx, |owner, stored| as_shown(Some(key), owner, stored)).await?;
        tx.forget_secrets_key().await?;
        Ok(tx.commit().await?)
    }

    /// For a lost key. Gives the emails of the accounts whose second factor it switched off.
    pub async fn give_up_sealed_secrets(&self) -> Result<Vec<String>> {
        let (keys, mut emails) = (self.store.read().await?.accounts_with_secrets().await?, vec![]);
        for key in keys {
            let mut tx = self.store.write().await?;
            let Some(mut account) = tx.lock_account(key).await? else { continue };
            if secrets(&mut account).any(|stored| stored.len() != SECRET_BYTES) {
                switch_off(&mut tx, &mut account).await?;
                tx.save_account(&account).await?;
                self.conclude(tx, &account, "totp_disabled", None).await?;
                emails.push(account.email);
            }
        }
        let mut tx = self.store.write().await?;
        tx.forget_secrets_key().await?;
        tx.commit().await?;
        Ok(emails)
    }

    /// A new secret, as it is stored.
    pub(super) fn at_rest(&self, account: &Account, secret: &[u8]) -> Result<Vec<u8>> {
        match &self.policy.secrets_key {
            Some(key) => key.seal(account.account_id, secret),
            None => Ok(secret.to_vec()),
        }
    }

    /// A stored secret, as the authenticator has it.
    pub(super) fn in_use(&self, account: &Account, stored: &[u8]) -> Result<Vec<u8>> {
        as_shown(self.policy.secrets_key.as_ref(), account.account_id, stored)
    }
}

fn as_shown(key: Option<&SecretsKey>, owner: AccountId, stored: &[u8]) -> Result<Vec<u8>> {
    if stored.len() == SECRET_BYTES {
        return Ok(stored.to_vec());
    }
    key.and_then(|key| key.open(owner, stored)).ok_or_else(|| {
        Refusal::internal("a second-factor secret is damaged, or sealed with another --secrets-key")
    })
}

fn require_fit(sealed_with: Option<&[u8]>, key: Option<&SecretsKey>) -> Result<()> {
    let fault = match (sealed_with, key) {
        (Some(_), None) => "name it with --secrets-key FILE",
        (Some(name), Some(key)) if name != key.name => "--secrets-key is not that one",
        _ => return Ok(()),
    };
    Err(Refusal::internal(format!(
        "the second-factor secrets are sealed with a key; {fault}. \
         If it is gone for good, run `rimfrost-server unseal --key-is-lost`"
    )))
}

async fn rewrite(tx: &mut Tx, change: impl Fn(AccountId, &[u8]) -> Result<Vec<u8>>) -> Result<()> {
    for key in tx.accounts_with_secrets().await? {
        let Some(mut account) = tx.lock_account(key).await? else { continue };
        let owner = account.account_id;
        for stored in secrets(&mut account) {
            *stored = change(owner, stored)?;
        }
        tx.save_account(&account).await?;
    }
    Ok(())
}

fn secrets(account: &mut Account) -> impl Iterator<Item = &mut Vec<u8>> {
    [&mut account.totp_secret, &mut account.totp_pending].into_iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sealed_secret_opens_only_for_its_account_and_key() {
        let [key, other] = [1, 2].map(|byte| SecretsKey::new(&[byte; 32]).unwrap());
        let [ada, bob] = [1, 2].map(|byte| AccountId([byte; 16]));
        let sealed = key.seal(ada, &[7; SECRET_BYTES]).unwrap();
        assert_eq!(key.open(ada, &sealed).unwrap(), [7; SECRET_BYTES]);
        assert_eq!((key.open(bob, &sealed), other.open(ada, &sealed)), (None, None));
    }
}
