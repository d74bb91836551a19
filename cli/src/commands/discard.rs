//! `discard`.

use rimfrost_client::RecordId;

use crate::account::Unlocked;
use crate::args::Discard;
use crate::context::Context;
use crate::failure::{Failure, Result};
use crate::items::{self, Entry, Match};
use crate::terminal::{self, count};

/// It does not sync first, since that would send what is to be given up.
pub async fn discard(context: &Context, args: &Discard) -> Result<()> {
    let unlocked = Unlocked::new(context, None).await?.0;
    let discard = async |unlocked: &Unlocked| {
        let Unlocked { account, audit, .. } = unlocked;
        let mut ids = account.unsent().await;
        let mut entries = Vec::new();
        for &id in &ids {
            entries.extend(account.get(id).await.map(Entry::from));
        }
        if !args.all {
            ids = named(&entries, &args.names)?;
            entries.retain(|entry| ids.contains(&entry.id));
        }
        let names: Vec<_> = entries.iter().map(Entry::name).collect();
        audit.outcome("discard", &names, account.discard(&ids).await.map_err(Failure::from))?;
        unlocked.take_note(false).await;
        terminal::tell(format!("Discarded {}.", count(ids.len(), "unsent edit")));
        Ok(())
    };
    unlocked.run(context, discard).await
}

fn named(unsent: &[Entry], names: &[String]) -> Result<Vec<RecordId>> {
    let mut ids = Vec::new();
    for name in names {
        let found = items::find(unsent.iter(), name, Match::Exact).map_err(|failure| {
            let scope = "Only the items of `rimfrost list --unsent` can be named.";
            failure.exit.because(format!("{}\n{scope}", failure.message))
        })?;
        if !ids.contains(&found.id) {
            ids.push(found.id);
        }
    }
    Ok(ids)
}
