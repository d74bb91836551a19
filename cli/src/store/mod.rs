//! The engine's store, for one server.
//!
//! An account lies in the data folder if its copy is kept, or else in the runtime folder, or
//! without one in memory. It is found by its id, under another address of the server too. Its
//! session is for one address alone, and never lies in the data folder.

mod bookmark;
mod journal;
mod note;

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use rimfrost_client::AccountId;
use rimfrost_client::platform::{
    MemoryStore, Store, StoreError, Stored, Write, Written, async_trait,
};

pub use self::bookmark::Bookmarks;
pub use self::note::Note;
use crate::machine::{Owner, Part, Places, files, short_hash};
use crate::terminal::escape;

/// Inside an account's folder: the copy as it was before a change of keys.
const EARLIER: &str = "earlier";

type Result<T> = std::result::Result<T, StoreError>;

#[derive(Clone)]
pub struct FileStore {
    owner: Owner,
    /// The data folder, and then any runtime folder. Each holds one folder for each address.
    roots: Vec<PathBuf>,
    kept: PathBuf,
    runtime: Option<PathBuf>,
    memory: MemoryStore,
    keeps_new_accounts: bool,
}

impl FileStore {
    pub fn new(places: &Places, server: &str, keeps_new_accounts: bool) -> Self {
        let name = short_hash(server);
        Self {
            owner: places.owner.clone(),
            roots: [&places.data].into_iter().chain(&places.runtime).cloned().collect(),
            kept: places.data.join(&name),
            runtime: places.runtime.as_ref().map(|base| base.join(&name)),
            memory: MemoryStore::default(),
            keeps_new_accounts,
        }
    }

    /// The folder of the account's kept copy, if it has one.
    pub fn kept_copy(&self, account: AccountId) -> Option<PathBuf> {
        let folder = self.owner.act(|| Ok(self.find(account))).ok()?;
        folder.filter(|folder| folder.starts_with(files::folder_of(&self.kept)))
    }

    /// Moves an account under this address, and into a kept copy if asked, unsent edits and all.
    pub fn settle(&self, account: AccountId, keep: bool) -> Result<()> {
        let Some(base) = (if keep { Some(&self.kept) } else { self.runtime.as_ref() }) else {
            return Ok(());
        };
        self.prepare(base)?;
        let home = base.join(name(account));
        self.locked(&home, || {
            let Some(folder) = self.find(account).filter(|at| *at != home) else { return Ok(()) };
            journal::copy(&folder, &home)?;
            Note::read(&folder).unwrap_or_default().write(&home)?;
            Part::Account.erase(&folder).map(drop)
        })
    }

    /// Sets the kept copy aside as it is now, before a change of keys.
    pub fn keep_earlier(&self, account: AccountId) -> Result<()> {
        let Some(kept) = self.kept_copy(account) else { return Ok(()) };
        self.locked(&kept, || journal::copy(&kept, &kept.join(EARLIER)))
    }

    pub fn drop_earlier(&self, account: AccountId) -> Result<()> {
        let Some(earlier) = self.kept_copy(account).map(|kept| kept.join(EARLIER)) else {
            return Ok(());
        };
        self.locked(&earlier, || Part::Account.erase(&earlier).map(drop))
    }

    pub fn note(&self, account: AccountId) -> Option<Note> {
        self.in_folder(account, |folder| Ok(Note::read(folder))).ok()??
    }

    pub fn edit_note(&self, account: AccountId, edit: impl FnOnce(&mut Note) + Send) -> Result<()> {
        let edit = |folder: &Path| {
            let mut note = Note::read(folder).unwrap_or_default();
            edit(&mut note);
            note.write(folder)
        };
        self.in_folder(account, edit).map(drop)
    }

    /// Every other copy on this machine that holds unsent edits: where it lies, and how many.
    pub fn stranded(&self, account: AccountId) -> Vec<(PathBuf, usize)> {
        let list = || {
            let own = self.find(account);
            let others = self.roots.iter().flat_map(|root| account_folders(root));
            let others = others.filter(|folder| Some(folder) != own.as_ref());
            let counted = others.filter_map(|at| Note::read(&at).map(|note| (at, note.waiting)));
            Ok(counted.filter(|(_, waiting)| *waiting > 0).collect())
        };
        self.locked(&self.kept, list).unwrap_or_default()
    }

