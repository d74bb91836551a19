//! Writing: appending, mending after a crash, rotating and expiring.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::anchor::{Anchor, Found};
use crate::entry::{Entry, Event, LINE_BYTES};
use crate::error::{Error, at};
use crate::files::{self, Tail};
use crate::key::{Key, Signed};
use crate::verify::{Verified, verify};

const DAY: u64 = 24 * 60 * 60 * 1000;

/// Where a log lives and how much of it is kept.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The file that is written to. Rotated files lie beside it.
    pub path: PathBuf,
    /// The file that names the first and last entry.
    pub anchor: PathBuf,
    /// A file is rotated before it would pass this size, and at the first entry of a new UTC day.
    pub rotate_bytes: u64,
    /// A rotated file is removed once its newest entry is older than this.
    pub keep: Duration,
    /// The caller knows that this log has been written, so finding no trace of it is a fault.
    pub written_before: bool,
}

impl Settings {
    /// 10 MB a file and 7 days, with the anchor at `PATH.anchor`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let path = path.into();
        Self {
            anchor: path.with_added_extension("anchor"),
            path,
            rotate_bytes: 10_000_000,
            keep: Duration::from_millis(7 * DAY),
            written_before: false,
        }
    }
}

/// A log that any number of threads and processes may write at once.
pub struct Log {
    settings: Settings,
    key: Key,
    keep_bytes: u64,
    /// While this process lives, removing or rewinding the anchor file hides nothing.
    remembered: Mutex<Option<Anchor>>,
}

impl Log {
    /// Touches no file: they are opened for each entry, so a log recovers when its disk does.
    pub fn new(settings: Settings, key: Key) -> Self {
        Self { settings, key, keep_bytes: u64::MAX, remembered: Mutex::new(None) }
    }

    /// Lets the oldest rotated files expire early, so that together they hold at most `bytes`.
    #[must_use]
    pub fn keeping_at_most(self, bytes: u64) -> Self {
        Self { keep_bytes: bytes, ..self }
    }

    /// Appends an entry, and blocks until it is on disk. On an error, warn and go on.
    pub fn record(&self, now: u64, event: &Event<'_>) -> Result<(), Error> {
        self.record_all(now, std::slice::from_ref(event))
    }

    /// Appends several entries, waiting for the disk only once a file.
    pub fn record_all(&self, now: u64, events: &[Event<'_>]) -> Result<(), Error> {
        let Settings { path, anchor: anchor_path, .. } = &self.settings;
        let mut remembered = self.remembered.lock().unwrap_or_else(PoisonError::into_inner);
        let anchor_file = files::open_private(anchor_path).map_err(at(anchor_path))?;
        anchor_file.lock().map_err(at(anchor_path))?;
        let found = Anchor::read(&anchor_file, &self.key).map_err(at(anchor_path))?;
        let known = match (found, remembered.clone()) {
            (Found::Anchor(read), Some(own)) if own.last.seq > read.last.seq => Some(own),
            (Found::Anchor(read), _) => Some(read),
            (Found::OtherKey, None) => return Err(Error::OtherKey(anchor_path.clone())),
            (_, own) => own,
        };

        if known.is_none() && files::holds_something_else(path).map_err(at(path))? {
            return Err(Error::NotALog(path.clone()));
        }

        let mut writer = Writer::resume(self, anchor_file, known).map_err(at(path))?;
        if writer.anchor_lost && events.is_empty() {
            return Ok(());
        }
        writer.append(now, events).map_err(at(path))?;
        let expired = writer.expire(now, self.keep_bytes).map_err(at(path));
        *remembered = Some(writer.anchor);
        expired
    }

    /// Checks every file that is kept. It changes nothing, and may run beside writers.
    pub fn verify(&self) -> Result<Verified, Error> {
        verify(&self.settings, &self.key)
    }

    /// Every file of this log that exists, the anchor included.
    pub fn files(settings: &Settings) -> Result<Vec<PathBuf>, Error> {
        let rotated = files::rotated(&settings.path).map_err(at(&settings.path))?;
        let rest = [settings.path.clone(), settings.anchor.clone()];
        let all = rotated.into_iter().map(|(_, path)| path).chain(rest);
        Ok(all.filter(|path| path.exists()).collect())
    }
}

/// The log while its lock is held.
struct Writer<'a> {
    settings: &'a Settings,
    key: &'a Key,
    anchor_file: File,
    anchor: Anchor,
    anchor_lost: bool,
    file: File,
    newest: Option<Entry>,
}

impl<'a> Writer<'a> {
    /// Continues from the anchor even when the log falls short of it, so that the gap stays.
    fn resume(log: &'a Log, anchor_file: File, known: Option<Anchor>) -> io::Result<Self> {
        let Log { settings, key, .. } = log;
        let file = files::open_private(&settings.path)?;
        let newest = mend(&file, key)?;
        let mut writer = Self {
            settings,
            key,
            anchor_file,
            anchor: known.clone().unwrap_or_else(|| Anchor::new(key)),
            anchor_lost: false,
            file,
            newest: None,
        };
        if known.is_none() {
            writer.start_anchor()?;
        }
        if let Some(newest) = newest {
            if newest.value.seq > writer.anchor.last.seq {
                writer.anchor.last = newest.link();
            }
            writer.newest = Some(newest.value);
        }
        Ok(writer)
    }

