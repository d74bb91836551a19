//! Fetching a file. No byte is handed over before the item's hash has vouched for it.

use std::sync::Arc;

#[cfg(not(target_family = "wasm"))]
use futures_util::future::BoxFuture;
#[cfg(target_family = "wasm")]
use futures_util::future::LocalBoxFuture as BoxFuture;
use futures_util::stream::{FuturesOrdered, StreamExt};
use rimfrost_shared::file::Hashes;
use rimfrost_shared::keys::{FileCipher, PlainChunk};
use rimfrost_shared::limits::CHUNK_BYTES;
use rimfrost_shared::wire::Code;

use super::aside::aside;
use super::route::Route;
use super::source::changed;
use super::{Attachment, Source, WINDOW};
use crate::platform::async_trait;
use crate::{AlarmKind, Error, Log, Result};

/// A file on its way down, a chunk of about a megabyte at a time.
pub struct Download {
    route: Route,
    cipher: FileCipher,
    hashes: Arc<Hashes>,
    size: u64,
    /// The next chunk to hand over. Those `under_way` start with it.
    index: u32,
    under_way: FuturesOrdered<BoxFuture<'static, Result<PlainChunk>>>,
    opened: Option<PlainChunk>,
}

impl Log {
    /// Starts to fetch a file of one of this log's items.
    pub async fn download(&self, file: &Attachment) -> Result<Download> {
        let Some(space) = file.left_in.filter(|_| self.space_id().is_none()) else {
            return self.download_own(file).await;
        };
        let gone = || {
            let advice = "This file stayed behind in a space, where this account can no longer get \
                          it. Ask a member for it, or remove it from the item.";
            Error::InvalidInput(advice.to_owned())
        };
        match self.account.space(space).await.ok_or_else(gone)?.download_own(file).await {
            Err(error) if error == AlarmKind::FileMissing.into() || error.is(Code::Conflict) => {
                Err(gone())
            }
            outcome => outcome,
        }
    }

    async fn download_own(&self, file: &Attachment) -> Result<Download> {
        let (cipher, route) = (file.cipher()?, Route::new(self, file.id));
        let listed = route.hashes(cipher.layout().hashes_bytes()).await;
        let listed = listed.map_err(if_missing(AlarmKind::FileMissing))?;
        let hashes = Hashes::verified(listed, file.id, file.size, file.hash);
        let (hashes, under_way) =
            (Arc::new(hashes.ok_or(AlarmKind::FileAltered)?), FuturesOrdered::new());
        Ok(Download { route, cipher, hashes, size: file.size, index: 0, under_way, opened: None })
    }
}

impl Download {
    /// The next verified bytes, or `None` at the end. After an error, calling again resumes.
    ///
    /// Only `None` says that the file is whole, so discard what came if that is never reached.
    pub async fn next(&mut self) -> Result<Option<&[u8]>> {
        self.ask_ahead();
        let Some(opened) = self.under_way.next().await else { return Ok(None) };
        let opened = opened.inspect_err(|_| self.under_way.clear())?;
        self.index += 1;
        Ok(Some(self.opened.insert(opened)))
    }

    /// Skips what an earlier download has left in `start`, as far as it verifies. Returns how many of
    /// its bytes to keep.
    pub async fn resume(&mut self, start: &mut impl Source) -> Result<u64> {
        let seals = self.route.seals().await.map_err(if_missing(AlarmKind::FileMissing))?;
        self.seek(0);
        for seal in seals.iter().map_while(Option::as_ref) {
            let (offset, blank) = (self.position(), self.cipher.blank(self.index));
            let Some(mut chunk) = blank.filter(|it| offset + it.len() as u64 <= start.size())
            else {
                break;
            };
            start.read(offset, &mut chunk).await?;
            if !self
                .cipher
                .seal_again(chunk, seal)
                .is_some_and(|it| self.hashes.has(self.index, &it))
            {
                break;
            }
            self.index += 1;
            start.progress(self.position());
        }
        Ok(self.position())
    }

    /// How many bytes have been handed over or skipped.
    pub fn position(&self) -> u64 {
        self.cipher.layout().span(self.index).start.min(self.size)
    }

    fn seek(&mut self, index: u32) {
        if index != self.index {
            self.under_way.clear();
            self.index = index;
        }
    }

    fn ask_ahead(&mut self) {
        while self.under_way.len() < WINDOW {
            let (index, route) = (self.index + self.under_way.len() as u32, self.route.clone());
            let Some(length) = self.cipher.layout().sealed_bytes(index) else { return };
            let (cipher, hashes) = (self.cipher.clone(), self.hashes.clone());
            self.under_way.push_back(Box::pin(async move {
                let sealed = route.chunk(index, length).await;
                let sealed = sealed.map_err(if_missing(AlarmKind::FileAltered))?;
                let opened = aside(move || cipher.open(&hashes, index, sealed)).await;
                opened.or(Err(AlarmKind::FileAltered.into()))
            }));
        }
    }
}

/// So that a file can be written anew in another log, without being held whole.
#[cfg_attr(not(target_family = "wasm"), async_trait)]
#[cfg_attr(target_family = "wasm", async_trait(?Send))]
impl Source for Download {
    fn size(&self) -> u64 {
        self.size
    }

    async fn read(&mut self, mut offset: u64, mut into: &mut [u8]) -> Result<()> {
        while !into.is_empty() {
            self.seek((offset / CHUNK_BYTES as u64).try_into().map_err(|_| changed())?);
            let skipped = (offset % CHUNK_BYTES as u64) as usize;
            let rest = self.next().await?.and_then(|chunk| chunk.get(skipped..));
            let rest = rest.filter(|rest| !rest.is_empty()).ok_or_else(changed)?;
            let (now, later) = into.split_at_mut(rest.len().min(into.len()));
            now.copy_from_slice(&rest[..now.len()]);
            (offset, into) = (offset + now.len() as u64, later);
        }
        Ok(())
    }
}

fn if_missing(alarm: AlarmKind) -> impl Fn(Error) -> Error {
    move |error| if error.is(Code::NotFound) { alarm.into() } else { error }
}
