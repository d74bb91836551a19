//! `logout` and `clear`: the commands that erase, and need no password.

use rimfrost_audit::Log;
use rimfrost_client::platform::Store;

use crate::account::Device;
use crate::args::Erase;
use crate::audit::{self, keychain};
use crate::context::Context;
use crate::failure::{Exit, Result, bad_input};
use crate::machine::{Login, Part, Settings, files};
use crate::store::{Note, account_folders};
use crate::terminal::{self, count};

pub async fn logout(context: &Context, args: &Erase) -> Result<()> {
    if !context.has_login() {
        terminal::tell("No account is signed in.");
        return Ok(());
    }
    let device = Device::new(context, false).await?;
    if let Some(account) = device.known {
        refuse_to_lose(device.store.note(account), args)?;
        end_session(&device).await;
        // The server may have been slow, and another command may have saved an edit meanwhile.
        refuse_to_lose(device.store.note(account), args)?;
        device.store.erase(account).await?;
    }
    if let Some(account) = device.known.or(device.expected) {
        device.bookmarks.erase(account)?;
    }
    let this = &device.login;
    let is_this = |last: &Login| (&last.server, &last.email) == (&this.server, &this.email);
    if context.settings.login.as_ref().is_some_and(is_this) {
        Settings::change(&context.places, |settings| drop(settings.login.take_if(|l| is_this(l))))?;
    }
    device.audit(context).record("logout", &device.login.email);
    terminal::tell(match device.keeps_copy {
        true => format!("Signed out, and erased the kept copy. {}", files::SHRED_CAVEAT),
        false => "Signed out.".to_owned(),
    });
    Ok(())
}

pub async fn clear(context: &Context, args: &Erase) -> Result<()> {
    let (places, owner) = (&context.places, &context.places.owner);
    let notes = || {
        let folders = || places.all().flat_map(|(root, _)| account_folders(root));
        let read = || Ok(folders().filter_map(|folder| Note::read(&folder)).collect::<Vec<_>>());
        owner.act(read).unwrap_or_default()
    };
    refuse_to_lose(notes(), args)?;
    if let Ok(device) = Device::new(context, false).await {
        end_session(&device).await;
    }
    refuse_to_lose(notes(), args)?;

    let mut paths: Vec<_> = places.all().map(|(path, part)| (path.clone(), part)).collect();
    if audit::was_ever_on(places) {
        match keychain::clear(owner) {
            Ok(logs) => {
                let files_of = |log| Log::files(&rimfrost_audit::Settings::new(log));
                let files = logs.into_iter().filter_map(|log| files_of(log).ok()).flatten();
                paths.extend(files.map(|file| (file, Part::File)));
            }
            Err(error) => terminal::warn(format!(
                "any audit key, and any log at a path of your own, is left: no keychain ({error})"
            )),
        }
    }
    let (mut erased, mut failure) = (0, Ok(()));
    for (path, part) in &paths {
        match owner.act(|| part.erase(path)).map_err(Exit::Storage.cannot("erase", path)) {
            Ok(files) => erased += files,
            Err(error) => failure = Err(error),
        }
    }
    terminal::tell(format!("Overwrote and removed {}.", count(erased, "file")));
    terminal::warn(files::SHRED_CAVEAT);
    failure
}

fn refuse_to_lose(notes: impl IntoIterator<Item = Note>, args: &Erase) -> Result<()> {
    for note in notes.into_iter().filter(|_| !args.force) {
        let (loss, remedy) = match note {
            Note { alarm: true, .. } | Note { space_alarm: true, .. } => {
                ("what the server has lost or altered".into(), "sync --repair")
            }
            Note { waiting: 0, .. } => continue,
            Note { waiting, .. } => (count(waiting, "unsent edit"), "sync"),
        };
        return Err(bad_input(format!(
            "this would erase {loss}: run `rimfrost {remedy}` first, or add --force"
        )));
    }
    Ok(())
}

async fn end_session(device: &Device) {
    if let Some(account) = device.known
        && let Some(session) = device.session(account).await
        && !device.end_session(account, session).await
    {
        terminal::warn(
            "the server was not told: revoke this session on the web app's security page",
        );
    }
}
