//! `discard`.

use rimfrost_client::{Log, RecordId};

use crate::account::{Unlocked, spaces};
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
        let log = match &context.options.space {
            Some(name) => {
                Log::clone(&*unlocked.open(spaces::find(&account.spaces().await, name)?).await?)
            }
            None => account.own_log(),
        };
        let mut ids = log.unsent().await;
        let mut entries = Vec::new();
        for &id in &ids {
            entries.extend(log.get(id).await.map(|item| Entry::new(&log, item)));
        }
        if !args.all {
            ids = named(&entries, &args.names)?;
            entries.retain(|entry| ids.contains(&entry.id));
        }
        let names: Vec<_> = entries.iter().map(Entry::name).collect();
        audit.outcome("discard", &names, log.discard(&ids).await.map_err(Failure::from))?;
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
