//! The opt-in log of what was done, to which item, and never with which value.

pub mod keychain;

use std::cell::Cell;
use std::io;
use std::path::{self, PathBuf};
use std::time::Duration;

use rimfrost_audit::{Event, Log, Settings};

use crate::context::{Context, now_ms};
use crate::failure::Result;
use crate::machine::{Login, Owner, Places, files, short_hash};
use crate::store::Bookmarks;
use crate::terminal;

/// An empty file in the state folder, which shows that the keychain may hold a key.
const MARK: &str = "audit-was-on";

/// One account's log. Without one, or when it cannot be written, commands go on unlogged.
pub struct Audit {
    log: Option<Log>,
    owner: Owner,
    warned: Cell<bool>,
}

impl Audit {
    pub fn open(context: &Context, login: &Login) -> Self {
        let opened = is_on(context).then(|| open_log(context, login)).transpose();
        let log = opened.inspect_err(warn_unlogged).unwrap_or_default();
        Self { log, owner: context.places.owner.clone(), warned: Cell::new(false) }
    }

    pub fn record(&self, event: &str, subject: &str) {
        self.write(event, "success", &[subject]);
    }

    /// Records how `result` went, and passes it on.
    pub fn outcome<T>(&self, event: &str, subjects: &[&str], result: Result<T>) -> Result<T> {
        self.write(event, if result.is_ok() { "success" } else { "failure" }, subjects);
        result
    }

    fn write(&self, event: &str, outcome: &str, subjects: &[&str]) {
        let Some(log) = &self.log else { return };
        let sudo = if self.owner == Owner::Process { "" } else { " (sudo)" };
        let source = &format!("cli:{}{sudo}", self.owner.name());
        let events: Vec<_> =
            subjects.iter().map(|subject| Event { event, outcome, subject, source }).collect();
        let written =
            self.owner.act(|| log.record_all(now_ms(), &events).map_err(io::Error::other));
        if let Err(error) = written
            && !self.warned.replace(true)
        {
            warn_unlogged(&error);
        }
    }
}

pub fn is_on(context: &Context) -> bool {
    context.settings.audit || context.options.audit_log.is_some()
}

/// If not, the keychain is left in peace. Before bookmarks, the state folder was itself the mark.
pub fn was_ever_on(places: &Places) -> bool {
    let has = |name| places.state.join(name).exists();
    places.state.exists() && (has(MARK) || !has(Bookmarks::FOLDER))
}

pub fn leave_mark(places: &Places) -> io::Result<()> {
    files::open_private(&places.state.join(MARK), true).map(drop)
}

/// Only the usual path needs the keychain.
pub fn path(context: &Context, login: &Login) -> PathBuf {
    chosen_path(context).unwrap_or_else(|| {
        let entry = keychain::find(&context.places.owner, login).unwrap_or_default();
        usual_path(context, login, entry.as_ref())
    })
}

fn chosen_path(context: &Context) -> Option<PathBuf> {
    let chosen = context.options.audit_log.as_ref().or(context.settings.audit_log.as_ref());
    path::absolute(chosen?).ok()
}

fn usual_path(context: &Context, login: &Login, entry: Option<&keychain::Entry>) -> PathBuf {
    let email = entry.and_then(|entry| entry.first_email.as_ref()).unwrap_or(&login.email);
    let account = short_hash(&format!("{}\n{email}", login.server));
    context.places.state.join(format!("audit-{account}.log"))
}

/// Where this account's log is, and how much of it is kept.
pub fn settings(context: &Context, login: &Login, entry: &keychain::Entry) -> Settings {
    let path = chosen_path(context).unwrap_or_else(|| usual_path(context, login, Some(entry)));
    let mut settings = Settings::new(path);
    settings.rotate_bytes = context.settings.audit_rotate_bytes.unwrap_or(settings.rotate_bytes);
    if let Some(days) = context.settings.audit_keep_days {
        settings.keep = Duration::from_hours(24 * u64::from(days));
    }
    settings
}

/// Files the account's key under its new email, so that its log goes on.
pub fn follow_email(context: &Context, old: &Login, email: &str) -> io::Result<()> {
    let (owner, new) = (&context.places.owner, Login { email: email.to_owned(), ..old.clone() });
    if !is_on(context) && context.settings.audit_log.is_none() {
        return Ok(());
    }
    let (Some(mut entry), None) = (keychain::find(owner, old)?, keychain::find(owner, &new)?)
    else {
        return Ok(());
    };
    entry.first_email.get_or_insert_with(|| old.email.clone());
    keychain::store(owner, &new, &entry)?;
    keychain::remove(owner, old)
}

pub fn no_keychain(cause: io::Error) -> io::Error {
    let need = "the audit log needs an unlocked keychain, such as GNOME Keyring";
    io::Error::other(format!("{need} ({cause})"))
}

/// Opens the log, first making its key and its anchor if it is new.
fn open_log(context: &Context, login: &Login) -> io::Result<Log> {
    let owner = &context.places.owner;
    // Two first runs at once must not each make a key.
    let _lock = owner.act(|| files::lock_folder(&context.places.state))?;
    owner.act(|| leave_mark(&context.places))?;
    let mut entry = match keychain::find(owner, login).map_err(no_keychain)? {
        Some(entry) => entry,
        None => {
            let entry = keychain::Entry::random();
            keychain::store(owner, login, &entry).map(|()| entry).map_err(no_keychain)?
        }
    };
    let settings = settings(context, login, &entry);
    if !entry.logs.contains(&settings.path) {
        let begun = Log::new(settings.clone(), entry.key());
        owner.act(|| begun.record_all(now_ms(), &[]).map_err(io::Error::other))?;
        entry.logs.push(settings.path.clone());
        keychain::store(owner, login, &entry).map_err(no_keychain)?;
    }
    Ok(Log::new(Settings { written_before: true, ..settings }, entry.key()))
}

fn warn_unlogged(cause: &io::Error) {
    terminal::warn(format!("this goes unlogged: {cause}"));
}
