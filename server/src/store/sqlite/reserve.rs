//! Disk space that is held back for when there is no other.
//!
//! Even a deletion is written to the WAL first. So a file beside the database keeps some blocks,
//! and gives them up for the length of a transaction once the disk is nearly full. Pushes may not
//! use them, which leaves room to sign in and out, and to delete an account.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::fs::{FallocateFlags, fallocate, statvfs};

use crate::store::folder;

/// Enough to move a full WAL, and the largest commit after it, into the database.
const MOST_BYTES: u64 = 16 << 20;
/// With less room than this, the writer takes care over each transaction.
const TIGHT_BYTES: u64 = 4 * MOST_BYTES;

/// The file's length stays zero, so that whatever copies the folder copies no more for it.
#[cfg(target_os = "linux")]
const BLOCKS_ONLY: FallocateFlags = FallocateFlags::KEEP_SIZE;
#[cfg(not(target_os = "linux"))]
const BLOCKS_ONLY: FallocateFlags = FallocateFlags::empty();

#[derive(Clone)]
pub(super) struct Reserve {
    database: PathBuf,
    file: PathBuf,
    bytes: u64,
}

impl Reserve {
    /// Only the database of a data folder has one, and only on a disk that tells its size.
    pub fn beside(database: &Path) -> Option<Self> {
        let dir = database.parent().filter(|dir| folder::database(dir) == database)?;
        let disk = statvfs(database).ok().filter(|disk| disk.f_blocks > 0)?;
        let bytes = MOST_BYTES.min(disk.f_blocks * disk.f_frsize / 4);
        Some(Self { database: database.to_owned(), file: dir.join("reserve"), bytes })
    }

    pub fn is_tight(&self) -> bool {
        self.free() < TIGHT_BYTES
    }

    /// Gives the blocks up, if the disk has fewer free.
    pub fn release(&self) {
        if self.free() < self.bytes {
            let _ = fs::remove_file(&self.file);
        }
    }

    /// Takes back as many as the disk has.
    pub fn refill(&self) {
        let (held, free) = (self.held(), self.free());
        if held < self.bytes
            && let Ok(file) = folder::private_file().open(&self.file)
        {
            folder::give_to_owner(self.file.parent().unwrap_or(&self.file), &self.file);
            let _ = fallocate(file, BLOCKS_ONLY, 0, self.bytes.min(held + free));
        }
    }

    /// Whether the reserve would be whole after the database had grown to `bytes`.
    pub fn allows(&self, bytes: u64) -> bool {
        let now = fs::metadata(&self.database).map_or(0, |file| file.len());
        // New pages lie in the WAL and in the database at once.
        self.free().saturating_add(self.held()) >= self.bytes + 2 * bytes.saturating_sub(now)
    }

    fn held(&self) -> u64 {
        fs::metadata(&self.file).map_or(0, |file| file.blocks() * 512)
    }

    fn free(&self) -> u64 {
        statvfs(&self.database).map_or(u64::MAX, |disk| disk.f_bavail.saturating_mul(disk.f_frsize))
    }
}
