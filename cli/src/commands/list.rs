//! `list`.

use rimfrost_client::{SpaceInfo, SpaceState};
use rimfrost_vault::item;
use rimfrost_vault::search::{self, Query};
use serde_json::Value;

use crate::account::{Vault, spaces};
use crate::args::List;
use crate::context::Context;
use crate::failure::{Result, bad_input};
use crate::items::{Entry, fields};
use crate::terminal;

pub async fn list(context: &Context, args: &List) -> Result<()> {
    if args.all && context.options.space.is_some() {
        return Err(bad_input("--all covers every space, so leave out --space"));
    }
    Vault::with(context, async |vault| {
        let mut entries = narrow(vault, vault.space(), vault.entries().cloned(), args).await?;
        // A space that fails holds up no other, but a list without it must not pass for whole.
        let mut outcome = Ok(());
        let others = if args.all { vault.spaces().await? } else { &[] };
        for space in others.iter().filter(|space| space.state != SpaceState::Waiting) {
            match spaces::require_whole(space) {
                Ok(()) => {
                    let all = vault.entries_of(Some(space)).await?;
                    entries.extend(narrow(vault, Some(space), all.into_iter(), args).await?);
                }
                Err(failure) if outcome.is_ok() => outcome = Err(failure),
                Err(failure) => terminal::warn(failure.message),
            }
        }
        if !args.conflicts {
            vault.announce_conflicts().await;
        }
        let query = Query::new(&args.words.join(" "));
        let rank = |entry: &Entry| args.words.first().and_then(|_| query.rank(&entry.item));
        entries.sort_by_cached_key(|entry| (rank(entry), search::fold(entry.name()), entry.id.0));
        print(vault, &entries, args).and(outcome)
    })
    .await
}

/// Those of one log's items that are asked for.
async fn narrow(
    vault: &Vault<'_>,
    space: Option<&SpaceInfo>,
    entries: impl Iterator<Item = Entry>,
    args: &List,
) -> Result<Vec<Entry>> {
    let mut entries: Vec<_> = entries.collect();
    if args.unsent {
        let unsent = vault.unsent(space).await?;
        entries.retain(|entry| unsent.contains(&entry.id));
        if entries.len() < unsent.len() {
            let deletions = terminal::count(unsent.len() - entries.len(), "deletion");
            terminal::tell(format!("Not listed, and also unsent: {deletions}."));
        }
    }
    let query = Query::new(&args.words.join(" "));
    entries.retain(|entry| {
        (entry.is_trashed() == args.trash || args.unsent)
            && (!args.conflicts || fields::in_conflict(&entry.item).next().is_some())
            && args.kind.as_ref().is_none_or(|kind| kind == item::text(&entry.item, "kind"))
            && (!args.favorites || item::is_favorite(&entry.item))
            && (args.words.is_empty() || query.matches(&entry.item))
    });
    Ok(entries)
}

fn print(vault: &Vault, entries: &[Entry], args: &List) -> Result<()> {
    let with_space = |entry: &Entry| {
        let [id, kind, name, username] = entry.row();
        let space = vault.space_of(entry).map(|space| space.name.clone());
        [id, kind, name, username, space.unwrap_or_default()]
    };
    if args.json {
        terminal::print_json(&entries.iter().map(|entry| public_json(vault, entry)).collect())
    } else if args.all {
        terminal::print_table(&entries.iter().map(with_space).collect::<Vec<_>>())
    } else {
        terminal::print_table(&entries.iter().map(Entry::row).collect::<Vec<_>>())
    }
}

fn public_json(vault: &Vault, entry: &Entry) -> Value {
    let mut json = fields::public(&entry.item);
    json.insert("id".into(), entry.hex_id().into());
    json.insert("title".into(), entry.name().into());
    if let Some(space) = vault.space_of(entry) {
        json.insert("space".into(), space.name.clone().into());
        json.insert("space_id".into(), spaces::hex_id(space.id).into());
    }
    json.into()
}
