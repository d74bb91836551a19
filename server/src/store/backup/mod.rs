//! A backup is a SQLite database, then `RIMFROST-BACKUP-`, four bytes each for the versions of
//! this format and of the schema, and the SHA-256 of all that. SQLite ignores what follows its
//! last page, so its tools can read the file.
//!
//! One with files is of format 2. They follow the database, and then eight bytes give its length.

mod files;

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::migrate::{MIGRATIONS, refuse_newer};
use super::shelf::Shelf;
use super::shelf::survey::Survey;
use super::sql::sql;
use super::tables::Faults;
use super::{Backend, Store, copy, folder};
use crate::Failure;

const MAGIC: &[u8; 16] = b"RIMFROST-BACKUP-";
const DATABASE_ALONE: u32 = 1;
const WITH_FILES: u32 = 2;
const HASH_BYTES: usize = 32;
const TRAILER_BYTES: usize = MAGIC.len() + 8 + HASH_BYTES;
pub const DRAFT: &str = "rimfrost-draft-";
const ABANDONED_AFTER: Duration = Duration::from_hours(12);

/// Writes one snapshot to `file`, which is replaced only by a complete and checked backup.
///
/// It holds the files of `shelf`. One that is damaged must not cost the rest, so it is only reported.
pub async fn write(store: &Store, shelf: Option<&Shelf>, file: &Path) -> Result<Survey, Failure> {
    let snapshot = Snapshot::take(store, file).await?;
    let survey = match shelf {
        Some(shelf) => files::append(store, shelf, &snapshot.draft.0).await?,
        None => Survey::default(),
    };
    snapshot.finish(file).and(Ok(survey))
}

/// A checked copy of the database, on its way to becoming a backup.
pub(super) struct Snapshot {
    draft: Draft,
    database_bytes: u64,
    version: u32,
}

impl Snapshot {
    pub async fn take(store: &Store, file: &Path) -> Result<Self, Failure> {
        let cannot = |error| Failure::io("cannot write the backup", file, &error);
        require_replaceable(file)?;
        let version = store.read().await?.version().await?;
        if refuse_newer(version, MIGRATIONS)? == 0 {
            return Err(Failure::new("the database is empty, so there is nothing to back up"));
        }
        let draft = Draft::beside(file).map_err(cannot)?;
        if let Backend::Sqlite(_) = store.backend {
            let path = std::path::absolute(&draft.0).map_err(cannot)?;
            let path = path.as_os_str().as_encoded_bytes().to_vec();
            sql!("VACUUM INTO CAST($1 AS TEXT)", path).run(&mut store.read().await?).await?;
        } else {
            draft.open(async |target| copy::copy(store, target).await).await?;
        }
        draft.open(require_sound).await?;
        let database_bytes = fs::metadata(&draft.0).map_err(cannot)?.len();
        Ok(Self { draft, database_bytes, version: version as u32 })
    }

    pub fn finish(self, file: &Path) -> Result<(), Failure> {
        append_trailer(&self.draft.0, self.database_bytes, self.version)
            .and_then(|()| self.draft.rename_to(file))
            .map_err(|error| Failure::io("cannot write the backup", file, &error))
    }
}

/// A mistyped name must not cost a file that is no backup.
pub fn require_replaceable(file: &Path) -> Result<(), Failure> {
    if fs::metadata(file).is_ok_and(|old| old.len() > 0) && read_trailer(file).is_err() {
        let file = file.display();
        return Err(Failure::new(format!(
            "{file} exists and is not a backup; choose another name"
        )));
    }
    Ok(())
}

