//! Where an upload's bytes come from.

use crate::platform::async_trait;
use crate::{Error, Result};

/// The content of a file. It is read from its start to its end, and again if it has to start anew.
#[cfg_attr(not(target_family = "wasm"), async_trait)]
#[cfg_attr(target_family = "wasm", async_trait(?Send))]
pub trait Source {
    /// In bytes.
    fn size(&self) -> u64;

    /// Fills all of `into` from `offset`. It should fail if the content has changed meanwhile.
    async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()>;

    /// Is told how many of the bytes are done with, for a progress bar.
    fn progress(&mut self, _bytes: u64) {}
}

#[cfg_attr(not(target_family = "wasm"), async_trait)]
#[cfg_attr(target_family = "wasm", async_trait(?Send))]
impl Source for &[u8] {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()> {
        let rest = usize::try_from(offset).ok().and_then(|offset| self.get(offset..));
        into.copy_from_slice(rest.and_then(|rest| rest.get(..into.len())).ok_or_else(changed)?);
        Ok(())
    }
}

pub(super) fn changed() -> Error {
    Error::InvalidInput("The file changed while it was read. Try again once it is at rest.".into())
}

#[cfg(feature = "native")]
pub use on_disk::FileSource;

#[cfg(feature = "native")]
mod on_disk {
    use std::fs::File;
    use std::io::{self, Read, Seek, SeekFrom};
    use std::time::SystemTime;

    use super::{Error, Result, Source, async_trait, changed};

    /// A plain file on disk. Each read blocks for as long as a megabyte takes.
    pub struct FileSource {
        file: File,
        stamp: (u64, Option<SystemTime>),
    }

    impl FileSource {
        /// Takes its size now, and fails later if it is written to.
        pub fn new(file: File) -> io::Result<Self> {
            Ok(Self { stamp: stamp(&file)?, file })
        }
    }

    fn stamp(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
        file.metadata().map(|metadata| (metadata.len(), metadata.modified().ok()))
    }

    #[async_trait]
    impl Source for FileSource {
        fn size(&self) -> u64 {
            self.stamp.0
        }

        async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<()> {
            let read =
                self.file.seek(SeekFrom::Start(offset)).and_then(|_| self.file.read_exact(into));
            if stamp(&self.file).is_ok_and(|now| now != self.stamp) {
                return Err(changed());
            }
            read.map_err(|error| Error::InvalidInput(format!("The file cannot be read: {error}.")))
        }
    }
}
