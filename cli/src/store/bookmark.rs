//! What outlasts a reboot without a kept copy: which account a login names, and how far its history
//! had come. It holds no secret.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use data_encoding::HEXLOWER;
use rimfrost_client::{AccountId, Checkpoint};
use serde::{Deserialize, Serialize};

use super::{Result, failed, name};
use crate::machine::{Login, Part, Places, files, short_hash};

const FORMAT: u32 = 1;

/// Every account's bookmark, in the state folder.
pub struct Bookmarks(Places);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Bookmark {
    format: u32,
    /// A hash of each address and email that led to the account.
    logins: BTreeSet<String>,
    checkpoint: Option<Checkpoint>,
}

impl Bookmarks {
    pub const FOLDER: &str = "bookmarks";

    pub fn new(places: &Places) -> Self {
        Self(places.clone())
    }

    /// The account that this login last led to.
    pub fn account(&self, login: &Login) -> Option<AccountId> {
        let named = |entry: fs::DirEntry| {
            let id = HEXLOWER.decode(entry.path().file_stem()?.as_encoded_bytes()).ok()?;
            let id = AccountId(id.try_into().ok()?);
            Bookmark::read(&entry.path()).ok()?.logins.contains(&hash(login)).then_some(id)
        };
        self.0.owner.act(|| Ok(fs::read_dir(self.folder())?.flatten().find_map(named))).ok()?
    }

    /// From now on, this login names this account and no other.
    pub fn assign(&self, login: &Login, account: AccountId) -> Result<()> {
        if let Some(other) = self.account(login).filter(|other| *other != account) {
            self.edit(other, |bookmark| bookmark.logins.retain(|own| *own != hash(login)))?;
        }
        self.edit(account, |bookmark| bookmark.logins.extend([hash(login)]))
    }

    pub fn checkpoint(&self, account: AccountId) -> Result<Option<Checkpoint>> {
        let path = self.path(account);
        let bookmark = self.0.owner.act(|| Bookmark::read(&path));
        Ok(bookmark.map_err(|error| failed(&path, error))?.checkpoint)
    }

    /// Never goes back, so a slow command cannot undo a quicker one's.
    pub fn advance(&self, new: Checkpoint) -> Result<()> {
        self.edit(new.account_id(), |Bookmark { checkpoint, .. }| {
            if checkpoint.as_ref().is_none_or(|old| old.seq() <= new.seq()) {
                *checkpoint = Some(new);
            }
        })
    }

    /// For a repair, which alone may go back.
    pub fn reset(&self, new: Checkpoint) -> Result<()> {
        self.edit(new.account_id(), |bookmark| bookmark.checkpoint = Some(new))
    }

    pub fn erase(&self, account: AccountId) -> Result<()> {
        let path = self.path(account);
        self.0.owner.act(|| Part::File.erase(&path).map(drop)).map_err(|error| failed(&path, error))
    }

    /// Without a home folder to write in, nothing is remembered.
    fn edit(&self, account: AccountId, edit: impl FnOnce(&mut Bookmark) + Send) -> Result<()> {
        let (folder, path) = (self.folder(), self.path(account));
        let under_lock = || {
            if !files::is_writable(&folder) {
                return Ok(());
            }
            if !folder.exists() && self.0.state.exists() {
                // Until bookmarks, only the audit log made the state folder.
                crate::audit::leave_mark(&self.0)?;
            }
            let _lock = files::lock_folder(&folder)?;
            let before = Bookmark::read(&path)?;
            let mut bookmark = Bookmark { format: FORMAT, ..before.clone() };
            edit(&mut bookmark);
            if bookmark == before {
                return Ok(());
            }
            files::update(&path, &serde_json::to_vec(&bookmark)?)
        };
        self.0.owner.act(under_lock).map_err(|error| failed(&path, error))
    }

    fn folder(&self) -> PathBuf {
        self.0.state.join(Self::FOLDER)
    }

    fn path(&self, account: AccountId) -> PathBuf {
        self.folder().join(name(account)).with_extension("json")
    }
}

impl Bookmark {
    fn read(path: &Path) -> io::Result<Self> {
        let Some(json) = files::if_present(fs::read(path))? else { return Ok(Self::default()) };
        match serde_json::from_slice::<Self>(&json) {
            Ok(bookmark) if bookmark.format <= FORMAT => Ok(bookmark),
            _ => Err(io::Error::other(
                "it is damaged or from a newer rimfrost, so remove it or upgrade this one",
            )),
        }
    }
}

fn hash(login: &Login) -> String {
    short_hash(&format!("{}\n{}", login.server, login.email))
}
