//! Sending a file: a few chunks at a time, less those that the server has.

use futures_util::stream::{FuturesUnordered, TryStreamExt};
use rimfrost_shared::FileHash;
use rimfrost_shared::file::Hashes;
use rimfrost_shared::wire::{Code, feature};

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

        let (mut hashes, mut under_way) = (Hashes::default(), FuturesUnordered::new());
        let (mut index, mut done) = (0, 0);
        while let Some(mut chunk) = cipher.blank(index) {
            source.read(cipher.layout().span(index).start, &mut chunk).await?;
            let length = chunk.len() as u64;
            if let Some(Some(seal)) = seals.get(index as usize) {
                let Some(sealed) = cipher.seal_again(chunk, seal) else { return Ok(None) };
                hashes.push(&sealed);
                done += length;
            } else {
                let sealed = cipher.seal(chunk);
                hashes.push(&sealed);
                under_way.push(async move { route.put_chunk(index, sealed).await.and(Ok(length)) });
            }
            if under_way.len() == WINDOW {
                done += under_way.try_next().await?.unwrap_or(0);
            }
            source.progress(done);
            index += 1;
        }
        while let Some(length) = under_way.try_next().await? {
            done += length;
            source.progress(done);
        }
        let hash = hashes.hash(id, size);
        route.put_hashes(hashes.into_bytes()).await.and(Ok(Some(hash)))
    }
}
