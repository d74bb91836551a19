//! One account's folder: an append-only journal, and a small state file that says how much of it
//! counts. Replacing the state file is the one step that commits a write, so a crash at any moment
//! leaves the old content or the new. The caller holds the lock.

use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use rimfrost_client::platform::{Entry, Stored, Write, Written};
use rimfrost_shared::Ciphertext;
use serde::{Deserialize, Serialize};

use crate::machine::files;

const FORMAT: u32 = 1;
const STATE: &str = "state.json";
const JOURNAL_PREFIX: &str = "journal-";
/// Each entry follows its revision and its length, both 64 bits and big-endian.
const HEADER_BYTES: u64 = 16;

#[derive(Serialize, Deserialize)]
struct State {
    format: u32,
    revision: u64,
    /// The revision that began the journal, and so its name.
    journal: u64,
    journal_bytes: u64,
    profile: Ciphertext,
}

pub fn exists(folder: &Path) -> bool {
    // An error other than absence is for the next read to report.
    !matches!(files::if_present(folder.join(STATE).metadata()), Ok(None))
}

pub fn profile(folder: &Path) -> io::Result<Option<Vec<u8>>> {
    Ok(State::read(folder)?.map(|state| state.profile.0))
}

pub fn read(folder: &Path, after: u64) -> io::Result<Option<Stored>> {
    let Some(state) = State::read(folder)? else { return Ok(None) };
    let entries = if after < state.revision { state.entries(folder, after)? } else { Vec::new() };
    Ok(Some(Stored { revision: state.revision, profile: state.profile.0, entries }))
}

pub fn write(folder: &Path, write: Write) -> io::Result<Written> {
    let Write { expected, revision, profile, entry, replaces } = write;
    let before = State::read(folder)?;
    if before.as_ref().map(|state| state.revision) != expected {
        return Ok(Written::Raced);
    }
    let mut state = before.unwrap_or(State {
        format: FORMAT,
        revision,
        journal: revision,
        journal_bytes: 0,
        profile: Ciphertext(Vec::new()),
    });
    state.revision = revision;
    state.profile = profile.map_or(state.profile, Ciphertext);
    if replaces {
        (state.journal, state.journal_bytes) = (revision, 0);
    }
    files::private_folder(folder)?;
    if let Some(entry) = entry {
        state.append(folder, &entry)?;
    }
    state.commit(folder)?;
    // The write has happened, whatever becomes of the tidying.
    let _ = state.remove_leftovers(folder);
    Ok(Written::Done)
}

/// Copies an account into a new folder, which counts only once it is whole.
pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let Some(state) = State::read(from)? else { return Ok(()) };
    files::private_folder(to)?;
    files::replace(&state.journal_in(to), &fs::read(state.journal_in(from))?)?;
    state.commit(to)
}

impl State {
    fn read(folder: &Path) -> io::Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u32,
        }
        let Some(json) = files::if_present(fs::read(folder.join(STATE)))? else { return Ok(None) };
        if serde_json::from_slice(&json).is_ok_and(|Versioned { format }| format > FORMAT) {
            return Err(io::Error::other("a newer rimfrost wrote it, so upgrade this one"));
        }
        serde_json::from_slice(&json).map(Some).map_err(|_| damaged())
    }

    fn commit(&self, folder: &Path) -> io::Result<()> {
        files::update(&folder.join(STATE), &serde_json::to_vec(self)?)
    }

    fn journal_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{JOURNAL_PREFIX}{}", self.journal))
    }

    fn entries(&self, folder: &Path, after: u64) -> io::Result<Vec<Entry>> {
        let (mut entries, mut left) = (Vec::new(), self.journal_bytes);
        if left == 0 {
            return Ok(entries);
        }
        let file = files::if_present(File::open(self.journal_in(folder)))?.ok_or_else(damaged)?;
        if file.metadata()?.len() < left {
            return Err(damaged());
        }
        let mut journal = BufReader::new(file);
        let mut previous = 0;
        while left > 0 {
            left = left.checked_sub(HEADER_BYTES).ok_or_else(damaged)?;
            let (revision, length) = (number(&mut journal)?, number(&mut journal)?);
            left = left.checked_sub(length).ok_or_else(damaged)?;
            if revision <= std::mem::replace(&mut previous, revision) || revision > self.revision {
                return Err(damaged());
            }
            if revision > after {
                let mut sealed = vec![0; usize::try_from(length).map_err(|_| damaged())?];
                journal.read_exact(&mut sealed)?;
                entries.push(Entry { revision, sealed });
            } else {
                journal.seek_relative(length.cast_signed())?;
            }
        }
        Ok(entries)
    }

    /// Writes past the committed end, over whatever a crash left there.
    fn append(&mut self, folder: &Path, entry: &[u8]) -> io::Result<()> {
        files::check_room(folder, entry.len())?;
        let (start, length) = (self.journal_bytes, entry.len() as u64);
        let journal = files::open_private(&self.journal_in(folder), start == 0)?;
        journal.write_all_at(&[self.revision, length].map(u64::to_be_bytes).concat(), start)?;
        journal.write_all_at(entry, start + HEADER_BYTES)?;
        self.journal_bytes += HEADER_BYTES + length;
        journal.set_len(self.journal_bytes)?;
        journal.sync_all()?;
        if start == 0 { File::open(folder)?.sync_all() } else { Ok(()) }
    }

    fn remove_leftovers(&self, folder: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_old =
                name.starts_with(JOURNAL_PREFIX) && entry.path() != self.journal_in(folder);
            if is_old || name.starts_with(files::DRAFT_PREFIX) {
                files::shred(&entry.path())?;
            }
        }
        Ok(())
    }
}

