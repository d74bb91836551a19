//! Private files that are written whole or not at all, and erased by overwriting.

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, OFlags, accessat, statvfs};
use tempfile::NamedTempFile;

/// To be said whenever something has been shredded.
pub const SHRED_CAVEAT: &str = "SSDs, snapshots and backups may still keep copies.";

/// Starts the name of what a killed [`replace`] leaves.
pub const DRAFT_PREFIX: &str = ".rimfrost-draft-";

/// Makes a folder of our own with mode 700, or brings an existing one back to that.
pub fn private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    let metadata = path.metadata()?;
    if metadata.uid() != rustix::process::geteuid().as_raw() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "another user owns its folder"));
    }
    if metadata.mode() & 0o077 != 0 {
        fs::set_permissions(path, Permissions::from_mode(metadata.mode() & 0o700))?;
    }
    Ok(())
}

/// Makes a private folder, and holds its lock until the result is dropped.
pub fn lock_folder(path: &Path) -> io::Result<File> {
    private_folder(path)?;
    let folder = File::open(path)?;
    folder.lock().map(|()| folder)
}

/// Opens a file with mode 600 to read and write, and never through a link.
pub fn open_private(path: &Path, create: bool) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create(create).truncate(false).mode(0o600);
    let file = options.custom_flags(OFlags::NOFOLLOW.bits().cast_signed()).open(path)?;
    if file.metadata()?.mode() & 0o777 != 0o600 {
        file.set_permissions(Permissions::from_mode(0o600))?;
    }
    Ok(file)
}

/// Turns "no such file" into `None`. Nothing lies below a file either, as with `HOME=/dev/null`.
pub fn if_present<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => Ok(None),
        result => result.map(Some),
    }
}

/// Reads a file, or stops soon after `max_bytes`.
pub fn read_limited(path: &Path, max_bytes: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(max_bytes as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > max_bytes {
        return Err(io::Error::other(format!("it is larger than the limit of {max_bytes} bytes")));
    }
    Ok(bytes)
}

/// Puts `bytes` at `path` with mode 600. A crash leaves the old content or the new.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    check_room(folder_of(path), bytes.len())?;
    let mut draft = draft_beside(path)?;
    draft.write_all(bytes)?;
    put_in_place(draft, path)
}

pub fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(DRAFT_PREFIX).tempfile_in(folder_of(path))
}

pub fn put_in_place(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    File::open(folder_of(path))?.sync_all()
}

/// Like [`replace`], but a link at `path` stays, and what it leads to is replaced.
pub fn update(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Ok(target) = fs::read_link(path) else { return replace(path, bytes) };
    // The file that it leads to may be yet to be made.
    let target = if_present(path.canonicalize())?.unwrap_or_else(|| folder_of(path).join(target));
    replace(&target, bytes)
}

/// Whether this user can write in the folder, or in what exists of it so far.
pub fn is_writable(folder: &Path) -> bool {
    let nearest = folder.ancestors().find(|path| path.exists());
    nearest.is_some_and(|path| path.is_dir() && check_room(path, 0).is_ok())
}

/// Refuses a write that the folder's permissions or its disk would stop halfway.
pub fn check_room(folder: &Path, bytes: usize) -> io::Result<()> {
    accessat(CWD, folder, Access::WRITE_OK, AtFlags::EACCESS)?;
    let disk = statvfs(folder)?;
    let free = disk.f_bavail.saturating_mul(disk.f_frsize);
    // Some network and memory file systems report no size at all.
    if disk.f_blocks > 0 && free < bytes as u64 {
        let message =
            format!("{bytes} bytes are needed and {free} are free: make room on the disk");
        return Err(io::Error::new(ErrorKind::StorageFull, message));
    }
    Ok(())
}

/// Overwrites and removes a file, or all in a folder, and counts the files. Links are not followed.
pub fn shred(path: &Path) -> io::Result<usize> {
    let Some(metadata) = if_present(path.symlink_metadata())? else { return Ok(0) };
    if metadata.is_dir() {
        let shredded =
            fs::read_dir(path)?.map(|entry| shred(&entry?.path())).sum::<io::Result<_>>()?;
        return fs::remove_dir(path).map(|()| shredded);
    }
    if metadata.is_file() {
        if metadata.permissions().readonly() {
            fs::set_permissions(path, Permissions::from_mode(0o600))?;
        }
        let mut file = open_private(path, false)?;
        io::copy(&mut io::repeat(0).take(metadata.len()), &mut file)?;
        file.sync_all()?;
    }
    fs::remove_file(path).map(|()| 1)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shredding_overwrites_the_content_and_follows_no_link() {
        let root = tempfile::tempdir().unwrap();
        let [folder, witness, outside] =
            ["state", "witness", "outside"].map(|n| root.path().join(n));
        private_folder(&folder).unwrap();
        replace(&folder.join("file"), b"secret").unwrap();
        fs::hard_link(folder.join("file"), &witness).unwrap();
        fs::write(&outside, "kept").unwrap();
        std::os::unix::fs::symlink(&outside, folder.join("link")).unwrap();

        assert_eq!(shred(&folder).unwrap(), 2);
        assert!(!folder.exists());
        assert_eq!(fs::read(witness).unwrap(), [0; 6]);
        assert_eq!(fs::read(outside).unwrap(), b"kept");
    }

    #[test]
    fn a_write_that_cannot_fit_is_refused_before_it_starts() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = check_room(folder.path(), usize::MAX).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::StorageFull);
    }
}
