//! Which files there are. What is in them is in the [`Shelf`](crate::store::shelf::Shelf).

use rimfrost_shared::FileId;
use rimfrost_shared::file::Layout;

use super::{AccountKey, Holdings, LogKey};
use crate::store::row::{Column, Row, Value, stored_as_inner};
use crate::store::sql::sql;
use crate::store::{Db, Error, Result, Tx};

stored_as_inner!(FileId);

/// The first version of the schema that has files.
const FIRST_VERSION: usize = 5;
const PAGE: u32 = 256;

/// Names one file among those of all logs.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub log: LogKey,
    pub id: FileId,
}

#[derive(Clone, Copy)]
pub struct FileRow {
    pub place: Place,
    pub layout: Layout,
    pub state: FileState,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileState {
    /// Its upload is unfinished.
    Open,
    Kept,
    /// A writer found that no item names it.
    Released,
    /// It is gone to clients, and its chunks are yet to be erased.
    Doomed,
}

const STATES: [(FileState, &str); 4] = [
    (FileState::Open, "open"),
    (FileState::Kept, "kept"),
    (FileState::Released, "released"),
    (FileState::Doomed, "doomed"),
];

#[derive(Clone, Copy, Default)]
pub struct FileBytes {
    /// Open or kept.
    pub held: u64,
    pub released: u64,
}

/// All that counts against an account's quota, but for its own log's records.
pub struct Burden {
    pub spaces: Holdings,
    pub own_files: FileBytes,
    pub space_files: FileBytes,
}

impl FileRow {
    const SELECT: &str = "SELECT log, file_id, bytes, state FROM files";

    fn read(row: &mut Row) -> Result<Self> {
        let place = Place { log: row.take()?, id: row.take()? };
        let layout = Layout::of(row.take()?).ok_or(Error::Damaged)?;
        Ok(Self { place, layout, state: row.take()? })
    }

    /// Whether the server has all of it.
    pub fn is_whole(&self) -> bool {
        matches!(self.state, FileState::Kept | FileState::Released)
    }
}

impl From<FileState> for Value {
    fn from(state: FileState) -> Self {
        STATES.iter().find(|(it, _)| *it == state).map(|&(_, name)| name.to_owned()).into()
    }
}

impl Column for FileState {
    fn take(row: &mut Row) -> Result<Self> {
        let stored: String = row.take()?;
        STATES.iter().find(|(_, name)| *name == stored).map(|it| it.0).ok_or(Error::Damaged)
    }
}

impl Db {
    pub async fn file(&mut self, Place { log, id }: Place) -> Result<Option<FileRow>> {
        let query = format!("{} WHERE log = $1 AND file_id = $2", FileRow::SELECT);
        sql!(query, log, id).optional(self, FileRow::read).await
    }

    pub async fn files_of(&mut self, log: LogKey) -> Result<Vec<FileRow>> {
        sql!(format!("{} WHERE log = $1", FileRow::SELECT), log).all(self, FileRow::read).await
    }

    pub async fn count_files(&mut self, log: LogKey) -> Result<u64> {
        sql!("SELECT count(*) FROM files WHERE log = $1", log).one(self, Row::take).await
    }

    /// The next few of all logs' files. An older schema has none.
    pub async fn files_after(&mut self, last: Option<&FileRow>) -> Result<Vec<FileRow>> {
        if self.version().await? < FIRST_VERSION {
            return Ok(Vec::new());
        }
        let (log, id) = last.map_or((-1, Vec::new()), |it| (it.place.log.0, it.place.id.0.into()));
        let select = FileRow::SELECT;
        let query =
            format!("{select} WHERE (log, file_id) > ($1, $2) ORDER BY log, file_id LIMIT $3");
        sql!(query, log, id, PAGE).all(self, FileRow::read).await
    }

    /// The latest few to have come into `state`.
    pub async fn files_that_are(&mut self, state: FileState) -> Result<Vec<FileRow>> {
        let query = format!("{} WHERE state = $1 ORDER BY since DESC LIMIT $2", FileRow::SELECT);
        sql!(query, state, PAGE).all(self, FileRow::read).await
    }

