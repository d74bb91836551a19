//! Commands on accounts. They work while the server runs.

use std::io::{self, IsTerminal};
use std::path::Path;

use clap::{Args, Subcommand};

use super::say;
use data_encoding::HEXLOWER;

use crate::config::{AuditFlags, Storage, secret_file};
use crate::public_url::PublicUrl;
use crate::rules::{Policy, Rules};
use crate::store::folder;
use crate::store::tables::{Account, Holdings, SpaceUsage};
use crate::{Clock, Failure};

#[derive(Args)]
pub struct Instance {
    #[command(flatten)]
    storage: Storage,
    #[command(flatten)]
    audit: AuditFlags,
}

#[derive(Subcommand)]
pub enum Users {
    /// List every account (the default)
    List,
    /// List every space, with the account whose quota it counts against
    Spaces,
    /// End an account's sessions, keep it from signing in, and hide its listings
    Disable { email: String },
    /// Undo `disable`
    Enable { email: String },
    /// Let an account recover without a mailed code, until it confirms an address again
    Unconfirm { email: String },
    /// Delete an account with all its data
    Delete {
        email: String,
        /// Do not ask first at a terminal
        #[arg(long, short)]
        yes: bool,
    },
}

impl Instance {
    pub async fn invite(&self, days: u16, url: Option<PublicUrl>) -> Result<String, Failure> {
        self.with_rules(async |rules| {
            let last = rules.public_url().await?.and_then(|url| url.parse().ok());
            let url = url.or(last).ok_or_else(|| Failure::new("add --public-url URL"))?;
            Ok(url.invitation(rules.invite(days).await?.expose()))
        })
        .await
    }

    pub async fn unlock(&self, email: &str) -> Result<(), Failure> {
        self.with_rules(async |rules| Ok(rules.unlock(email).await?)).await?;
        say("Unlocked: its wrong tries are forgotten.")
    }

    pub async fn users(&self, action: Users) -> Result<(), Failure> {
        self.with_rules(async |rules| match action {
            Users::List => list(&rules.accounts().await?),
            Users::Spaces => list_spaces(&rules.spaces().await?),
            Users::Disable { email } => {
                rules.set_disabled(&email, true).await?;
                say("Disabled: its sessions have ended, and its data is kept.")
            }
            Users::Enable { email } => {
                rules.set_disabled(&email, false).await?;
                say("Enabled.")
            }
            Users::Unconfirm { email } => {
                rules.unconfirm(&email).await?;
                say("Its address is no longer confirmed, so its recovery code is enough.")
            }
            Users::Delete { email, yes } => {
                if !yes && io::stdin().is_terminal() {
                    confirm()?;
                }
                rules.delete_by_email(&email).await?;
                rules.erase_doomed_files_early().await?;
                say("Deleted. Earlier backups still hold it.")
            }
        })
        .await
    }

    /// Without a key, the secrets that it sealed are given up.
    pub async fn unseal(&self, key: Option<&Path>) -> Result<(), Failure> {
        let key = key.map(secret_file::secrets_key).transpose()?;
        self.with_rules(async |rules| {
            let Storage { data_dir, .. } = &self.storage;
            let _claim =
                self.storage.url().is_none().then(|| folder::claim(data_dir)).transpose()?;
            match &key {
                Some(key) => rules.unseal_secrets(key).await?,
                None => {
                    for email in rules.give_up_sealed_secrets().await? {
                        say(format_args!("Switched off the second factor of {email}."))?;
                    }
                }
            }
            say("Nothing is sealed now. Start the server with a new --secrets-key, or with none.")
        })
        .await
    }

    async fn with_rules<T>(
        &self,
        work: impl AsyncFnOnce(&Rules) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        self.storage
            .with(async |store| {
                store.require_current().await?;
                let audit = self.audit.open(&self.storage.data_dir)?;
                let stores = (store.clone(), self.storage.shelf()?);
                work(&Rules::new(stores, Clock::system(), Policy::default(), audit).await?).await
            })
            .await
    }
}

fn confirm() -> Result<(), Failure> {
    say("This deletes the account and all its data for good. Type `delete` to go on:")?;
    let answer = io::stdin().lines().next().and_then(Result::ok).unwrap_or_default();
    if answer.trim() == "delete" { Ok(()) } else { Err(Failure::new("nothing was deleted")) }
}

/// Emails and handles hold no control characters, so they are safe on a terminal.
fn list(accounts: &[(Account, Holdings)]) -> Result<(), Failure> {
    let width =
        accounts.iter().map(|(account, _)| account.email.chars().count()).fold(5, usize::max);
    let line = |[email, state, totp, records, bytes, handle]: [&str; 6]| {
        say(format_args!(
            "{email:width$}  {state:8}  {totp:4}  {records:>7}  {bytes:>10}  {handle}"
        ))
    };
    line(["EMAIL", "STATE", "TOTP", "RECORDS", "BYTES", "HANDLE"])?;
    for (account, holdings) in accounts {
        let state = if account.disabled { "disabled" } else { "active" };
        let totp = if account.totp_secret.is_some() { "on" } else { "off" };
        let (records, bytes) = (holdings.records.to_string(), holdings.bytes.to_string());
        line([&account.email, state, totp, &records, &bytes, &account.handle])?;
    }
    Ok(())
}

fn list_spaces(spaces: &[SpaceUsage]) -> Result<(), Failure> {
    let line = |[id, members, records, bytes, payer]: [&str; 5]| {
        say(format_args!("{id:32}  {members:>7}  {records:>7}  {bytes:>10}  {payer}"))
    };
    line(["SPACE", "MEMBERS", "RECORDS", "BYTES", "COUNTS AGAINST"])?;
    for SpaceUsage { id, members, holdings, payer } in spaces {
        let [members, records, bytes] =
            [*members, holdings.records, holdings.bytes].map(|n| n.to_string());
        // As members see it.
        let id = HEXLOWER.encode(&id.0);
        line([&id, &members, &records, &bytes, payer.as_deref().unwrap_or("nobody")])?;
    }
    Ok(())
}
