//! Sealing and opening a file's chunks, each in the buffer that it came in.

use std::ops::{Deref, DerefMut, Range};

use subtle::ConstantTimeEq;

use super::DoesNotOpen;
use super::schedule::{self, FILE_CHUNK, Key};
use crate::file::{Hashes, Layout, NONCE_BYTES};
use crate::limits::TAG_BYTES;
use crate::wire::Seal;
use crate::{FileId, FileKey, Nonce, Tag};

/// Seals and opens the chunks of one file.
#[derive(Clone)]
pub struct FileCipher {
    id: FileId,
    size: u64,
    layout: Layout,
    key: Key,
}

/// One chunk of a file's content, with room around it for its padding and seal.
pub struct PlainChunk {
    index: u32,
    length: usize,
    buffer: Vec<u8>,
}

impl FileCipher {
    /// `None` for a size past the protocol's limit.
    pub fn new(id: FileId, key: &FileKey, size: u64) -> Option<Self> {
        let key = schedule::derive(&key.0, FILE_CHUNK, &[]);
        Some(Self { id, size, layout: Layout::of(size)?, key })
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// A chunk to be filled from the file. `None` past the last.
    pub fn blank(&self, index: u32) -> Option<PlainChunk> {
        let buffer = vec![0; self.layout.sealed_bytes(index)?];
        Some(PlainChunk { index, length: self.length(index), buffer })
    }

    /// Seals a chunk under a fresh nonce.
    pub fn seal(&self, chunk: PlainChunk) -> Vec<u8> {
        self.seal_under(&Nonce::random(), chunk).0
    }

    /// The sealed chunk that has this `seal`, if its content was the same as this one's.
    ///
    /// The seal is the server's word, so what a nonce gives for any other content is never returned.
    pub fn seal_again(&self, chunk: PlainChunk, seal: &Seal) -> Option<Vec<u8>> {
        let (sealed, tag) = self.seal_under(&seal.nonce, chunk);
        bool::from(tag.0.ct_eq(&seal.tag.0)).then_some(sealed)
    }

    /// Opens a chunk that the list vouches for. The tag alone would not do: all readers have the key.
    pub fn open(
        &self,
        hashes: &Hashes,
        index: u32,
        mut sealed: Vec<u8>,
    ) -> Result<PlainChunk, DoesNotOpen> {
        if self.layout.sealed_bytes(index) != Some(sealed.len()) || !hashes.has(index, &sealed) {
            return Err(DoesNotOpen);
        }
        let (nonce, text, tag) = parts(&mut sealed);
        self.key.open_in_place(&self.aad(index), (&Nonce(*nonce), &Tag(*tag)), text)?;
        Ok(PlainChunk { index, length: self.length(index), buffer: sealed })
    }

    fn seal_under(&self, nonce: &Nonce, chunk: PlainChunk) -> (Vec<u8>, Tag) {
        let PlainChunk { index, mut buffer, .. } = chunk;
        let (front, text, back) = parts(&mut buffer);
        let tag = self.key.seal_in_place(&self.aad(index), nonce, text);
        (*front, *back) = (nonce.0, tag.0);
        (buffer, tag)
    }

    fn length(&self, index: u32) -> usize {
        let Range { start, end } = self.layout.span(index);
        end.min(self.size).saturating_sub(start) as usize
    }

    fn aad(&self, index: u32) -> Vec<u8> {
        FILE_CHUNK.bind_to(&self.id.0, &[&self.size.to_be_bytes(), &index.to_be_bytes()])
    }
}

fn parts(buffer: &mut [u8]) -> (&mut [u8; NONCE_BYTES], &mut [u8], &mut [u8; TAG_BYTES]) {
    let (nonce, rest) = buffer.split_first_chunk_mut().expect("the layout leaves room for a nonce");
    let (text, tag) = rest.split_last_chunk_mut().expect("the layout leaves room for a tag");
    (nonce, text, tag)
}

impl Deref for PlainChunk {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.buffer[NONCE_BYTES..][..self.length]
    }
}

impl DerefMut for PlainChunk {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.buffer[NONCE_BYTES..][..self.length]
    }
}
