//! What is remembered across reboots by default: where to sign in, and no secret.

use std::fs;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Places, files};
use crate::failure::{Exit, Result};
use crate::terminal::escape;

const FILE: &str = "settings.json";
const VERSION: u32 = 1;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    version: u32,
    /// The account that commands use when none is named.
    pub login: Option<Login>,
    pub audit: bool,
    /// Without one, each account's log has its usual place.
    pub audit_log: Option<PathBuf>,
    pub audit_rotate_bytes: Option<u64>,
    pub audit_keep_days: Option<u32>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Login {
    pub server: String,
    pub email: String,
    pub ca_file: Option<PathBuf>,
}

impl Settings {
    pub fn load(places: &Places) -> Result<Self> {
        let path = places.config.join(FILE);
        let read = places.owner.act(|| files::if_present(fs::read(&path)));
        let Some(bytes) = read.map_err(Exit::Storage.cannot("read", &path))? else {
            return Ok(Self::default());
        };
        let problem = match serde_json::from_slice::<Self>(&bytes) {
            Ok(settings) if settings.version <= VERSION => return Ok(settings),
            Ok(_) => "was written by a newer rimfrost: upgrade this one",
            Err(_) => "is damaged: remove it and run `rimfrost login`",
        };
        Err(Exit::Storage.because(format!("{} {problem}", escape::path(&path))))
    }

    /// Changes the settings as they are on disk now. They may be a link, into a read-only folder too.
    pub fn change(places: &Places, change: impl FnOnce(&mut Self)) -> Result<()> {
        let (owner, path) = (&places.owner, places.config.join(FILE));
        let failed = Exit::Storage.cannot("write", &path);
        let _lock = owner.act(|| files::lock_folder(&places.config)).map_err(&failed)?;
        let before = Self { version: VERSION, ..Self::load(places)? };
        let mut settings = before.clone();
        change(&mut settings);
        if settings == before {
            return Ok(());
        }
        owner.act(|| files::update(&path, &serde_json::to_vec_pretty(&settings)?)).map_err(&failed)
    }
}
