//! The four folders that hold all local state.

use std::path::{Path, PathBuf};

use data_encoding::HEXLOWER;
use sha2::{Digest, Sha256};

use super::{Owner, Part};
use crate::failure::Result;

const NAME: &str = "rimfrost";
/// The home of a user who has none, such as a service: nothing lies there, and nothing can.
const NO_HOME: &str = "/dev/null";

#[derive(Clone)]
pub struct Places {
    pub owner: Owner,
    /// The settings, which hold no secret.
    pub config: PathBuf,
    /// Kept copies.
    pub data: PathBuf,
    /// Bookmarks and audit logs.
    pub state: PathBuf,
    /// What must not outlive a reboot. Without this folder, that is not stored at all.
    pub runtime: Option<PathBuf>,
}

impl Places {
    pub fn find() -> Result<Self> {
        let owner = Owner::find()?;
        // After su, HOME may be a folder that this user cannot even enter.
        let is_closed = |home: &Path| {
            let entered = owner.act(|| home.join(NAME).try_exists());
            entered.is_err_and(|error| error.kind() == std::io::ErrorKind::PermissionDenied)
        };
        let home = owner.home().filter(|home| !is_closed(home)).unwrap_or(NO_HOME.into());
        let folder = |variable: &str, usual: &str| {
            owner.folder(variable).unwrap_or_else(|| home.join(usual)).join(NAME)
        };
        Ok(Self {
            config: folder("XDG_CONFIG_HOME", ".config"),
            data: folder("XDG_DATA_HOME", ".local/share"),
            state: folder("XDG_STATE_HOME", ".local/state"),
            runtime: owner.runtime_folder().map(|base| base.join(NAME)),
            owner,
        })
    }

    pub fn all(&self) -> impl Iterator<Item = (&PathBuf, Part)> {
        let bases = self.runtime.iter().chain([&self.data, &self.state]);
        [(&self.config, Part::Config)].into_iter().chain(bases.map(|base| (base, Part::Base)))
    }

    /// False for a script with no home folder, or a read-only one.
    pub fn can_write(&self, folder: &Path) -> bool {
        self.owner.act(|| Ok(super::files::is_writable(folder))).unwrap_or(false)
    }
}

/// A file name for a server or an account, whatever characters its address has.
pub fn short_hash(text: &str) -> String {
    HEXLOWER.encode(&Sha256::digest(text)[..8])
}
