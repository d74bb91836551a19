//! Erasing the command's own files, wherever a person has linked them to.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

use super::files::{self, DRAFT_PREFIX};

/// What lies at a path. A link may lead to a folder that holds other things too, so behind one
/// only what this layout names is erased.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The folder of the settings.
    Config,
    /// The data, state or runtime folder.
    Base,
    Bookmarks,
    Server,
    Account,
    File,
}

impl Part {
    /// Overwrites and removes it, and counts the files. A link to a folder stays, for the next login.
    pub fn erase(self, path: &Path) -> io::Result<usize> {
        self.erase_at(path, false)
    }

    fn erase_at(self, path: &Path, behind_link: bool) -> io::Result<usize> {
        let is_link = path.is_symlink();
        if self == Self::File && is_link && path.is_file() {
            let erased = files::shred(&path.canonicalize()?)?;
            return fs::remove_file(path).map(|()| erased);
        }
        if self != Self::File && is_link && !path.exists() {
            return Err(io::Error::other("it links to a folder that is not there: mount that"));
        }
        match (self == Self::File, path.is_dir()) {
            (false, true) => {}
            (true, false) => return files::shred(path),
            _ => return if behind_link { Ok(0) } else { files::shred(path) },
        }

        let (behind_link, mut erased) = (behind_link || is_link, 0);
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            erased += match self.part(&entry.file_name().to_string_lossy()) {
                Some(part) => part.erase_at(&entry.path(), behind_link)?,
                None if behind_link => 0,
                None => files::shred(&entry.path())?,
            };
        }
        match if is_link { Ok(()) } else { fs::remove_dir(path) } {
            Err(error) if error.kind() != ErrorKind::DirectoryNotEmpty => Err(error),
            _ => Ok(erased),
        }
    }

    fn part(self, name: &str) -> Option<Self> {
        let is_hex = |text: Option<&str>, digits| {
            text.is_some_and(|t| t.len() == digits && t.bytes().all(|c| c.is_ascii_hexdigit()))
        };
        let is_log = is_hex(name.strip_prefix("audit-").and_then(|rest| rest.get(..16)), 16);
        let is_journal = name.strip_prefix("journal-").is_some_and(|n| n.parse::<u64>().is_ok());
        Some(match (self, name) {
            _ if name.starts_with(DRAFT_PREFIX) => Self::File,
            (Self::Config, "settings.json") => Self::File,
            // The four folders may be one.
            (Self::Config, _) => Self::Base.part(name)?,
            (Self::Base, "bookmarks") => Self::Bookmarks,
            (Self::Base, _) if is_log || name == "audit-was-on" => Self::File,
            (Self::Base, _) if is_hex(Some(name), 16) => Self::Server,
            (Self::Bookmarks, _) if is_hex(name.strip_suffix(".json"), 32) => Self::File,
            (Self::Server, _) if is_hex(name.strip_suffix(".session"), 32) => Self::File,
            (Self::Server, _) if is_hex(Some(name), 32) => Self::Account,
            (Self::Account, "earlier") => Self::Account,
            (Self::Account, "state.json" | "note.json") => Self::File,
            (Self::Account, _) if is_journal => Self::File,
            _ => return None,
        })
    }
}
