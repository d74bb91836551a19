//! Commands on the data as a whole.

use std::path::PathBuf;

use super::say;
use crate::config::{self, AuditFlags, FilesFlags, Storage};
use crate::store::shelf::Shelf;
use crate::store::tables::Faults;
use crate::store::{Store, copy, folder};
use crate::{Clock, Failure};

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
    let shelf = storage.shelf()?;
    let check = async |store: &Store| {
        store.require_current().await?;
        // Whoever came to accept damage to the database has not been told of any to files yet.
        let gives_up_files = accept_damage && store.faults().await?.damage.is_empty();
        if repair {
            store.repair(accept_damage).await?;
        }
        let faults = store.faults().await?;
        faults.refuse_damage(Faults::ADVICE)?;
        let survey = shelf.survey(store, async |_, _, _| Ok(())).await?;
        if gives_up_files && !survey.damaged.is_empty() {
            survey.give_up(store, Clock::system().seconds()).await?;
            say(format_args!("Files given up: {}.", survey.damaged.len()))?;
        }
        survey.refuse_damage(store, "The database is sound.").await.and(Ok((faults, survey.sound)))
    };
    let (faults, files) = storage.with(check).await?;
    if faults.miscounts.is_empty() {
        let files = if files == 0 { String::new() } else { format!(" Files checked: {files}.") };
        return say(format_args!("ok: the database is sound.{files}"));
    }
    Err(Failure::new(format!(
        "some counts are wrong:\n  {}\nNo data is lost, and backups go on. Run `check --repair`.",
        faults.miscounts.join("\n  ")
    )))
}

pub async fn move_to(data_dir: PathBuf, url: &str, files: &FilesFlags) -> Result<(), Failure> {
    folder::existing_database(&data_dir)?;
    // A running server would acknowledge commits that the copy lacks.
    let _claim = folder::claim(&data_dir)?;
    let shelf = files.elsewhere_than(&data_dir)?;
    let target = config::connect(url).await?;
    let source = Storage::sqlite(data_dir);
    let rows = source.with(async |store| {
        store.require_current().await?;
        if let Some(shelf) = &shelf {
            copy_files(store, &source.shelf()?, shelf).await?;
        }
        copy::copy(store, &target).await
    });
    let rows = rows.await;
    target.close().await;
    let (rows, dir) = (rows?, &source.data_dir);
    folder::mark_moved(dir, &without_secrets(url)).map_err(|error| {
        Failure::io("the copy is complete; now remove, or stop using,", dir, &error)
    })?;
    let dir = dir.display();
    let rest = match shelf {
        Some(_) => format!(
            " and --files-url.\n{dir} is no longer used; remove it once you have a backup of the new database."
        ),
        None => format!(
            ".\nThe database in {dir} is no longer used, but files stay in {dir}/files: keep that \
             folder, and the same --data-dir. Replicas must share it, or have --files-url."
        ),
    };
    say(format_args!(
        "Copied and checked {rows} rows. From now on, give every command --database-url{rest}"
    ))
}

/// The files may have been at `to` all along, so it is there that they must all be in the end.
async fn copy_files(store: &Store, from: &Shelf, to: &Shelf) -> Result<(), Failure> {
    from.survey(store, async |place, part, bytes| Ok(to.mend(place, part, bytes).await?)).await?;
    let survey = to.survey(store, async |_, _, _| Ok(())).await?;
    survey.refuse_damage(store, "Nothing was moved.").await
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
