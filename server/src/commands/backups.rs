//! `backup` and `restore`.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{encryption, say};
use crate::config::Storage;
use crate::store::backup::{self, Draft};
use crate::store::shelf::Shelf;
use crate::store::shelf::survey::Survey;
use crate::store::{Store, folder};
use crate::{Clock, Failure};

pub async fn write(
    storage: &Storage,
    named: &Path,
    recipients: &[String],
    with_files: bool,
) -> Result<(), Failure> {
    // The backup is renamed into place, which would replace a link instead of what it points to.
    let file = &link_target(named).unwrap_or_else(|| named.to_owned());
    let shelf = with_files.then(|| storage.shelf()).transpose()?;
    let write = async |store: &Store| {
        let survey = if !recipients.is_empty() {
            write_encrypted(store, shelf.as_ref(), storage, file, recipients).await?
        } else if encryption::is_encrypted_backup(file) {
            return Err(Failure::new(format!(
                "{} is an encrypted backup; add --recipient, or choose another name",
                file.display()
            )));
        } else {
            backup::write(store, shelf.as_ref(), file).await?
        };
        survey.refuse_damage(store, "The backup was written, and holds all else.").await
    };
    let write_and_note = async |store: &Store| {
        let written = write(store).await;
        if let Err(error) = store.note_backup(Clock::system().seconds(), written.is_ok()).await {
            tracing::warn!(%error, "the metrics will not show how this backup went");
        }
        written
    };
    storage.with(write_and_note).await?;
    let done =
        if recipients.is_empty() { "Wrote and checked" } else { "Wrote, checked and encrypted" };
    let rest = if with_files { "" } else { ", without the files" };
    say(format_args!("{done} {}{rest}.", file.display()))
}

async fn write_encrypted(
    store: &Store,
    shelf: Option<&Shelf>,
    storage: &Storage,
    file: &Path,
    recipients: &[String],
) -> Result<Survey, Failure> {
    let encryptor = encryption::encryptor(recipients)?;
    if !encryption::is_encrypted_backup(file) {
        backup::require_replaceable(file)?;
    }
    let cannot = |error| Failure::io("cannot write the backup", file, &error);
    let sealed = Draft::beside(file).map_err(cannot)?;
    let plain = plain_draft(&storage.data_dir)?;
    let survey = backup::write(store, shelf, plain.path()).await?;
    let into = File::options().write(true).open(sealed.path()).map_err(cannot)?;
    encryption::encrypt(encryptor, plain.path(), into).map_err(cannot)?;
    sealed.rename_to(file).map_err(cannot).and(Ok(survey))
}

pub async fn restore(
    storage: &Storage,
    file: &Path,
    identity: Option<&Path>,
    force: bool,
) -> Result<(), Failure> {
    let dir = &storage.data_dir;
    if storage.url().is_some() {
        return Err(Failure::new(
            "restore fills a data folder; run it without --database-url, then `move-to` an empty database",
        ));
    }
    refuse_links(dir)?;
    if folder::database(dir).try_exists().unwrap_or(true) {
        folder::existing_database(dir)?;
    }
    let has_other_names = fs::metadata(folder::database(dir)).is_ok_and(|old| old.nlink() > 1);
    let (shelf, plain) = (storage.shelf()?, decrypted(file, identity, dir)?);
    let plain = plain.as_ref().map_or(file, NamedTempFile::path);
    let kept = backup::restore(plain, (dir, &shelf), force, Clock::system().seconds()).await?;

    say(format_args!("Restored {} into {}.", file.display(), dir.display()))?;
    if let Some(kept) = kept {
        say(format_args!("The database that it replaced is in {}.", kept.display()))?;
    }
    if has_other_names {
        say("That file has hard links elsewhere. They still lead to it, not to the restored one.")?;
    }
    say("All sessions and invitations have ended.\n\
         Warning: passwords, recovery codes and second factors are again those of the backup.\n\
         Deleted and disabled accounts and withdrawn listings are back as they were then.\n\
         So are members who were removed from a space, until one of its admins repairs it.\n\
         Tell your users. A device that holds newer data will offer to repair the account.")?;
    let check_files = async |store: &Store| {
        let survey = shelf.survey(store, async |_, _, _| Ok(())).await?;
        survey.refuse_damage(store, "All else is restored.").await
    };
    // A backup without files is no failure: they may come from elsewhere.
    storage.with(check_files).await.or_else(|missing| say(format_args!("Warning: {missing}")))
}

/// It leaves the database alone, so the server can go on running.
pub async fn restore_files(
    storage: &Storage,
    file: &Path,
    identity: Option<&Path>,
) -> Result<(), Failure> {
    let (shelf, plain) = (storage.shelf()?, decrypted(file, identity, &storage.data_dir)?);
    let restore = async |store: &Store| {
        store.require_current().await?;
        let plain = plain.as_ref().map_or(file, NamedTempFile::path);
        backup::restore_files(plain, store, &shelf).await?;
        let survey = shelf.survey(store, async |_, _, _| Ok(())).await?;
        survey.refuse_damage(store, "That backup does not have them.").await
    };
    storage.with(restore).await?;
    say("All files are whole.")
}

/// Replacing a link would move the database off the disk that its operator chose for it.
fn refuse_links(dir: &Path) -> Result<(), Failure> {
    for link in folder::DATABASE_FILES.map(|name| dir.join(name)) {
        if let Some(target) = link_target(&link) {
            let (link, target) = (link.display(), target.display());
            return Err(Failure::new(format!(
                "{link} is a link to {target}, so nothing was restored. Remove the link and run \
                 this again, which leaves that file alone; or give --data-dir the folder that it is in"
            )));
        }
    }
    Ok(())
}

/// Where a symbolic link leads, even if nothing is there.
fn link_target(path: &Path) -> Option<PathBuf> {
    let target = fs::read_link(path).ok()?;
    Some(fs::canonicalize(path).unwrap_or_else(|_| path.with_file_name(target)))
}

/// `None` for a backup that is not encrypted.
fn decrypted(
    file: &Path,
    identity: Option<&Path>,
    dir: &Path,
) -> Result<Option<NamedTempFile>, Failure> {
    let name = file.display();
    if !encryption::is_encrypted(file) {
        return Ok(None);
    }
    let identity = identity.ok_or_else(|| {
        Failure::new(format!("{name} is encrypted; name its age key with --identity FILE"))
    })?;
    let (mut contents, mut plain) = (encryption::decrypt(file, identity)?, plain_draft(dir)?);
    io::copy(&mut contents, &mut plain).map_err(|error| match error.kind() {
        ErrorKind::InvalidData | ErrorKind::UnexpectedEof => {
            Failure::new(format!("{name} is damaged or cut short; use another backup"))
        }
        _ => Failure::io("cannot decrypt", file, &error),
    })?;
    Ok(Some(plain))
}

/// A private file for a backup in the clear. It lies with the data if it can, and never where
/// the encrypted one goes.
fn plain_draft(data_dir: &Path) -> Result<NamedTempFile, Failure> {
    let mut draft = tempfile::Builder::new();
    let draft = draft.prefix(backup::DRAFT);
    let made = draft.tempfile_in(data_dir).or_else(|_| draft.tempfile());
    made.map_err(|error| Failure::io("cannot write to TMPDIR, nor to", data_dir, &error))
}