    fn start_anchor(&mut self) -> io::Result<()> {
        let rotated = files::rotated(&self.settings.path)?;
        self.anchor_lost =
            self.settings.written_before || !rotated.is_empty() || self.file.metadata()?.len() > 0;
        if !self.anchor_lost {
            // First, or a crash after the first line would look like a removed anchor.
            self.save_anchor_durably()?;
            return files::sync_folder_of(&self.settings.anchor);
        }
        if let Some((_, path)) = rotated.last()
            && let Some(entry) = last_entry(path, self.key)?
        {
            self.anchor.last = entry.link();
        }
        Ok(())
    }

    fn append(&mut self, now: u64, events: &[Event<'_>]) -> io::Result<()> {
        let mut length = self.file.metadata()?.len();
        let mut new_day = self.newest.take().is_some_and(|entry| entry.is_before(now - now % DAY));
        for event in events {
            let mut entry = Entry::after(&self.anchor.last, now, event);
            entry.anchor_lost = std::mem::take(&mut self.anchor_lost);
            let (mut line, signed) = entry.sign(self.key)?;
            line.push('\n');
            let full = length + line.len() as u64 > self.settings.rotate_bytes;
            if length > 0 && (std::mem::take(&mut new_day) || full) {
                self.rotate(signed.value.anchor_lost)?;
                length = 0;
            }
            if length == 0 {
                files::sync_folder_of(&self.settings.path)?;
            }
            self.file.write_all_at(line.as_bytes(), length)?;
            length += line.len() as u64;
            self.anchor.last = signed.link();
        }
        self.file.sync_data()?;
        self.anchor.write(&self.anchor_file, self.key)
    }

    fn rotate(&mut self, anchor_lost: bool) -> io::Result<()> {
        let path = &self.settings.path;
        self.file.sync_data()?;
        // A lost anchor is replaced only after the entry that tells of the loss.
        if !anchor_lost {
            self.save_anchor_durably()?;
        }
        let name = files::rotated_name(path, self.anchor.last.seq);
        // Only tampering can have taken the name, and the evidence must not be overwritten.
        if !name.try_exists()? {
            fs::rename(path, name)?;
        } else {
            io::copy(&mut File::open(path)?, &mut File::options().append(true).open(name)?)?;
            fs::remove_file(path)?;
        }
        let old = self.file.metadata()?;
        self.file = files::open_private(path)?;
        // A command under sudo must not take the log from the server that shares it.
        let _ = fchown(&self.file, Some(old.uid()), Some(old.gid()));
        Ok(())
    }

    /// Goes by each file's last signed entry, since anyone can change a name or a modification time.
    fn expire(&mut self, now: u64, keep_bytes: u64) -> io::Result<()> {
        let keep = u64::try_from(self.settings.keep.as_millis()).unwrap_or(u64::MAX);
        let rotated = files::rotated(&self.settings.path)?;
        // A file counts only if it is the log's, and for no more than it can rightly hold.
        // Otherwise whoever can write to the folder could have the rest expire.
        let largest = self.settings.rotate_bytes.max(LINE_BYTES);
        let size = |path: &Path| fs::metadata(path).map_or(0, |file| file.len().min(largest));
        let mut held: u64 = rotated.iter().map(|(_, path)| size(path)).sum();
        if held > keep_bytes {
            held = 0;
            for (seq, path) in &rotated {
                let last = last_entry(path, self.key)?.filter(|last| last.value.seq == *seq);
                held += last.map_or(0, |_| size(path));
            }
        }
        for (_, path) in rotated {
            let Some(last) = last_entry(&path, self.key)? else { continue };
            if held <= keep_bytes && !last.value.is_before(now.saturating_sub(keep)) {
                break;
            }
            if last.value.seq > self.anchor.expired.seq {
                self.anchor.expired = last.link();
                self.save_anchor_durably()?;
            }
            held = held.saturating_sub(size(&path));
            fs::remove_file(path)?;
        }
        Ok(())
    }

    fn save_anchor_durably(&self) -> io::Result<()> {
        self.anchor.write(&self.anchor_file, self.key)?;
        self.anchor_file.sync_data()
    }
}

/// Ends or drops a line that a crash left unfinished, and returns the last entry.
fn mend(file: &File, key: &Key) -> io::Result<Option<Signed<Entry>>> {
    let tail = Tail::of(file)?;
    let length = file.metadata()?.len();
    if let Some(whole) = Entry::check(key, &tail.unfinished) {
        file.write_all_at(b"\n", length)?;
        return Ok(Some(whole));
    }
    if !tail.unfinished.is_empty() {
        file.set_len(length - tail.unfinished.len() as u64)?;
    }
    Ok(Entry::check(key, &tail.line))
}

fn last_entry(path: &Path, key: &Key) -> io::Result<Option<Signed<Entry>>> {
    Ok(Entry::check(key, &Tail::of(&File::open(path)?)?.line))
}