    /// One query, since every push that grows a log asks.
    pub async fn burden(&mut self, payer: AccountKey) -> Result<Burden> {
        let sum = |what: &str| format!("CAST(coalesce(sum({what}), 0) AS BIGINT)");
        let held = sum("CASE WHEN state IN ('open', 'kept') THEN bytes END");
        let released = sum("CASE WHEN state = 'released' THEN bytes END");
        let (records, bytes) = (sum("record_count"), sum("byte_count"));
        let query = format!(
            "SELECT * FROM
             (SELECT {records}, {bytes} FROM spaces JOIN heads USING (log) WHERE payer = $1) a,
             (SELECT {held}, {released} FROM files WHERE log = $1) b,
             (SELECT {held}, {released} FROM spaces JOIN files USING (log) WHERE payer = $1) c"
        );
        let files = |row: &mut Row| -> Result<_> {
            Ok(FileBytes { held: row.take()?, released: row.take()? })
        };
        let read = |row: &mut Row| {
            let spaces = Holdings::read(row)?;
            Ok(Burden { spaces, own_files: files(row)?, space_files: files(row)? })
        };
        sql!(query, payer).one(self, read).await
    }

    /// How many files there are in all, and their bytes.
    pub async fn file_totals(&mut self) -> Result<(u64, u64)> {
        let query = "SELECT count(*), CAST(coalesce(sum(bytes), 0) AS BIGINT) FROM files";
        sql!(query).one(self, |row| Ok((row.take()?, row.take()?))).await
    }

    /// Whose log it is, for the operator.
    pub async fn name_of(&mut self, log: LogKey) -> Result<String> {
        if let Some(account) = self.account(log.account()).await? {
            return Ok(account.email);
        }
        let space = sql!("SELECT space_id FROM spaces WHERE log = $1", log);
        let space = space.optional(self, Row::take::<rimfrost_shared::SpaceId>).await?;
        Ok(space.map_or("a log that is gone".to_owned(), |id| format!("space {id}")))
    }
}

impl Tx {
    pub async fn insert_file(&mut self, file: FileRow, now: i64) -> Result<()> {
        let FileRow { place, layout, state } = file;
        let insert =
            "INSERT INTO files (log, file_id, bytes, state, since) VALUES ($1, $2, $3, $4, $5)";
        sql!(insert, place.log, place.id, layout.padded_bytes(), state, now).run(self).await?;
        Ok(())
    }

    /// Tells whether the file was in the state `from`.
    pub async fn move_file(
        &mut self,
        Place { log, id }: Place,
        (from, to): (FileState, FileState),
        now: i64,
    ) -> Result<bool> {
        let update = "UPDATE files SET state = $1, since = $2
                      WHERE log = $3 AND file_id = $4 AND state = $5";
        Ok(sql!(update, to, now, log, id, from).run(self).await? == 1)
    }

    /// Those that have been in `state` since before `time`.
    pub async fn doom_files(&mut self, state: FileState, time: i64) -> Result<()> {
        let update = "UPDATE files SET state = 'doomed' WHERE state = $1 AND since < $2";
        sql!(update, state, time).run(self).await.map(drop)
    }

    pub(super) async fn doom_files_of(&mut self, log: LogKey) -> Result<()> {
        sql!("UPDATE files SET state = 'doomed' WHERE log = $1", log).run(self).await.map(drop)
    }

    /// Gives every released file its full time again.
    pub async fn renew_releases(&mut self, now: i64) -> Result<()> {
        sql!("UPDATE files SET since = $1 WHERE state = 'released'", now).run(self).await.map(drop)
    }

    /// Once its chunks are erased.
    pub async fn delete_file(&mut self, Place { log, id }: Place) -> Result<()> {
        let delete = "DELETE FROM files WHERE log = $1 AND file_id = $2 AND state = 'doomed'";
        sql!(delete, log, id).run(self).await.map(drop)
    }
}
