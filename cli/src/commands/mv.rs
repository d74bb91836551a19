//! `mv`.

use rimfrost_client::{Error, Item, Log, SpaceInfo};
use rimfrost_vault::{ItemKind, derived};

use crate::account::{Vault, spaces};
use crate::args::Mv;
use crate::context::Context;
use crate::failure::{Result, bad_input};
use crate::items::{Entry, Match};
use crate::terminal::{self, count, escape};

pub async fn mv(context: &Context, args: &Mv) -> Result<()> {
    Vault::with(context, async |vault| {
        let to = match &args.to {
            Some(name) => Some(vault.whole_space(name).await?),
            None => None,
        };
        let entries = named(vault, &args.names).await?;
        let from = entries.first().and_then(|entry| vault.space_of(entry));
        let [source, destination] = [from, to].map(place);
        if from.map(|space| space.id) == to.map(|space| space.id) {
            return Err(bad_input(format!("that is in {destination} already")));
        }
        let log = vault.log(from).await?;
        let mut items = Vec::new();
        for entry in &entries {
            items.push(as_moved(vault, &log, entry).await?);
        }
        if let Some(to) = to {
            terminal::tell(spaces::audience(to));
            terminal::agree("Share?", args.yes)?;
        }
        let there = vault.entries_of(to).await?;
        for entry in &entries {
            if there.iter().any(|it| !it.is_trashed() && it.name() == entry.name()) {
                let name = escape::line(entry.name());
                terminal::warn(format!("there is another \"{name}\" in {destination}"));
            }
        }

        let target = vault.log(to).await?;
        let with_history = args.with_history || to.is_none();
        let names: Vec<_> = entries.iter().map(Entry::name).collect();
        let moved = vault.exchange(log.move_to(&items, &target, with_history)).await;
        vault.audited("move", &names.join(", "), moved)?;
        let ids: Vec<_> = entries.iter().map(|entry| entry.id).collect();
        vault.send(&log, &ids).await?;

        terminal::tell(format!("Moved {} to {destination}.", count(ids.len(), "item")));
        if from.is_some() {
            terminal::tell(format!("Whoever is or was in {source} may still know its passwords."));
        }
        for entry in &entries {
            let name = escape::line(entry.name());
            match log.get(entry.id).await {
                Some(left) if left.trashed => terminal::tell(format!(
                    "What was not shared of \"{name}\" is in the trash of {source}."
                )),
                Some(_) => {
                    terminal::warn(format!("\"{name}\" was edited meanwhile, so it is in both"))
                }
                None => {}
            }
        }
        Ok(())
    })
    .await
}

/// The items, all of one log.
async fn named(vault: &Vault<'_>, names: &[String]) -> Result<Vec<Entry>> {
    let mut entries = Vec::<Entry>::new();
    for name in names {
        let entry = vault.find("move", name, Match::Exact).await?;
        if entries.iter().any(|other| other.space != entry.space) {
            return Err(bad_input("those are in different places: move them one at a time"));
        } else if entries.iter().all(|other| other.id != entry.id) {
            entries.push(entry);
        }
    }
    Ok(entries)
}

async fn as_moved(vault: &Vault<'_>, log: &Log, entry: &Entry) -> Result<Item> {
    let mut item = log.get(entry.id).await.ok_or(Error::NotFound)?;
    if entry.is(ItemKind::Derived) {
        item.data = derived::to_stored(&item.data, vault.items()).map_err(bad_input)?;
        item.conflicts.remove("recipe");
    }
    Ok(item)
}

fn place(space: Option<&SpaceInfo>) -> String {
    space.map_or("your own items".to_owned(), spaces::quoted)
}
