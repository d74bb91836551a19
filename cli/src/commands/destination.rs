//! Where an export goes.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::failure::{Exit, Result, bad_input};
use crate::machine::files;
use crate::terminal::{self, escape};

/// Checked before anything is asked, so that no one types two passphrases in vain.
pub enum Destination {
    Stdout,
    File(PathBuf),
}

impl Destination {
    pub fn check(path: &Path, force: bool) -> Result<Self> {
        if path == Path::new("-") {
            if terminal::is_watched() {
                return Err(bad_input("this is not for a terminal: name a file with --output"));
            }
            return Ok(Self::Stdout);
        }
        let name = escape::path(path);
        match path.symlink_metadata() {
            Ok(existing) if !existing.is_file() => {
                Err(bad_input(format!("{name} is not a plain file: name one, or - for stdout")))
            }
            Ok(_) if !force => Err(bad_input(format!("{name} exists: add --force to replace it"))),
            _ => files::check_room(files::folder_of(path), 0)
                .map(|()| Self::File(path.to_owned()))
                .map_err(Exit::Storage.cannot("write", path)),
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Stdout => terminal::print_whole(bytes),
            Self::File(path) => {
                files::replace(path, bytes).map_err(Exit::Storage.cannot("write", path))
            }
        }
    }

    /// For what is too large to hold in memory.
    pub fn begin(&self) -> io::Result<Unfinished> {
        Ok(match self {
            Self::Stdout => Unfinished::Stdout(io::stdout()),
            Self::File(path) => Unfinished::File(files::draft_beside(path)?, path.clone()),
        })
    }
}

/// A file gets its name only once it is finished.
pub enum Unfinished {
    Stdout(io::Stdout),
    File(NamedTempFile, PathBuf),
}

impl Unfinished {
    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Stdout(mut stdout) => stdout.flush(),
            Self::File(draft, path) => files::put_in_place(draft, &path),
        }
    }

    fn inner(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::File(draft, _) => draft,
        }
    }
}

impl Write for Unfinished {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner().flush()
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => f.write_str("stdout"),
            Self::File(path) => f.write_str(&escape::path(path)),
        }
    }
}
