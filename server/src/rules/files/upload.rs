//! An upload: it takes its room in the quota, then chunks in any order, and last their hashes.
//! Each step can be repeated, and no step changes what an earlier one stored.

use axum::body::Bytes;
use rimfrost_shared::file::{Layout, Size};
use rimfrost_shared::wire::{Code, Seals};
use rimfrost_shared::{FileId, limits};

use super::{Writing, no_such_file};
use crate::rules::{Refusal, Result, Rules, quota};
use crate::store::shelf::Part;
use crate::store::tables::{FileRow, FileState, Place, Session};

impl Rules {
    /// Tells which chunks have come already.
    pub async fn begin_file(
        &self,
        session: &Session,
        to: &Writing,
        id: FileId,
        bytes: u64,
    ) -> Result<Seals> {
        let (place, layout) = (Place { log: to.0.log, id }, self.allowed_layout(bytes)?);
        let turn = self.pushes.take(place.log).await;
        let (mut tx, payer, tip) = self.begin_in(session, to).await?;
        if let Some(begun) = tx.file(place).await? {
            drop((tx, turn));
            if begun.layout != layout || begun.state == FileState::Doomed {
                return Err(Refusal::new(Code::Conflict, "That id is taken. Start a new file."));
            }
            return self.file_seals(&to.0, id).await;
        }
        if tx.count_files(place.log).await? >= limits::LOG_FILES as u64 {
            let detail = format!(
                "An account or a space has at most {} files, and removed ones count for 30 days. \
                 Use another space.",
                limits::LOG_FILES
            );
            return Err(Refusal::new(Code::AccountFull, detail));
        }
        let bytes = layout.padded_bytes();
        quota::require_room_for_file(&self.policy, &mut tx, (place.log, payer, &tip), bytes)
            .await?;
        self.shelf.require_room(bytes)?;
        tx.insert_file(FileRow { place, layout, state: FileState::Open }, self.clock.seconds())
            .await?;
        tx.commit().await?;
        Ok(Seals::default())
    }

    /// Stores a chunk, or the hashes that finish the file. It is on disk before this returns.
    pub async fn put_part(&self, to: &Writing, id: FileId, part: Part, bytes: Bytes) -> Result<()> {
        let file = self.file(&to.0, id).await?.ok_or_else(no_such_file)?;
        if part.length(file.layout) != Some(bytes.len() as u64) {
            return Err(Refusal::bad("The body's length does not fit its place in the file."));
        }
        if part == Part::Hashes {
            self.require_all_chunks(&file).await?;
        }
        let is_there = match file.state {
            FileState::Open => self.shelf.put(file.place, part, bytes).await?,
            _ => self.shelf.get(file.place, part).await?.is_some_and(|it| it.bytes == bytes),
        };
        if !is_there {
            let detail = "The file has other bytes in that place. Take the upload up again.";
            return Err(Refusal::new(Code::Conflict, detail));
        }
        if part == Part::Hashes {
            self.change_file(file.place, (FileState::Open, FileState::Kept)).await?;
        }
        // If the file was erased meanwhile, nothing else would ever find this part.
        if self.file(&to.0, id).await?.is_none() {
            self.shelf.erase(file.place).await?;
            return Err(no_such_file());
        }
        Ok(())
    }

    /// Gives up an unfinished upload, which frees its room.
    pub async fn abandon_file(&self, to: &Writing, id: FileId) -> Result<()> {
        self.change_file(Place { log: to.0.log, id }, (FileState::Open, FileState::Doomed)).await?;
        self.erasing_wanted.notify_one();
        Ok(())
    }

    fn allowed_layout(&self, bytes: u64) -> Result<Layout> {
        let most = self.policy.max_file_bytes;
        let padded = most.next_multiple_of(limits::PADDING_BYTES as u64);
        Layout::of(bytes).filter(|layout| layout.padded_bytes() <= padded).ok_or_else(|| {
            let detail = format!(
                "This server takes files of up to {} ({most} bytes), and this one is {}. Split \
                 it, or ask the operator to raise the limit.",
                Size(most),
                Size(bytes)
            );
            Refusal::new(Code::TooLarge, detail)
        })
    }

    async fn require_all_chunks(&self, file: &FileRow) -> Result<()> {
        let parts = self.shelf.parts(file.place).await?;
        let mut chunks = (0..file.layout.chunks()).map(Part::Chunk);
        let has = |it: Part| {
            it.length(file.layout).is_some_and(|n| parts.binary_search(&(it, n)).is_ok())
        };
        if chunks.all(has) {
            return Ok(());
        }
        let detail = "The server lacks some of the file's chunks. Take the upload up again. If that \
                      fails too, tell the operator: replicas must share one store of files.";
        Err(Refusal::new(Code::Conflict, detail))
    }

    async fn change_file(&self, place: Place, states: (FileState, FileState)) -> Result<()> {
        let mut tx = self.store.write().await?;
        tx.move_file(place, states, self.clock.seconds()).await?;
        Ok(tx.commit().await?)
    }
}
