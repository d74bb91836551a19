//! Files: who may touch a log's, and reading them. The server never learns which item has which.

mod erasing;
mod upload;

use axum::body::Bytes;
use rimfrost_shared::space::{Fault, Role};
use rimfrost_shared::wire::{Code, FileSweep, Files, Seals, Standing};
use rimfrost_shared::{FileId, SpaceId};

use super::quota::Payer;
use super::spaces::no_such_space;
use super::{Refusal, Result, Rules};
use crate::store::Tx;
use crate::store::shelf::Part;
use crate::store::tables::{FileRow, FileState, LogKey, Place, Session, Space, Tip};
pub(super) use erasing::doom_expired;

/// Proof that a session may read a log's files.
pub struct Reading {
    log: LogKey,
    space: Option<Space>,
}

/// Proof that it may also add and release them.
pub struct Writing(Reading);

impl Rules {
    /// Of a space, or else of the account's own log.
    pub async fn reading(&self, session: &Session, space: Option<SpaceId>) -> Result<Reading> {
        let Some(id) = space else {
            return Ok(Reading { log: session.account.log(), space: None });
        };
        let mut db = self.store.read().await?;
        let space = db.space(id).await?.ok_or_else(no_such_space)?;
        let seat = db.seat(space.log, session.account_id).await?.ok_or_else(no_such_space)?;
        if seat.standing != Standing::Member {
            return Err(Fault::NotMember.into());
        }
        Ok(Reading { log: space.log, space: Some(space) })
    }

    pub async fn writing(&self, session: &Session, space: Option<SpaceId>) -> Result<Writing> {
        let reading = self.reading(session, space).await?;
        if let Some(space) = &reading.space {
            let roster = self.roster(space).await?;
            if roster.member(session.account_id).is_none_or(|member| member.role < Role::Writer) {
                return Err(Fault::NotWriter.into());
            }
        }
        Ok(Writing(reading))
    }

    pub async fn files(&self, from: &Reading) -> Result<Files> {
        let mut files = Files::default();
        for file in self.store.read().await?.files_of(from.log).await? {
            match file.state {
                FileState::Kept => files.kept.push(file.place.id),
                FileState::Released => files.released.push(file.place.id),
                FileState::Open | FileState::Doomed => {}
            }
        }
        Ok(files)
    }

    /// A part that differs from its checksum is served too: judging it is the client's business.
    pub async fn file_part(&self, from: &Reading, id: FileId, part: Part) -> Result<Bytes> {
        let file = self.file(from, id).await?.filter(FileRow::is_whole).ok_or_else(no_such_file)?;
        let stored = self.shelf.get(file.place, part).await?;
        if part.length(file.layout).is_some() && !stored.as_ref().is_some_and(|it| it.is_intact()) {
            tracing::error!("a file is damaged or missing; run `rimfrost-server check`");
        }
        stored.map(|stored| stored.bytes).ok_or_else(no_such_file)
    }

    pub async fn file_seals(&self, from: &Reading, id: FileId) -> Result<Seals> {
        let file = self.file(from, id).await?.ok_or_else(no_such_file)?;
        let mut answer = Seals::default();
        answer.seals = self.shelf.seals(file.place, file.layout).await?;
        Ok(answer)
    }

    /// Releases files, if the log has not moved since the caller found them unused, and reclaims others.
    pub async fn sweep_files(
        &self,
        session: &Session,
        to: &Writing,
        sweep: FileSweep,
    ) -> Result<()> {
        let (log, now) = (to.0.log, self.clock.seconds());
        let _turn = self.pushes.take(log).await;
        let (mut tx, _, tip) = self.begin_in(session, to).await?;
        if !sweep.release.is_empty() && sweep.head != Some(tip.head.nonce) {
            return Err(Refusal::stale("The log's head has moved. Pull, and look again."));
        }
        let (kept, released) = (FileState::Kept, FileState::Released);
        for (ids, states) in [(sweep.release, (kept, released)), (sweep.reclaim, (released, kept))]
        {
            for id in ids {
                tx.move_file(Place { log, id }, states, now).await?;
            }
        }
        Ok(tx.commit().await?)
    }

    /// A transaction in which the log stands still, and the right to write to it holds.
    async fn begin_in(&self, session: &Session, Writing(to): &Writing) -> Result<(Tx, Payer, Tip)> {
        let (mut tx, mut payer) = (self.store.write().await?, Payer::Owner);
        if let Some(seen) = &to.space {
            let space = tx.lock_space(seen.id).await?.ok_or_else(no_such_space)?;
            if space.newest_entry != seen.newest_entry {
                return Err(Refusal::stale("The space's roster has changed. Try again."));
            }
            payer = Payer::Space { admin: space.payer, amends: false };
        }
        let tip = self.lock_log(&mut tx, session, to.log).await?;
        Ok((tx, payer, tip))
    }

    async fn file(&self, from: &Reading, id: FileId) -> Result<Option<FileRow>> {
        let file = self.store.read().await?.file(Place { log: from.log, id }).await?;
        Ok(file.filter(|file| file.state != FileState::Doomed))
    }
}

fn no_such_file() -> Refusal {
    Refusal::new(Code::NotFound, "This log has no such file, or the file no such chunk.")
}
