//! Writing a download out. It gets its name only once all of it has verified.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use rimfrost_client::{Attachment, Download, FileSource, Log};

use super::{Bar, Destination, Shown, hex_id};
use crate::failure::{Exit, Failure, Result};
use crate::machine::files;
use crate::terminal::{self, escape};

const FLUSH_BYTES: usize = 16 << 20;

pub async fn fetch(log: &Log, file: &Attachment, to: &Destination) -> Result<()> {
    let Destination::File(path) = to else {
        return copy(&mut log.download(file).await?, file, terminal::print_whole).await;
    };
    let mut part = Part::open(path, file).map_err(Exit::Storage.cannot("write", path))?;
    let Err(failure) = part.complete(log, file, path).await else { return Ok(()) };
    let has_bytes = part.file.metadata().is_ok_and(|it| it.len() > 0);
    if !(has_bytes && matches!(failure.exit, Exit::Unreachable | Exit::Storage | Exit::Throttled)) {
        let _ = fs::remove_file(&part.path);
        return Err(failure);
    }
    let Failure { exit, message } = failure;
    let part = escape::path(&part.path);
    Err(exit
        .because(format!("{message}\nWhat has come is in {part}: run this again, or delete it.")))
}

async fn copy(
    download: &mut Download,
    file: &Attachment,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut bar = Bar::start("Downloading", file.size);
    while let Some(bytes) = download.next().await? {
        write(bytes)?;
        bar.show(download.position());
    }
    Ok(())
}

/// What has come so far, beside the output, where the next run finds it.
struct Part {
    path: PathBuf,
    file: File,
    unflushed: usize,
    flushing: Option<JoinHandle<io::Result<()>>>,
}

impl Part {
    fn open(output: &Path, of: &Attachment) -> io::Result<Self> {
        let path = files::folder_of(output).join(format!("rimfrost-{}.part", hex_id(of)));
        let file = files::open_private(&path, true)?;
        let metadata = file.metadata()?;
        let is_ours =
            metadata.uid() == rustix::process::geteuid().as_raw() && metadata.nlink() == 1;
        if !(is_ours && metadata.is_file())
            || matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))
        {
            let name = escape::path(&path);
            return Err(io::Error::other(format!("{name} is another's: choose another folder")));
        }
        Ok(Self { path, file, unflushed: 0, flushing: None })
    }

    async fn complete(&mut self, log: &Log, of: &Attachment, output: &Path) -> Result<()> {
        let (cannot, folder) = (Exit::Storage.cannot("write", output), files::folder_of(output));
        let (mut download, mut kept) = (log.download(of).await?, 0);
        if self.file.metadata().map_err(&cannot)?.len() > 0 {
            let start = self.file.try_clone().and_then(FileSource::new).map_err(&cannot)?;
            kept = download.resume(&mut Shown::new("Checking", start)).await?;
        }
        self.file
            .set_len(kept)
            .and_then(|()| self.file.seek(SeekFrom::Start(kept)))
            .map_err(&cannot)?;
        files::check_room(folder, (of.size - kept) as usize).map_err(&cannot)?;
        copy(&mut download, of, |bytes| self.write(bytes).map_err(&cannot)).await?;
        self.await_flush()
            .and_then(|()| self.file.sync_all())
            .and_then(|()| fs::rename(&self.path, output))
            .map_err(&cannot)?;
        File::open(folder).and_then(|folder| folder.sync_all()).map_err(cannot)
    }

    /// Has the disk work while more comes, so that little is left to wait for at the end.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.unflushed += bytes.len();
        if self.unflushed >= FLUSH_BYTES
            && self.flushing.as_ref().is_none_or(JoinHandle::is_finished)
        {
            self.await_flush()?;
            let file = self.file.try_clone()?;
            self.flushing = Some(thread::Builder::new().spawn(move || file.sync_data())?);
            self.unflushed = 0;
        }
        Ok(())
    }

    fn await_flush(&mut self) -> io::Result<()> {
        let flushed = self.flushing.take().map(JoinHandle::join).transpose();
        flushed.map_err(|_| io::Error::other("flushing it failed"))?.unwrap_or(Ok(()))
    }
}
