//! Going through all files, for `check`, `backup`, `restore` and `move-to`.

use axum::body::Bytes;
use futures_util::{StreamExt, stream};
use rimfrost_shared::file::{Layout, NONCE_BYTES};
use rimfrost_shared::limits::TAG_BYTES;

use super::{Part, READS_AT_ONCE, Shelf};
use crate::Failure;
use crate::store::Store;
use crate::store::tables::{FileRow, FileState, Place};

/// Of files that are named in one message.
const MOST_NAMED: usize = 20;

#[derive(Default)]
pub struct Survey {
    pub sound: u64,
    /// Those with a part that is missing or differs from its checksum.
    pub damaged: Vec<FileRow>,
    /// Some part was there, so this is a place where the server has kept files.
    has_found_any: bool,
    /// Some part could not be read, which says nothing of what it holds.
    has_failed: bool,
}

impl Shelf {
    /// Reads every whole file that `store` lists, and hands over each part that is intact.
    pub async fn survey(
        &self,
        store: &Store,
        mut visit: impl AsyncFnMut(Place, Part, Bytes) -> Result<(), Failure>,
    ) -> Result<Survey, Failure> {
        let (mut survey, mut page) = (Survey::default(), Vec::new());
        loop {
            page = store.read().await?.files_after(page.last()).await?;
            if page.is_empty() {
                return Ok(survey);
            }
            for &file in page.iter().filter(|file| file.is_whole()) {
                let (place, mut is_sound) = (file.place, true);
                let read = |part| async move { (part, self.get(place, part).await) };
                let mut parts =
                    stream::iter(Part::all(file.layout)).map(read).buffered(READS_AT_ONCE);
                while let Some((part, stored)) = parts.next().await {
                    let Ok(stored) = stored.inspect_err(|error| tracing::warn!(%error)) else {
                        (survey.has_failed, is_sound) = (true, false);
                        break;
                    };
                    survey.has_found_any |= stored.is_some();
                    let length = part.length(file.layout);
                    match stored
                        .filter(|it| it.is_intact() && Some(it.bytes.len() as u64) == length)
                    {
                        Some(stored) => visit(place, part, stored.bytes).await?,
                        None => is_sound = false,
                    }
                }
                if is_sound {
                    survey.sound += 1;
                } else {
                    survey.damaged.push(file);
                }
            }
        }
    }

    /// After a restore, takes in the files that came since the backup, as released. A device that
    /// puts their items back then reclaims them, and the rest go in time.
    pub async fn adopt_strays(&self, store: &Store, now: i64) -> Result<(), Failure> {
        let places = self.places().await?;
        let mut tx = store.write().await?;
        tx.renew_releases(now).await?;
        for place in places {
            let known = tx.file(place).await?;
            if known.is_some_and(|file| file.state != FileState::Open) {
                continue;
            }
            let parts = self.parts(place).await?;
            let is_whole = parts.last().is_some_and(|&(part, _)| part == Part::Hashes);
            let state = if is_whole { FileState::Released } else { FileState::Open };
            let chunks = parts.iter().filter(|(part, _)| *part != Part::Hashes);
            let bytes = chunks.map(|(_, it)| it.saturating_sub((NONCE_BYTES + TAG_BYTES) as u64));
            if known.is_some() {
                tx.move_file(place, (FileState::Open, state), now).await?;
            } else if let Some(layout) = Layout::of(bytes.sum()) {
                tx.insert_file(FileRow { place, layout, state }, now).await?;
            }
        }
        Ok(tx.commit().await?)
    }
}

impl Survey {
    /// Refuses damage to the files that `store` still has: a running server erases some meanwhile.
    pub async fn refuse_damage(&self, store: &Store, outcome: &str) -> Result<(), Failure> {
        let (mut db, mut lines, mut more) = (store.read().await?, Vec::new(), 0);
        for FileRow { place, .. } in &self.damaged {
            if !db.file(*place).await?.is_some_and(|file| file.is_whole()) {
                continue;
            }
            if lines.len() < MOST_NAMED {
                lines.push(format!(
                    "{} of {}",
                    super::prefix(*place),
                    db.name_of(place.log).await?
                ));
            } else {
                more += 1;
            }
        }
        if lines.is_empty() {
            return Ok(());
        }
        lines.extend((more > 0).then(|| format!("and {more} more")));
        Err(Failure::new(format!(
            "these files are damaged or missing:\n  {}\n{outcome} Check that --data-dir and \
             --files-url are the server's. To get files back, run `restore --only-files` on an \
             earlier backup. To give them up, run `check --repair --accept-damage`.",
            lines.join("\n  ")
        )))
    }

    /// Has the server erase what is left of the damaged files.
    pub async fn give_up(&self, store: &Store, now: i64) -> Result<(), Failure> {
        if !self.damaged.is_empty() && (self.has_failed || !self.has_found_any) {
            return Err(Failure::new(
                "no file was given up, since they cannot be read or none is there at all. Check \
                 that --data-dir and --files-url are the server's.",
            ));
        }
        let mut tx = store.write().await?;
        for file in &self.damaged {
            tx.move_file(file.place, (file.state, FileState::Doomed), now).await?;
        }
        Ok(tx.commit().await?)
    }
}
