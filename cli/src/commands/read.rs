//! `list`, `get`, `totp` and `generate`.

use rimfrost_vault::generate::{self, PasswordOptions};
use rimfrost_vault::search::{self, Query};
use rimfrost_vault::totp::Totp;
use rimfrost_vault::{Kind, item};
use serde_json::Value;

use crate::account::Vault;
use crate::args::{Generate, Get, List, Named};
use crate::context::{Context, now};
use crate::failure::{Result, bad_input};
use crate::items::{Entry, Match, fields};
use crate::terminal;

pub async fn list(context: &Context, args: &List) -> Result<()> {
    let query = Query::new(&args.words.join(" "));
    let is_wanted = |entry: &&Entry| {
        (entry.is_trashed() == args.trash || args.unsent)
            && (!args.conflicts || fields::in_conflict(&entry.item).next().is_some())
            && args.kind.as_ref().is_none_or(|kind| kind == item::text(&entry.item, "kind"))
            && (args.words.is_empty() || query.matches(&entry.item))
    };
    let show = async |vault: &Vault| {
        let mut entries: Vec<_> = vault.entries().filter(is_wanted).collect();
        if args.unsent {
            let unsent = vault.unsent().await;
            entries.retain(|entry| unsent.contains(&entry.id));
            let edits = vault.entries().filter(|entry| unsent.contains(&entry.id)).count();
            if edits < unsent.len() {
                let deletions = terminal::count(unsent.len() - edits, "deletion");
                terminal::tell(format!("Not listed, and also unsent: {deletions}."));
            }
        }
        if !args.conflicts {
            vault.announce_conflicts().await;
        }
        entries.sort_by_cached_key(|entry| (search::fold(entry.name()), entry.id.0));
        if args.json {
            terminal::print_json(&entries.into_iter().map(public_json).collect())
        } else {
            terminal::print_table(&entries.into_iter().map(Entry::row).collect::<Vec<_>>())
        }
    };
    Vault::with(context, show).await
}

fn public_json(entry: &Entry) -> Value {
    let mut json = fields::public(&entry.item);
    json.insert("id".into(), entry.hex_id().into());
    json.insert("title".into(), entry.name().into());
    json.into()
}

pub async fn get(context: &Context, args: &Get) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("get", &args.item.name, Match::Loose)?;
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
    if entry.is(Kind::Derived) {
        item.insert("password".into(), fields::get(&item, "password", vault.items())?.into());
    } else if entry.is(Kind::Seed) {
        // It gives every derived password, so it is not shown in passing.
        item.remove("secret");
    }
    if args.json {
        terminal::print_json(&item.into())
    } else {
        terminal::print_table(&fields::all(&item))
    }
}

pub async fn totp(context: &Context, args: &Named) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("get", &args.name, Match::Loose)?;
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
        None => generate::password(&PasswordOptions {
            length: args.length,
            digits: !args.no_digits,
            symbols: !args.no_symbols,
            ..PasswordOptions::default()
        }),
    };
    terminal::print(&generated.map_err(bad_input)?)
}
