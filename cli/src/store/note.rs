//! What the last command saw of an account, for the commands that run without the password.

use std::path::Path;
use std::{fs, io};

use rimfrost_client::{Profile, Status};
use serde::{Deserialize, Serialize};

use crate::context::now;
use crate::machine::files;

const FILE: &str = "note.json";
const FORMAT: u32 = 1;

/// It holds no secret, and no verification relies on it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Note {
    format: u32,
    pub fingerprint: String,
    pub commits: u64,
    /// Edits that the server does not have.
    pub waiting: usize,
    /// When a pull last passed verification, in Unix seconds.
    pub verified_at: Option<i64>,
    /// The last pull failed verification, so this copy may be the only good one.
    pub alarm: bool,
    /// The same, of any space.
    pub space_alarm: bool,
}

impl Note {
    pub fn update(&mut self, status: &Status, verified: bool) {
        (self.fingerprint, self.commits) = (status.fingerprint.clone(), status.seq);
        self.waiting = status.waiting;
        self.alarm = status.alarm.is_some() || (self.alarm && !verified);
        self.verified_at = verified.then(now).or(self.verified_at);
    }

    /// A slow command may write an old count here, so the profile's wins: it is written in one step
    /// with the edits. Only a copy from the first release has none.
    pub fn read(folder: &Path) -> Option<Self> {
        let json = fs::read(folder.join(FILE)).ok();
        let note: Option<Self> = json.and_then(|json| serde_json::from_slice(&json).ok());
        let profile = super::journal::profile(folder).ok().flatten();
        match profile.and_then(|stored| Profile::from_stored(&stored).ok()?.waiting) {
            Some(waiting) => Some(Self { waiting, ..note.unwrap_or_default() }),
            None => note,
        }
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        files::update(
            &folder.join(FILE),
            &serde_json::to_vec(&Self { format: FORMAT, ..self.clone() })?,
        )
    }
}
