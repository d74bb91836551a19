//! Where files' chunks lie: a folder or an S3 bucket.
//!
//! A file is the objects `LOG/FILE/0`, `LOG/FILE/1`, … and `LOG/FILE/hashes`, with both ids in
//! hexadecimal. Each object is what a client sent and then its CRC-32, and is written once.

mod s3;
pub mod survey;

use std::io::{self, ErrorKind};
use std::path::PathBuf;

use axum::body::Bytes;
use data_encoding::HEXLOWER;
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt, PutMode, PutPayload};
use rimfrost_shared::file::{Layout, NONCE_BYTES};
use rimfrost_shared::limits::TAG_BYTES;
use rimfrost_shared::wire::Seal;
use rimfrost_shared::{FileId, Nonce, Tag};
use tokio::sync::OnceCell;

use super::folder;
use super::tables::{LogKey, Place};
pub use s3::Bucket;

const CHECKSUM_BYTES: usize = 4;
/// What files leave free on a disk, which may be the database's too.
const SPARE_BYTES: u64 = 64 << 20;
const READS_AT_ONCE: usize = 16;

type Result<T> = std::result::Result<T, ShelfError>;

pub struct Shelf {
    site: Site,
    /// Opened on first use, so that a server with no files needs no folder for them.
    objects: OnceCell<Box<dyn ObjectStore>>,
}

#[derive(Clone)]
pub enum Site {
    Folder(PathBuf),
    Bucket(Bucket),
}

/// One of a file's objects.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Chunk(u32),
    Hashes,
}

/// An object as it was read.
pub struct Stored {
    pub bytes: Bytes,
    checksum: Bytes,
}

#[derive(Debug, thiserror::Error)]
pub enum ShelfError {
    #[error("the disk that holds the files is full; make room on it")]
    Full,
    #[error("the store of files cannot be used; check --files-url: {0}")]
    Unavailable(String),
}

impl Shelf {
    pub fn new(site: Site) -> Self {
        Self { site, objects: OnceCell::new() }
    }

    /// Stores a part unless one is there. Tells whether what is there now is these bytes.
    pub async fn put(&self, place: Place, part: Part, bytes: Bytes) -> Result<bool> {
        self.require_room(bytes.len() as u64)?;
        let (objects, path) = (self.objects().await?, path(place, part));
        let outcome = objects.put_opts(&path, payload(&bytes), PutMode::Create.into()).await;
        if let Err(object_store::Error::AlreadyExists { .. }) = outcome {
            return Ok(self.get(place, part).await?.is_some_and(|stored| stored.bytes == bytes));
        }
        Ok(outcome.map(|_| true)?)
    }

    /// Stores a part in place of a missing or damaged one.
    pub async fn mend(&self, place: Place, part: Part, bytes: Bytes) -> Result<()> {
        let old = self.get(place, part).await.ok().flatten();
        if old.is_some_and(|old| old.is_intact() && old.bytes == bytes) {
            return Ok(());
        }
        let path = path(place, part);
        self.objects().await?.put(&path, payload(&bytes)).await?;
        if let Site::Folder(root) = &self.site {
            let file = root.join(path.as_ref());
            file.ancestors().take(3).for_each(|made| folder::give_to_owner(root, made));
        }
        Ok(())
    }

