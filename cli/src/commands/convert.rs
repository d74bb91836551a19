//! `convert`.

use rimfrost_vault::convert::converted;

use crate::account::{Change, Vault};
use crate::args::Convert;
use crate::context::Context;
use crate::failure::{Result, bad_input};
use crate::items::{self, Match};
use crate::terminal::{self, count, escape};

pub async fn convert(context: &Context, args: &Convert) -> Result<()> {
    Vault::with(context, async |vault| {
        let mut changes = Vec::new();
        for name in &args.names {
            let seen = vault.find("update", name, Match::Exact).await?;
            let item = converted(&seen.item).ok_or_else(|| {
                let name = escape::line(seen.name());
                bad_input(format!("\"{name}\" holds no card, identity or key: leave it out"))
            })?;
            changes.push((seen, item));
        }
        if args.names.is_empty() {
            changes.extend(vault.live().filter_map(|e| converted(&e.item).map(|i| (e.clone(), i))));
        }
        let rows: Vec<_> = changes.iter().map(|(_, item)| items::summary(item)).collect();
        terminal::print_table(&rows)?;
        let items = count(rows.len(), "item");
        if args.dry_run {
            terminal::tell(format!("Would convert {items}. Nothing was changed."));
            return Ok(());
        }
        for (seen, item) in changes {
            vault.save(Change::Update { seen, item, settled: Vec::new() }).await?;
        }
        terminal::tell(format!("Converted {items}."));
        Ok(())
    })
    .await
}
