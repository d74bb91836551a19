//! Sending a file: a few chunks at a time, less those that the server has.

use futures_util::stream::{FuturesOrdered, TryStreamExt};
use rimfrost_shared::FileHash;
use rimfrost_shared::file::{ChunkHash, Hashes};
use rimfrost_shared::keys::{FileCipher, PlainChunk};
use rimfrost_shared::limits::CHUNK_BYTES;
use rimfrost_shared::wire::{Code, Seal, feature};

use super::aside::aside;
use super::attachment::{cipher, tidy};
use super::pending::{Pending, Slot};
use super::route::Route;
use super::source::changed;
use super::{Attachment, Source, WINDOW};
use crate::{Error, Log, Result};

/// A changed source takes two, and so does a chunk of an earlier try that arrives late.
const PASSES: usize = 4;

impl Log {
    pub(super) async fn upload_in(
        &self,
        slot: &Slot,
        name: &str,
        media_type: &str,
        source: &mut impl Source,
    ) -> Result<Attachment> {
        if name.trim().is_empty() {
            return Err(Error::InvalidInput("A file needs a name. Give it one.".to_owned()));
        }
        self.check_writable(&*self.local().await)?;
        let mut failure = changed();
        for _ in 0..PASSES {
            let pending = self.pending_upload(slot, source.size()).await?;
            match self.send_file(&pending, source).await {
                Ok(Some(hash)) => {
                    let (Pending { id, key, size, .. }, name) = (pending, tidy(name));
                    return Ok(Attachment {
                        id,
                        name,
                        media_type: tidy(media_type),
                        size,
                        key,
                        hash,
                        left_in: None,
                    });
                }
                Ok(None) => self.abandon_upload(slot).await?,
                Err(error) if error.is(Code::Conflict) => failure = error,
                Err(error) if error.is(Code::NotFound) => {
                    if !self.api().about().await?.has(feature::FILES) {
                        return Err(Error::NoFiles);
                    }
                    failure = error;
                }
                Err(error) => return Err(error),
            }
        }
        self.abandon_upload(slot).await.and(Err(failure))
    }

    /// `None` if a chunk that the server has is not of this source.
    async fn send_file(
        &self,
        pending: &Pending,
        source: &mut impl Source,
    ) -> Result<Option<FileHash>> {
        let Pending { id, ref key, size, .. } = *pending;
        let (cipher, route) = (cipher(id, key, size)?, &Route::new(self, id));
        let seals = route.begin(cipher.layout().padded_bytes()).await?;

        let (mut hashes, mut under_way) = (Hashes::default(), FuturesOrdered::new());
        let (mut indices, mut done) = (0.., 0);
        loop {
            while under_way.len() < WINDOW
                && let Some(index) = indices.next()
                && let Some(mut chunk) = cipher.blank(index)
            {
                source.read(cipher.layout().span(index).start, &mut chunk).await?;
                let held = seals.get(index as usize).copied().flatten();
                under_way.push_back(send_chunk(route, cipher.clone(), index, chunk, held));
            }
            match under_way.try_next().await? {
                Some(Some(hash)) => hashes.push(hash),
                Some(None) => return Ok(None),
                None => break,
            }
            done = size.min(done + CHUNK_BYTES as u64);
            source.progress(done);
        }
        let hash = hashes.hash(id, size);
        route.put_hashes(hashes.into_bytes()).await.and(Ok(Some(hash)))
    }
}

/// A chunk that the server holds is only compared. `None` if it differs.
async fn send_chunk(
    route: &Route,
    cipher: FileCipher,
    index: u32,
    chunk: PlainChunk,
    held: Option<Seal>,
) -> Result<Option<ChunkHash>> {
    if let Some(seal) = held {
        return Ok(
            aside(move || cipher.seal_again(chunk, &seal).map(|it| ChunkHash::of(&it))).await
        );
    }
    let seal = move || {
        let sealed = cipher.seal(chunk);
        (ChunkHash::of(&sealed), sealed)
    };
    let (hash, sealed) = aside(seal).await;
    route.put_chunk(index, sealed).await.and(Ok(Some(hash)))
}
