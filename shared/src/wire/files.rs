//! `/api/files`. Chunks and lists of hashes travel as plain bytes.

use crate::{FileId, Nonce, Tag};

wire! {
    /// `GET /api/files`: the files of a log that the server has all of.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct Files {
        pub kept: Vec<FileId>,
        /// Each goes 30 days after its release, unless it is reclaimed.
        pub released: Vec<FileId>,
    }

    /// `POST /api/files`
    #[derive(Default)]
    #[non_exhaustive]
    pub struct FileSweep {
        /// The nonce of the head under which no item names those to release.
        pub head: Option<Nonce>,
        #[serde(default)]
        pub release: Vec<FileId>,
        #[serde(default)]
        pub reclaim: Vec<FileId>,
    }

    /// `POST /api/files/{file}`, which starts an upload or takes it up again.
    #[non_exhaustive]
    pub struct NewFile {
        /// The size with its padding.
        pub bytes: u64,
    }

    /// The two ends of a sealed chunk. They tell whoever has the key whether it holds a given content.
    #[derive(Copy, PartialEq, Eq)]
    pub struct Seal {
        pub nonce: Nonce,
        pub tag: Tag,
    }

    /// The chunks of a file that the server has.
    #[derive(Default)]
    #[non_exhaustive]
    pub struct Seals {
        /// By index, with null for a chunk that has not come. It may end early.
        pub seals: Vec<Option<Seal>>,
    }
}

impl NewFile {
    pub fn new(bytes: u64) -> Self {
        Self { bytes }
    }
}