    pub async fn get(&self, place: Place, part: Part) -> Result<Option<Stored>> {
        let Some(objects) = self.existing().await? else { return Ok(None) };
        match async { objects.get(&path(place, part)).await?.bytes().await }.await {
            Ok(mut bytes) => {
                let checksum = bytes.split_off(bytes.len().saturating_sub(CHECKSUM_BYTES));
                Ok(Some(Stored { bytes, checksum }))
            }
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// The parts that are there, in order, each with its length.
    pub async fn parts(&self, place: Place) -> Result<Vec<(Part, u64)>> {
        let Some(objects) = self.existing().await? else { return Ok(Vec::new()) };
        let listed = objects.list_with_delimiter(Some(&prefix(place))).await?.objects;
        let part = |object: object_store::ObjectMeta| {
            let part = match object.location.filename()? {
                "hashes" => Part::Hashes,
                index => Part::Chunk(index.parse().ok()?),
            };
            Some((part, object.size.saturating_sub(CHECKSUM_BYTES as u64)))
        };
        let mut parts: Vec<_> = listed.into_iter().filter_map(part).collect();
        parts.sort_unstable();
        Ok(parts)
    }

    /// For each chunk of the layout, its seal if it is there.
    pub async fn seals(&self, place: Place, layout: Layout) -> Result<Vec<Option<Seal>>> {
        let parts = &self.parts(place).await?;
        let seal = |index| async move {
            let (part, length) = (Part::Chunk(index), Part::Chunk(index).length(layout));
            let Some(end) = length.filter(|&it| parts.binary_search(&(part, it)).is_ok()) else {
                return Ok(None);
            };
            let (objects, path) = (self.objects().await?, path(place, part));
            let nonce = objects.get_range(&path, 0..NONCE_BYTES as u64).await?;
            let tag = objects.get_range(&path, end - TAG_BYTES as u64..end).await?;
            let ends = Nonce::try_from(&*nonce).ok().zip(Tag::try_from(&*tag).ok());
            Ok(ends.map(|(nonce, tag)| Seal { nonce, tag }))
        };
        stream::iter(0..layout.chunks()).map(seal).buffered(READS_AT_ONCE).try_collect().await
    }

    /// Every file that has a part here.
    pub async fn places(&self) -> Result<Vec<Place>> {
        let Some(objects) = self.existing().await? else { return Ok(Vec::new()) };
        let bytes = |path: &Path| HEXLOWER.decode(path.filename()?.as_bytes()).ok();
        let mut places = Vec::new();
        for folder in objects.list_with_delimiter(None).await?.common_prefixes {
            let Some(log) = bytes(&folder).and_then(|log| log.try_into().ok()) else { continue };
            let files = objects.list_with_delimiter(Some(&folder)).await?.common_prefixes;
            let ids = files.iter().filter_map(|file| FileId::try_from(&*bytes(file)?).ok());
            places.extend(ids.map(|id| Place { log: LogKey(i64::from_be_bytes(log)), id }));
        }
        Ok(places)
    }

    pub async fn erase(&self, place: Place) -> Result<()> {
        // A folder may also hold what a crash left half written, which no listing shows.
        if let Site::Folder(root) = &self.site {
            let file = root.join(prefix(place).as_ref());
            match tokio::fs::remove_dir_all(&file).await {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error.into()),
                _ => return Ok(()),
            }
        }
        let objects = self.objects().await?;
        let paths = objects.list(Some(&prefix(place))).map_ok(|object| object.location);
        Ok(objects.delete_stream(paths.boxed()).try_for_each(async |_| Ok(())).await?)
    }

    /// Succeeds if it can be read.
    pub async fn ping(&self) -> Result<()> {
        self.parts(Place { log: LogKey(0), id: FileId([0; 16]) }).await.map(drop)
    }

    /// A bucket is taken to have room.
    pub fn require_room(&self, bytes: u64) -> Result<()> {
        let Site::Folder(root) = &self.site else { return Ok(()) };
        let disk = root.ancestors().find_map(|folder| rustix::fs::statvfs(folder).ok());
        let Some(disk) = disk.filter(|disk| disk.f_blocks > 0) else { return Ok(()) };
        let spare = SPARE_BYTES.min(disk.f_blocks.saturating_mul(disk.f_frsize) / 4);
        let free = disk.f_bavail.saturating_mul(disk.f_frsize);
        if free < bytes + spare { Err(ShelfError::Full) } else { Ok(()) }
    }

    async fn existing(&self) -> Result<Option<&dyn ObjectStore>> {
        match &self.site {
            Site::Folder(root) if !self.objects.initialized() && !root.try_exists()? => Ok(None),
            _ => self.objects().await.map(Some),
        }
    }

    async fn objects(&self) -> Result<&dyn ObjectStore> {
        Ok(&**self.objects.get_or_try_init(|| async { self.site.open() }).await?)
    }
}

impl Site {
    fn open(&self) -> Result<Box<dyn ObjectStore>> {
        let root = match self {
            Self::Bucket(bucket) => return Ok(Box::new(bucket.connect()?)),
            Self::Folder(root) => root,
        };
        if !root.exists() {
            folder::prepare(root).map_err(|why| ShelfError::Unavailable(why.to_string()))?;
            folder::give_to_owner(root.parent().unwrap_or(root), root);
        }
        Ok(Box::new(LocalFileSystem::new_with_prefix(root)?.with_fsync(true)))
    }
}

impl Part {
    /// All of a whole file's.
    pub fn all(layout: Layout) -> impl Iterator<Item = Self> {
        (0..layout.chunks()).map(Self::Chunk).chain([Self::Hashes])
    }

    /// `None` for a chunk past the last.
    pub fn length(self, layout: Layout) -> Option<u64> {
        match self {
            Self::Chunk(index) => layout.sealed_bytes(index).map(|bytes| bytes as u64),
            Self::Hashes => Some(layout.hashes_bytes() as u64),
        }
    }
}

impl Stored {
    pub fn is_intact(&self) -> bool {
        *self.checksum == checksum(&self.bytes)
    }
}

fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    crc32fast::hash(bytes).to_be_bytes()
}

fn payload(bytes: &Bytes) -> PutPayload {
    PutPayload::from_iter([bytes.clone(), Bytes::copy_from_slice(&checksum(bytes))])
}

fn prefix(Place { log, id }: Place) -> Path {
    format!("{:016x}/{}", log.0, HEXLOWER.encode(&id.0)).into()
}

fn path(place: Place, part: Part) -> Path {
    match part {
        Part::Chunk(index) => prefix(place).join(index.to_string()),
        Part::Hashes => prefix(place).join("hashes"),
    }
}

impl From<io::Error> for ShelfError {
    fn from(error: io::Error) -> Self {
        Self::Unavailable(error.to_string())
    }
}

impl From<object_store::Error> for ShelfError {
    fn from(error: object_store::Error) -> Self {
        use ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};

        let first: &(dyn std::error::Error + 'static) = &error;
        let is_full = std::iter::successors(Some(first), |cause| cause.source())
            .filter_map(|cause| cause.downcast_ref::<io::Error>())
            .any(|cause| matches!(cause.kind(), StorageFull | QuotaExceeded | FileTooLarge));
        if is_full { Self::Full } else { Self::Unavailable(error.to_string()) }
    }
}
