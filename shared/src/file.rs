//! What both sides know of a file: how it is cut into chunks, and the list of their hashes.
//! `docs/files-protocol.md` has the bytes.

use std::fmt;
use std::ops::Range;

use sha2::{Digest, Sha256};

use crate::limits::{CHUNK_BYTES, LARGEST_FILE_BYTES, PADDING_BYTES, TAG_BYTES};
use crate::{FileHash, FileId};

/// A sealed chunk starts with its nonce.
pub const NONCE_BYTES: usize = 24;
/// The longest sealed chunk.
pub const SEALED_CHUNK_BYTES: usize = NONCE_BYTES + CHUNK_BYTES + TAG_BYTES;
const HASH_BYTES: usize = 32;

/// The shape of a file within the protocol's limit. A size and its padded size give the same one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    padded: u64,
}

impl Layout {
    /// `None` past [`LARGEST_FILE_BYTES`].
    pub fn of(size: u64) -> Option<Self> {
        (size <= LARGEST_FILE_BYTES)
            .then(|| Self { padded: size.max(1).next_multiple_of(PADDING_BYTES as u64) })
    }

    /// All that the server learns of the size.
    pub fn padded_bytes(self) -> u64 {
        self.padded
    }

    /// At least one.
    pub fn chunks(self) -> u32 {
        self.padded.div_ceil(CHUNK_BYTES as u64) as u32
    }

    /// Where a chunk lies in the padded file. Empty past the last.
    pub fn span(self, index: u32) -> Range<u64> {
        let start = |index: u64| (index * CHUNK_BYTES as u64).min(self.padded);
        start(index.into())..start(u64::from(index) + 1)
    }

    /// The length of a chunk once it is sealed. `None` past the last.
    pub fn sealed_bytes(self, index: u32) -> Option<usize> {
        let Range { start, end } = self.span(index);
        (start < end).then(|| NONCE_BYTES + (end - start) as usize + TAG_BYTES)
    }

    /// The length of its [`Hashes`].
    pub fn hashes_bytes(self) -> usize {
        self.chunks() as usize * HASH_BYTES
    }
}

/// A number of bytes, shown as people read it.
#[derive(Clone, Copy)]
pub struct Size(pub u64);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
        let Some((bits, unit)) = units.into_iter().find(|(bits, _)| self.0 >> bits > 0) else {
            return write!(f, "{} B", self.0);
        };
        let tenths = (u128::from(self.0) * 10 + (1 << (bits - 1))) >> bits;
        write!(f, "{}.{} {unit}", tenths / 10, tenths % 10)
    }
}

/// The SHA-256 of a sealed chunk.
#[derive(Clone, Copy)]
pub struct ChunkHash([u8; HASH_BYTES]);

impl ChunkHash {
    pub fn of(sealed: &[u8]) -> Self {
        Self(Sha256::digest(sealed).into())
    }
}

/// The hash of each chunk, in order.
#[derive(Clone, Default)]
pub struct Hashes(Vec<u8>);

impl Hashes {
    /// The list that an item's `hash` vouches for, or `None` if these bytes are any other.
    pub fn verified(bytes: Vec<u8>, id: FileId, size: u64, hash: FileHash) -> Option<Self> {
        let list = Self(bytes);
        (list.0.len() == Layout::of(size)?.hashes_bytes() && list.hash(id, size) == hash)
            .then_some(list)
    }

    /// Adds the next chunk.
    pub fn push(&mut self, chunk: ChunkHash) {
        self.0.extend(chunk.0);
    }

    /// Whether this is the very chunk that belongs at `index`.
    pub fn has(&self, index: u32, sealed: &[u8]) -> bool {
        let listed = self.0.chunks_exact(HASH_BYTES).nth(index as usize);
        listed == Some(&ChunkHash::of(sealed).0[..])
    }

    /// What the item holds.
    pub fn hash(&self, id: FileId, size: u64) -> FileHash {
        let context = Sha256::new_with_prefix("rimfrost/1/file/hashes").chain_update(id.0);
        FileHash(context.chain_update(size.to_be_bytes()).chain_update(&self.0).finalize().into())
    }

    /// As it is sent and stored.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}