/// Makes a backup the folder's database, with no sessions. Returns where the old one was put.
pub async fn restore(
    file: &Path,
    (dir, shelf): (&Path, &Shelf),
    force: bool,
    now: i64,
) -> Result<Option<PathBuf>, Failure> {
    let section = verify(file)?;
    let _claim = folder::claim(dir)?;
    let database = folder::database(dir);
    let occupied = folder::DATABASE_FILES.iter().any(|name| dir.join(name).exists());
    if occupied && !force {
        return Err(Failure::new(format!(
            "{} holds a database already; add --force to replace it (it will be kept beside the new)",
            dir.display()
        )));
    }

    let cannot = |error| folder::unwritable(dir, &error);
    let draft = Draft::beside(&database).map_err(cannot)?;
    draft.fill(file, section.start).map_err(cannot)?;
    let ready = async |store: &Store| {
        let advice = "Use another backup.";
        store.faults().await?.refuse_damage(advice)?;
        if store.read().await?.version().await? < MIGRATIONS.len() {
            store.apply(MIGRATIONS, None).await?;
            store.faults().await?.refuse_damage(advice)?;
        }
        let mut tx = store.write().await?;
        // An invitation that was used since the backup must not work a second time.
        tx.script("DELETE FROM sessions; DELETE FROM invites").await?;
        tx.commit().await?;
        files::restore(file, section, store, shelf).await?;
        shelf.adopt_strays(store, now).await
    };
    draft.open(ready).await?;
    folder::give_to_owner(dir, &draft.0);

    if occupied {
        fold_in_the_wal(&database).await;
    }
    let kept = occupied.then(|| set_aside(dir)).transpose().map_err(cannot)?;
    draft.rename_to(&database).map_err(cannot)?;
    Ok(kept)
}

/// Puts back from a backup what is missing or damaged of the files that `store` has.
pub async fn restore_files(file: &Path, store: &Store, shelf: &Shelf) -> Result<(), Failure> {
    files::restore(file, verify(file)?, store, shelf).await
}

async fn require_sound(store: &Store) -> Result<(), Failure> {
    let faults = store.faults().await?;
    for miscount in &faults.miscounts {
        tracing::warn!(miscount, "no data is lost, but run `rimfrost-server check --repair`");
    }
    faults.refuse_damage(Faults::ADVICE)
}

/// Makes the database one file, which one rename can replace. A damaged one may stay as it is.
async fn fold_in_the_wal(database: &Path) {
    if let Ok(store) = Store::sqlite(database).await {
        store.close().await;
    }
}

/// Keeps the database, with its WAL, in a folder that can itself be a `--data-dir`.
///
/// It stays in place too: a server that found no database, after a crash, would start an empty one.
fn set_aside(dir: &Path) -> io::Result<PathBuf> {
    let mut free = (1..).map(|n| dir.join(format!("replaced-{n}"))).filter(|path| !path.exists());
    let kept = free.next().ok_or(io::ErrorKind::AlreadyExists)?;
    folder::prepare(&kept).map_err(io::Error::other)?;
    folder::give_to_owner(dir, &kept);
    for name in folder::DATABASE_FILES.iter().filter(|name| dir.join(name).exists()) {
        let (old, new) = (dir.join(name), kept.join(name));
        if old != folder::database(dir) {
            fs::rename(old, new)?;
        } else if fs::hard_link(&old, &new).is_err() {
            fs::copy(&old, &new)?;
            File::open(&new)?.sync_all()?;
            folder::give_to_owner(dir, &new);
        }
    }
    File::open(&kept)?.sync_all()?;
    Ok(kept)
}

fn append_trailer(path: &Path, database_bytes: u64, schema: u32) -> io::Result<()> {
    let mut file = File::options().append(true).open(path)?;
    let format = if file.metadata()?.len() == database_bytes { DATABASE_ALONE } else { WITH_FILES };
    if format == WITH_FILES {
        file.write_all(&database_bytes.to_be_bytes())?;
    }
    file.write_all(&[&MAGIC[..], &format.to_be_bytes(), &schema.to_be_bytes()].concat())?;
    file.write_all(&hash(File::open(path)?)?)
}

struct Trailer {
    start: u64,
    format: u32,
    schema: u32,
    hash: [u8; HASH_BYTES],
}

fn read_trailer(path: &Path) -> io::Result<Trailer> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let start = length.checked_sub(TRAILER_BYTES as u64).ok_or(io::ErrorKind::InvalidData)?;
    let (mut magic, mut format, mut schema, mut hash) = ([0; 16], [0; 4], [0; 4], [0; HASH_BYTES]);
    file.seek(SeekFrom::Start(start))?;
    for field in [&mut magic[..], &mut format, &mut schema, &mut hash] {
        file.read_exact(field)?;
    }
    if magic != *MAGIC {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let [format, schema] = [format, schema].map(u32::from_be_bytes);
    Ok(Trailer { start, format, schema, hash })
}