fn number(reader: &mut impl Read) -> io::Result<u64> {
    let mut bytes = [0; 8];
    reader.read_exact(&mut bytes).map(|()| u64::from_be_bytes(bytes))
}

fn damaged() -> io::Error {
    io::Error::new(
        ErrorKind::InvalidData,
        "it is damaged, so run `rimfrost clear` and sign in again",
    )
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;

    fn step(revision: u64, entry: &[u8], replaces: bool) -> Write {
        let expected = Some(revision - 1).filter(|&before| before > 0);
        let profile = Some(revision.to_string().into());
        Write { expected, revision, profile, entry: Some(entry.to_vec()), replaces }
    }

    fn contents(folder: &Path, after: u64) -> io::Result<Vec<Vec<u8>>> {
        Ok(read(folder, after)?.unwrap().entries.into_iter().map(|entry| entry.sealed).collect())
    }

    #[test]
    fn a_write_from_a_stale_revision_changes_nothing() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(write(folder.path(), step(1, b"first", true)).unwrap(), Written::Done);
        assert_eq!(write(folder.path(), step(1, b"rival", true)).unwrap(), Written::Raced);
        assert_eq!(contents(folder.path(), 0).unwrap(), [b"first"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, ..crate::seeded() })]

        /// Before each write, another is cut off just short of its commit, at any length.
        #[test]
        fn writes_that_crashed_leave_no_trace(
            steps in vec((vec(any::<u8>(), 0..40), any::<bool>(), any::<Index>()), 1..6),
        ) {
            let root = tempfile::tempdir().unwrap();
            let (folder, mut expected) = (root.path(), Vec::new());
            for (revision, (entry, replaces, cut)) in (1..).zip(steps) {
                if let Some(mut state) = State::read(folder).unwrap() {
                    if replaces {
                        (state.journal, state.journal_bytes) = (revision, 0);
                    }
                    let length = state.journal_bytes + cut.index(200) as u64;
                    state.append(folder, &[0xff; 200]).unwrap();
                    files::open_private(&state.journal_in(folder), false).unwrap().set_len(length).unwrap();
                    prop_assert_eq!(&contents(folder, 0).unwrap(), &expected);
                }
                write(folder, step(revision, &entry, replaces)).unwrap();
                expected.retain(|_| !replaces);
                expected.push(entry.clone());
                prop_assert_eq!(&contents(folder, 0).unwrap(), &expected);
                prop_assert_eq!(contents(folder, revision - 1).unwrap(), [entry]);
                prop_assert_eq!(fs::read_dir(folder).unwrap().count(), 2);
            }
        }

        #[test]
        fn a_damaged_journal_never_reads_as_a_shorter_one(at: Index, flip in 1..=255u8, cut: bool) {
            let root = tempfile::tempdir().unwrap();
            (1..=3).for_each(|revision| drop(write(root.path(), step(revision, b"entry", false))));
            let path = root.path().join("journal-1");
            let mut bytes = fs::read(&path).unwrap();
            if cut {
                bytes.truncate(at.index(bytes.len()));
            } else {
                *at.get_mut(&mut bytes) ^= flip;
            }
            fs::write(path, bytes).unwrap();
            match contents(root.path(), 0) {
                Ok(entries) => prop_assert!(!cut && entries.concat().len() >= 15),
                Err(error) => prop_assert_eq!(error.kind(), ErrorKind::InvalidData),
            }
        }
    }
}