    fn bases(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.kept].into_iter().chain(&self.runtime)
    }

    fn find(&self, account: AccountId) -> Option<PathBuf> {
        let elsewhere = self.roots.iter().flat_map(|root| children(root));
        let bases = self.bases().cloned().chain(elsewhere);
        bases.map(|base| base.join(name(account))).find(|folder| journal::exists(folder))
    }

    fn session_file(&self, account: AccountId) -> Option<PathBuf> {
        Some(self.runtime.as_ref()?.join(name(account)).with_extension("session"))
    }

    /// Runs `work` on the account's folder, if it has one.
    fn in_folder<T: Send>(
        &self,
        account: AccountId,
        work: impl FnOnce(&Path) -> io::Result<T> + Send,
    ) -> Result<Option<T>> {
        let attempt = || Ok(self.find(account).map(|at| work(&at).map_err(|e| failed(&at, e))));
        self.locked(&self.kept, attempt)?.transpose()
    }

    /// Runs `work` as the owner, while no other command uses these folders.
    fn locked<T: Send>(
        &self,
        about: &Path,
        work: impl FnOnce() -> io::Result<T> + Send,
    ) -> Result<T> {
        let under_lock = || {
            let mut locks = Vec::new();
            for base in self.roots.iter().chain(self.bases()) {
                let Some(folder) = files::if_present(File::open(base))? else { continue };
                let identity = folder.metadata().map(|about| (about.dev(), about.ino()))?;
                // Two may be one folder, and a second lock on it would wait for the first.
                if locks.iter().all(|(locked, _)| *locked != identity) {
                    folder.lock()?;
                    locks.push((identity, folder));
                }
            }
            work()
        };
        self.owner.act(under_lock).map_err(|error| failed(about, error))
    }

    fn prepare(&self, base: &Path) -> Result<()> {
        let make =
            || [files::folder_of(base), base].into_iter().try_for_each(files::private_folder);
        self.owner.act(make).map_err(|error| failed(base, error))
    }
}

#[async_trait]
impl Store for FileStore {
    async fn profiles(&self) -> Result<Vec<Vec<u8>>> {
        let mut profiles = self.memory.profiles().await?;
        for base in self.bases() {
            let list = || {
                let entries = files::if_present(fs::read_dir(base))?.into_iter().flatten();
                let folders = entries.flatten().map(|entry| entry.path()).filter(|at| at.is_dir());
                folders.filter_map(|at| journal::profile(&at).transpose()).collect()
            };
            profiles.append(&mut self.locked(base, list)?);
        }
        Ok(profiles)
    }

    async fn read(&self, account: AccountId, after: u64) -> Result<Option<Stored>> {
        match self.in_folder(account, |folder| journal::read(folder, after))? {
            Some(stored) => Ok(stored),
            None => self.memory.read(account, after).await,
        }
    }

    async fn write(&self, account: AccountId, write: Write) -> Result<Written> {
        let keeps = self.keeps_new_accounts || self.kept_copy(account).is_some();
        let Some(base) = (if keeps { Some(&self.kept) } else { self.runtime.as_ref() }) else {
            return self.memory.write(account, write).await;
        };
        self.prepare(base)?;
        let usual = base.join(name(account));
        self.locked(&usual, || journal::write(&self.find(account).unwrap_or(usual.clone()), write))
    }

    async fn erase(&self, account: AccountId) -> Result<()> {
        self.in_folder(account, |folder| Part::Account.erase(folder))?;
        let folders = self.bases().map(|base| (base.join(name(account)), Part::Account));
        for (path, part) in folders.chain(self.session_file(account).map(|at| (at, Part::File))) {
            self.locked(&path, || part.erase(&path))?;
        }
        self.memory.erase(account).await
    }

    async fn session(&self, account: AccountId) -> Result<Option<Vec<u8>>> {
        match self.session_file(account) {
            Some(path) => self.locked(&path, || files::if_present(fs::read(&path))),
            None => self.memory.session(account).await,
        }
    }

    async fn set_session(&self, account: AccountId, session: Vec<u8>) -> Result<()> {
        let Some(path) = self.session_file(account) else {
            return self.memory.set_session(account, session).await;
        };
        self.prepare(files::folder_of(&path))?;
        self.locked(&path, || files::update(&path, &session))
    }
}

/// The folders of all accounts in the data or the runtime folder.
pub fn account_folders(root: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    children(root).flat_map(|server| children(&server))
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.is_dir())
}

fn name(account: AccountId) -> String {
    HEXLOWER.encode(&account.0)
}

fn failed(path: &Path, cause: io::Error) -> StoreError {
    StoreError(format!("cannot use {}: {cause}", escape::path(path)))
}
