//! The end of a file. It is doomed in the database, then erased, and only then forgotten.

use std::sync::Arc;
use std::time::Duration;

use rimfrost_shared::limits::{RELEASED_SECONDS, UPLOAD_SECONDS};
use tokio::time::timeout;

use crate::Failure;
use crate::rules::{Result, Rules};
use crate::store::Tx;
use crate::store::shelf::Part;
use crate::store::tables::FileState;

const LOOK_EVERY: Duration = Duration::from_mins(1);

pub(in crate::rules) async fn doom_expired(tx: &mut Tx, now: i64) -> Result<()> {
    tx.doom_files(FileState::Open, now - UPLOAD_SECONDS as i64).await?;
    Ok(tx.doom_files(FileState::Released, now - RELEASED_SECONDS as i64).await?)
}

impl Rules {
    /// Erases doomed files for as long as it is polled.
    pub async fn keep_files_erased(self: Arc<Self>) {
        if let Err(refusal) = self.look_for_a_file().await {
            tracing::error!(error = %Failure::from(refusal), "files will not work");
        }
        loop {
            if let Err(refusal) = self.erase_doomed_files().await {
                tracing::warn!(error = %Failure::from(refusal), "erasing files is put off");
            }
            let _ = timeout(LOOK_EVERY, self.erasing_wanted.notified()).await;
        }
    }

    /// For a command, which may have been given another shelf than the server's. So the rows stay.
    pub async fn erase_doomed_files_early(&self) -> Result<()> {
        let mut page = Vec::new();
        loop {
            page = self.store.read().await?.files_after(page.last()).await?;
            if page.is_empty() {
                return Ok(());
            }
            for file in page.iter().filter(|file| file.state == FileState::Doomed) {
                self.shelf.erase(file.place).await?;
            }
        }
    }

    async fn erase_doomed_files(&self) -> Result<()> {
        loop {
            let doomed = self.store.read().await?.files_that_are(FileState::Doomed).await?;
            if doomed.is_empty() {
                return Ok(());
            }
            for file in doomed {
                self.shelf.erase(file.place).await?;
                let mut tx = self.store.write().await?;
                tx.delete_file(file.place).await?;
                tx.commit().await?;
            }
        }
    }

    /// Notices a bucket that does not answer, and a replica that has a folder of its own.
    async fn look_for_a_file(&self) -> Result<()> {
        let kept = self.store.read().await?.files_that_are(FileState::Kept).await?;
        let Some(newest) = kept.first() else { return Ok(self.shelf.ping().await?) };
        if self.shelf.get(newest.place, Part::Hashes).await?.is_none() {
            tracing::error!("the newest file is not there; check --data-dir and --files-url");
        }
        Ok(())
    }
}
