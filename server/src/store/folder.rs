//! The data folder: private to one user, and served by one process at a time.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use rustix::fs::Access;

use crate::Failure;

const DATABASE: &str = "rimfrost.db";
/// The database and the two files that SQLite keeps beside it.
pub const DATABASE_FILES: [&str; 3] = [DATABASE, "rimfrost.db-wal", "rimfrost.db-shm"];
/// Left by `move-to`. It names the database that took over.
const MOVED: &str = "moved-to";

/// Proof that no other server is using the folder, for as long as it is held.
pub struct Claim(File);

impl Drop for Claim {
    /// Closing is not enough: a child that is just being started shares the open file.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

pub fn database(dir: &Path) -> PathBuf {
    dir.join(DATABASE)
}

/// The database of a folder that must have one.
pub fn existing_database(dir: &Path) -> Result<PathBuf, Failure> {
    refuse_moved(dir)?;
    let (folder, owner) = (dir.display(), fs::metadata(dir).map(|dir| dir.uid()).ok());
    usable_database(dir).map_err(|error| match (error.kind(), owner) {
        (ErrorKind::NotFound, _) => Failure::new(format!(
            "there is no database in {folder}; name the server's folder with --data-dir"
        )),
        // Advice to chown it would lock the server out.
        (ErrorKind::PermissionDenied, Some(uid)) if uid != rustix::process::geteuid().as_raw() => {
            Failure::new(format!(
                "{folder} belongs to uid {uid}; run this as that user, or with sudo"
            ))
        }
        _ => unwritable(dir, &error),
    })
}

/// Only asks: closing a descriptor of the file would drop this process's SQLite locks on it.
fn usable_database(dir: &Path) -> io::Result<PathBuf> {
    rustix::fs::access(database(dir), Access::READ_OK | Access::WRITE_OK)?;
    Ok(database(dir))
}

/// Makes sure that the folder has a database file, and that only its owner can read it.
pub fn create_database(dir: &Path) -> Result<PathBuf, Failure> {
    if !database(dir).exists() {
        private_file().open(database(dir)).map_err(|error| unwritable(dir, &error))?;
    }
    for name in DATABASE_FILES {
        let _ = fs::set_permissions(dir.join(name), Permissions::from_mode(0o600));
    }
    usable_database(dir).map_err(|error| unwritable(dir, &error))
}

/// Creates the folder if need be, and closes it to other users.
pub fn prepare(dir: &Path) -> Result<(), Failure> {
    let created = DirBuilder::new().recursive(true).mode(0o700).create(dir);
    let mode = created.and_then(|()| fs::metadata(dir)).map_err(|e| unwritable(dir, &e))?.mode();
    // The sticky bit marks a folder that is shared on purpose, such as /tmp.
    let closed = mode & 0o077 == 0
        || mode & 0o1000 == 0 && fs::set_permissions(dir, Permissions::from_mode(0o700)).is_ok();
    if !closed {
        tracing::warn!(folder = ?dir, "other users can look into the data folder; `chmod 700` it");
    }
    Ok(())
}

/// Prepares the folder and takes it for this process.
pub fn claim(dir: &Path) -> Result<Claim, Failure> {
    refuse_moved(dir)?;
    prepare(dir)?;
    let path = dir.join("lock");
    let lock = private_file().open(&path).map_err(|error| unwritable(dir, &error))?;
    give_to_owner(dir, &path);
    match lock.try_lock() {
        Ok(()) => Ok(Claim(lock)),
        Err(TryLockError::WouldBlock) => {
            Err(Failure::new(format!("a server is running on {}; stop it first", dir.display())))
        }
        Err(TryLockError::Error(error)) => Err(unwritable(dir, &error)),
    }
}

/// Has every command refuse the folder from now on, and point to `target`.
pub fn mark_moved(dir: &Path, target: &str) -> io::Result<()> {
    let mut note = private_file().truncate(true).open(dir.join(MOVED))?;
    give_to_owner(dir, &dir.join(MOVED));
    writeln!(note, "{target}")?;
    note.sync_all()?;
    File::open(dir)?.sync_all()
}

fn refuse_moved(dir: &Path) -> Result<(), Failure> {
    let note = dir.join(MOVED);
    if !note.exists() {
        return Ok(());
    }
    let target = fs::read_to_string(&note).unwrap_or_default().replace(char::is_control, "");
    Err(Failure::new(format!(
        "the data in {} has moved to PostgreSQL, at {target}; name that with --database-url. \
         To go back to the copy here, which lacks all that came since, remove {}",
        dir.display(),
        note.display()
    )))
}

/// Hands a file to the folder's owner, so that a command run as root does not lock the server out.
pub(super) fn give_to_owner(dir: &Path, file: &Path) {
    if let Ok(folder) = fs::metadata(dir) {
        let _ = std::os::unix::fs::chown(file, Some(folder.uid()), Some(folder.gid()));
    }
}

pub(super) fn private_file() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true).mode(0o600);
    options
}

pub(super) fn unwritable(dir: &Path, error: &io::Error) -> Failure {
    let (uid, gid) = (rustix::process::geteuid().as_raw(), rustix::process::getegid().as_raw());
    let advice = match error.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "Make room on its disk.".to_owned(),
        _ => format!(
            "Give the folder to that user with `chown -R {uid}:{gid} FOLDER`. With rootless podman, \
             add `:U` to the volume, or run `podman unshare chown -R {uid}:{gid} FOLDER` on the host."
        ),
    };
    Failure::new(format!("cannot write to {} as uid {uid}: {error}. {advice}", dir.display()))
}