/// Checks a backup's trailer, and tells where its files lie. The database ends where they start.
fn verify(path: &Path) -> Result<Range<u64>, Failure> {
    let refuse = |why| Failure::new(format!("{} {why}", path.display()));
    let cannot = |error: io::Error| match error.kind() {
        io::ErrorKind::InvalidData => {
            refuse("is not a backup, or is damaged: its end is missing; use another backup")
        }
        _ => Failure::io("cannot read the backup", path, &error),
    };
    let trailer = read_trailer(path).map_err(cannot)?;
    if trailer.format > WITH_FILES {
        return Err(refuse("is from a newer version of Rimfrost; restore it with that version"));
    }
    let hashed = trailer.start + (TRAILER_BYTES - HASH_BYTES) as u64;
    if File::open(path).and_then(|file| hash(file.take(hashed))).map_err(cannot)? != trailer.hash {
        return Err(refuse("is damaged: its checksum does not match; use another backup"));
    }
    refuse_newer(trailer.schema as usize, MIGRATIONS)?;
    files_section(path, &trailer).map_err(cannot)
}

fn files_section(path: &Path, trailer: &Trailer) -> io::Result<Range<u64>> {
    if trailer.format != WITH_FILES {
        return Ok(trailer.start..trailer.start);
    }
    let mut length = [0; 8];
    let end = trailer.start.checked_sub(length.len() as u64).ok_or(io::ErrorKind::InvalidData)?;
    File::open(path)?.read_exact_at(&mut length, end)?;
    let start = u64::from_be_bytes(length);
    if start <= end { Ok(start..end) } else { Err(io::ErrorKind::InvalidData.into()) }
}

fn hash(mut reader: impl Read) -> io::Result<[u8; HASH_BYTES]> {
    let (mut hash, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    loop {
        match reader.read(&mut buffer)? {
            0 => return Ok(hash.finalize().into()),
            length => hash.update(&buffer[..length]),
        }
    }
}

/// A private file that is removed unless it is renamed.
pub struct Draft(PathBuf);

impl Draft {
    pub fn beside(file: &Path) -> io::Result<Self> {
        let number = u32::from_be_bytes(rimfrost_shared::random());
        let draft = std::path::absolute(file)?.with_file_name(format!("{DRAFT}{number:08x}"));
        folder::private_file().create_new(true).open(&draft)?;
        let _ = draft.parent().map(Self::remove_abandoned);
        Ok(Self(draft))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// A command that was killed leaves its draft, which is as large as the database.
    fn remove_abandoned(folder: &Path) -> io::Result<()> {
        for entry in fs::read_dir(folder)?.flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT)
                && entry.metadata()?.modified()?.elapsed().is_ok_and(|age| age > ABANDONED_AFTER)
            {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }

    fn fill(&self, source: &Path, length: u64) -> io::Result<()> {
        let mut draft = folder::private_file().open(&self.0)?;
        io::copy(&mut File::open(source)?.take(length), &mut draft).map(drop)
    }

    /// Works on the draft as a database, and leaves all of it in the one file.
    async fn open<T>(
        &self,
        work: impl AsyncFnOnce(&Store) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let store = Store::sqlite(&self.0).await?;
        let outcome = work(&store).await;
        store.close().await;
        // Closing removes the WAL unless its checkpoint failed.
        if outcome.is_ok() && self.companion("-wal").exists() {
            return Err(super::Error::Full.into());
        }
        outcome
    }

    pub fn rename_to(&self, file: &Path) -> io::Result<()> {
        File::open(&self.0)?.sync_all()?;
        fs::rename(&self.0, file)?;
        File::open(std::path::absolute(file)?.parent().unwrap_or(file))?.sync_all()
    }

    fn companion(&self, suffix: &str) -> PathBuf {
        let mut name = self.0.clone().into_os_string();
        name.push(suffix);
        name.into()
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        for suffix in ["", "-wal", "-shm", "-journal"] {
            let _ = fs::remove_file(self.companion(suffix));
        }
    }
}
