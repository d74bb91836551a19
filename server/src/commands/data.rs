//! Commands on the data as a whole.

use std::path::PathBuf;

use super::say;
use crate::Failure;
use crate::config::{self, AuditFlags, Storage};
use crate::store::tables::Faults;
use crate::store::{Store, copy, folder};

impl Storage {
    /// Opens the database for one piece of work, and closes it whatever comes of that.
    pub(super) async fn with<T>(
        &self,
        work: impl AsyncFnOnce(&Store) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let store = self.open().await?;
        let outcome = work(&store).await;
        store.close().await;
        outcome
    }
}

pub async fn check(storage: &Storage, repair: bool, accept_damage: bool) -> Result<(), Failure> {
    let faults = async |store: &Store| {
        store.require_current().await?;
        if repair {
            store.repair(accept_damage).await?;
        }
        Ok(store.faults().await?)
    };
    let faults = storage.with(faults).await?;
    faults.refuse_damage(Faults::ADVICE)?;
    if faults.miscounts.is_empty() {
        return say("ok: the database is sound.");
    }
    Err(Failure::new(format!(
        "some counts are wrong:\n  {}\nNo data is lost, and backups go on. Run `check --repair`.",
        faults.miscounts.join("\n  ")
    )))
}

pub async fn move_to(data_dir: PathBuf, url: &str) -> Result<(), Failure> {
    folder::existing_database(&data_dir)?;
    // A running server would acknowledge commits that the copy lacks.
    let _claim = folder::claim(&data_dir)?;
    let target = config::connect(url).await?;
    let source = Storage::sqlite(data_dir);
    let rows = source.with(async |store| {
        store.require_current().await?;
        copy::copy(store, &target).await
    });
    let rows = rows.await;
    target.close().await;
    let (rows, dir) = (rows?, &source.data_dir);
    folder::mark_moved(dir, &without_secrets(url)).map_err(|error| {
        Failure::io("the copy is complete; now remove, or stop using,", dir, &error)
    })?;
    say(format_args!(
        "Copied and checked {rows} rows. From now on, give every command --database-url.\n\
         {} is no longer used; remove it once you have a backup of the new database.",
        dir.display()
    ))
}

/// Only those parts of a database URL that say where it is.
fn without_secrets(url: &str) -> String {
    let url = url.split('#').next().unwrap_or(url);
    let (place, query) = url.split_once('?').unwrap_or((url, ""));
    let place = place.rsplit_once('@').or(place.split_once("://")).unwrap_or_default().1;
    let says_where =
        |pair: &&str| ["host=", "port=", "dbname="].iter().any(|name| pair.starts_with(name));
    let query = query.split('&').filter(says_where).collect::<Vec<_>>().join("&");
    format!("postgres://{place}?{query}").trim_end_matches('?').to_owned()
}

pub fn verify_audit_log(flags: &AuditFlags) -> Result<(), Failure> {
    let unnamed = || Failure::new("name the log and its key: --audit-log FILE --audit-key FILE");
    let (mut settings, key) = flags.settings()?.ok_or_else(unnamed)?;
    // The server writes an entry when it starts, so a log with no files has lost them.
    settings.written_before = true;
    say(rimfrost_audit::Log::new(settings, rimfrost_audit::Key::load(key)?).verify()?)
}
