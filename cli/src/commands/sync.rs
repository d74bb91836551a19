//! `sync` and `sync --repair`.

use rimfrost_client::{Alarm, Credentials, Doubts, Error, Password, RecoveryCode, SpaceState};

use super::keys::with_new_code;
use crate::account::{Unlocked, is_repairable, spaces, with_servers_password};
use crate::args::Synchronise;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result};
use crate::terminal::{self, count};

const BLIND: &str = "without a kept copy, what the server has lost cannot be checked or put back: \
    items may be missing or have earlier passwords. Repair from a device with a copy if you can";

pub async fn sync(context: &Context, args: &Synchronise) -> Result<()> {
    let on_server = args.server_password_command.as_deref();
    let (unlocked, password) = Unlocked::new(context, on_server).await?;
    // Only a repair may have to rotate the key.
    let password = args.repair.then_some(password);
    let sync = async |unlocked: &Unlocked| {
        let mut outcome = unlocked.sync_all().await;
        unlocked.announce_conflicts().await;
        match (&outcome, password) {
            (Ok(()), Some(_)) => {
                terminal::tell("The server's copy is sound, so nothing was repaired.")
            }
            (Err(_), Some(password)) => {
                if let Some(alarm) = unlocked.account.status().await.alarm {
                    let repaired = repair(context, unlocked, alarm, password, on_server).await;
                    unlocked.audit.outcome("repair", &[&unlocked.device.login.email], repaired)?;
                    outcome = unlocked.sync_all().await;
                }
                if repair_spaces(unlocked).await? {
                    outcome = unlocked.sync_all().await;
                }
            }
            (_, None) => {}
        }
        report(unlocked, outcome).await?;
        let fingerprint = unlocked.account.status().await.fingerprint;
        terminal::tell(format!("In step with the server, at fingerprint {fingerprint}."));
        if !unlocked.account.spaces().await.is_empty() {
            terminal::hint("That is for your own devices. `rimfrost space list` has each space's.");
        }
        Ok(())
    };
    unlocked.run(context, sync).await
}

/// Names each space that is not in step, and fails with the gravest of all failures.
async fn report(unlocked: &Unlocked, outcome: Result<(), Error>) -> Result<()> {
    let own = unlocked.account.status().await;
    let mut failures = Vec::new();
    for space in unlocked.account.spaces().await {
        let alarm = space.status.alarm.map(Error::ServerMisbehaved);
        let trouble = alarm.or(space.status.problem.clone());
        failures.extend(trouble.map(|error| spaces::blame(&space, error.into())));
        if space.state == SpaceState::Waiting {
            let space = spaces::quoted(&space);
            terminal::tell(format!("Waiting for an admin's device to let you into {space}."));
        }
    }
    if failures.is_empty() || own.alarm.is_some() || own.problem.is_some() {
        failures.extend(outcome.err().map(Failure::from));
    }
    failures.sort_by_key(|failure| failure.exit == Exit::Unverified);
    let gravest = failures.pop();
    failures.into_iter().for_each(|failure| terminal::warn(failure.message));
    gravest.map_or(Ok(()), Err)
}

/// Tells whether any needed it. One that cannot be repaired holds up no other.
async fn repair_spaces(unlocked: &Unlocked) -> Result<bool> {
    let mut failed = unlocked.account.spaces().await;
    failed.retain(|space| space.status.alarm.is_some_and(|alarm| is_repairable(alarm.kind)));
    for info in &failed {
        let (space, name) = (unlocked.open(info).await?, spaces::quoted(info));
        if !info.status.complete {
            terminal::warn(format!("{name}: {BLIND}"));
            terminal::agree("Repair anyway?", false)?;
        }
        let repaired = unlocked.exchange(space.repair()).await.map_err(Failure::from);
        match unlocked.audit.outcome("repair", &[&info.name], repaired) {
            Ok(()) => terminal::tell(format!("Repaired {name}.")),
            Err(failure) if failure.exit == Exit::Incomplete => terminal::warn(format!(
                "{name}: one of its admins must repair it first. Then run this again."
            )),
            Err(failure) => terminal::warn(spaces::blame(info, failure).message),
        }
        if let found @ 1.. = space.set_aside().await.len() {
            let (found, id) = (count(found, "item"), spaces::short_id(info));
            terminal::warn(format!("set aside {found}: see `rimfrost space set-aside {id}`"));
        }
    }
    Ok(!failed.is_empty())
}

async fn repair(
    context: &Context,
    unlocked: &Unlocked,
    alarm: Alarm,
    mut password: Password,
    on_server: Option<&str>,
) -> Result<()> {
    let account = &unlocked.account;
    let doubts = account.doubts().await?;
    agree_to(doubts)?;
    let run = async |rotation: Option<(Credentials<'_>, &RecoveryCode)>| {
        let outcome = unlocked.exchange(account.repair_within(doubts, rotation)).await;
        // Its push may have failed after it accepted the server's history.
        if let (None, Some(accepted)) = (account.status().await.alarm, account.checkpoint().await) {
            unlocked.device.bookmarks.reset(accepted)?;
        }
        outcome
    };
    if alarm.needs_rotation {
        terminal::tell("The server is back on a retired key, so the repair replaces that key.");
        with_new_code(async |code| {
            let call = async |credentials: Credentials<'_>| run(Some((credentials, code))).await;
            // A full account, say, stops the repair only after the key has been replaced.
            with_servers_password(context, &mut password, on_server, call).await.map_err(
                |failure| match failure.exit {
                    Exit::Failed => Exit::Incomplete.because(failure.message),
                    _ => failure,
                },
            )
        })
        .await?;
    } else {
        run(None).await?;
    }
    terminal::tell(if doubts.has_copy {
        "Mended the server from the kept copy."
    } else {
        "There is no kept copy here, so this only accepted the server's state. \
         What the server lost stays lost until a device with a copy repairs it."
    });
    unlocked.announce_conflicts().await;
    Ok(())
}

/// Says what the repair would take on the server's word, and asks if there is someone to ask.
fn agree_to(Doubts { records_altered, has_copy, commits_lost, .. }: Doubts) -> Result<()> {
    if has_copy && !records_altered {
        return Ok(());
    }
    if commits_lost > 0 {
        let commits = count(commits_lost as usize, "commit");
        terminal::warn(format!("the server lacks {commits} that this machine has seen"));
    }
    terminal::warn(match (records_altered, has_copy) {
        (true, true) => {
            "the server's records are not those that your devices wrote. The kept copy puts back \
             what it has, but what other devices wrote since its last sync cannot be checked"
        }
        (true, false) => {
            "the server's records are not those that your devices wrote, and without a kept copy \
             they cannot be checked: any item may be missing, or an old one put back. This repair \
             would vouch for them to every device. Repair from a device with a copy if you can"
        }
        (false, _) => BLIND,
    });
    terminal::agree("Repair anyway?", false)
}
