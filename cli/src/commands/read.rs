//! `get`, `totp` and `generate`.

use rimfrost_vault::ItemKind;
use rimfrost_vault::generate::{self, PasswordOptions};
use rimfrost_vault::totp::Totp;

use crate::account::Vault;
use crate::args::{Generate, Get, Named};
use crate::context::{Context, now};
use crate::failure::{Result, bad_input};
use crate::items::{Entry, Match, fields};
use crate::terminal;

pub async fn get(context: &Context, args: &Get) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("get", &args.item.name, Match::Loose).await?;
        let shown = show(vault, &entry, args);
        vault.audited("get", entry.name(), shown)
    })
    .await
}

fn show(vault: &Vault, entry: &Entry, args: &Get) -> Result<()> {
    entry.warn_of_conflicts();
    let field = args.field.as_deref().or_else(|| fields::main_secret(&entry.item));
    if let (Some(field), false) = (field, args.all || args.json) {
        return terminal::print(&fields::get(&entry.item, field, vault.items())?);
    }

    let mut item = entry.item.clone();
    item.insert("id".into(), entry.hex_id().into());
    item.remove("versions");
    let files = super::file::described(entry);
    if !files.is_empty() {
        rimfrost_vault::bundle::drop_stored_files(&mut item);
        item.insert("files".into(), files.into());
    }
    if entry.is(ItemKind::Derived) {
        item.insert("password".into(), fields::get(&item, "password", vault.items())?.into());
    } else if entry.is(ItemKind::Seed) {
        // It gives every derived password, so it is not shown in passing.
        item.remove("secret");
    } else if entry.is(ItemKind::SshKey) {
        item.extend(fields::of_ssh_key(&entry.item));
    }
    if args.json {
        terminal::print_json(&item.into())
    } else {
        terminal::print_table(&fields::all(&item))
    }
}

pub async fn totp(context: &Context, args: &Named) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("get", &args.name, Match::Loose).await?;
        entry.warn_of_conflicts();
        let secret = fields::get(&entry.item, "totp", vault.items());
        let totp = secret.and_then(|secret| Totp::parse(&secret).map_err(bad_input));
        let code = vault.audited("get", entry.name(), totp)?.code(now());
        terminal::print(&code.digits)?;
        terminal::hint(format!(
            "Valid for {}.",
            terminal::count(code.remaining as usize, "second")
        ));
        Ok(())
    })
    .await
}

pub fn generate(args: &Generate) -> Result<()> {
    let generated = match args.words {
        Some(words) => generate::passphrase(words.unwrap_or(generate::DEFAULT_WORDS)),
        None => fields::generate(
            args.no_look_alikes,
            &PasswordOptions {
                length: args.length,
                digits: !args.no_digits,
                symbols: !args.no_symbols,
                ..PasswordOptions::default()
            },
        ),
    };
    terminal::print(&generated.map_err(bad_input)?)
}
