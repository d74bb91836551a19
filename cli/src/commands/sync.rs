//! `sync` and `sync --repair`.

use rimfrost_client::{Alarm, Credentials, Doubts, Error, Password, RecoveryCode};

use super::keys::with_new_code;
use crate::account::{Unlocked, with_servers_password};
use crate::args::Synchronise;
use crate::context::Context;
use crate::failure::{Exit, Result};
use crate::terminal::{self, Terminal, count};

pub async fn sync(context: &Context, args: &Synchronise) -> Result<()> {
    let on_server = args.server_password_command.as_deref();
    let (unlocked, password) = Unlocked::new(context, on_server).await?;
    // Only a repair may have to rotate the key.
    let password = args.repair.then_some(password);
    let sync = async |unlocked: &Unlocked| {
        let outcome = unlocked.sync().await;
        unlocked.announce_conflicts().await;
        match (outcome, password) {
            (Err(Error::ServerMisbehaved(alarm)), Some(password)) => {
                let repaired = repair(context, unlocked, alarm, password, on_server).await;
                unlocked.audit.outcome("repair", &[&unlocked.device.login.email], repaired)?;
            }
            (Ok(()), Some(_)) => {
                terminal::tell("The server's copy is sound, so nothing was repaired.")
            }
            (outcome, _) => outcome?,
        }
        let fingerprint = unlocked.account.status().await.fingerprint;
        terminal::tell(format!("In step with the server, at fingerprint {fingerprint}."));
        Ok(())
    };
    unlocked.run(context, sync).await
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
        (false, _) => {
            "without a kept copy, what the server has lost cannot be checked or put back: items may \
             be missing or have earlier passwords. Repair from a device with a copy if you can"
        }
    });
    match Terminal::find().map(|terminal| terminal.confirm("Repair anyway?")).transpose()? {
        Some(false) => Err(Exit::Cancelled.because("cancelled, so nothing was changed")),
        _ => Ok(()),
    }
}
