use std::sync::Arc;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the store failed, sorted by what can be done about it.
///
/// It is `Clone` because transactions that share a commit share its failure.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("the disk is full; make room on it")]
    Full,
    #[error("the database cannot be used right now: {0}")]
    Unavailable(Arc<sqlx::Error>),
    #[error("the database is closed")]
    Closed,
    #[error("the write was undone when another, committed with it, failed")]
    Interrupted,
    #[error("a row with that key exists already")]
    Duplicate,
    #[error("the database holds a damaged value; run `rimfrost-server check`")]
    Damaged,
    #[error("the database failed: {0}")]
    Other(Arc<sqlx::Error>),
}

const BUSY: u32 = 5;

impl Error {
    /// Whether another process holds SQLite's lock.
    pub(super) fn is_busy(&self) -> bool {
        let Self::Unavailable(error) = self else { return false };
        let code = error.as_database_error().and_then(|refusal| refusal.code()?.parse().ok());
        code.is_some_and(|code: u32| code & 0xff == BUSY)
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        use sqlx::Error::{Database, Io, PoolClosed, PoolTimedOut, Tls, WorkerCrashed};

        let refusal = match &error {
            Database(refusal) => refusal,
            PoolClosed => return Self::Closed,
            Io(_) | Tls(_) | PoolTimedOut | WorkerCrashed => {
                return Self::Unavailable(error.into());
            }
            _ => return Self::Other(error.into()),
        };
        if refusal.is_unique_violation() {
            return Self::Duplicate;
        }
        let code = refusal.code().unwrap_or_default().into_owned();
        let (full, passing) = match refusal.try_downcast_ref::<sqlx::sqlite::SqliteError>() {
            Some(_) => sort_sqlite(code.parse().unwrap_or_default()),
            None => sort_postgres(&code),
        };
        match (full, passing) {
            (true, _) => Self::Full,
            (_, true) => Self::Unavailable(error.into()),
            _ => Self::Other(error.into()),
        }
    }
}

/// Whether an extended result code means a full disk, and whether it may pass.
fn sort_sqlite(code: u32) -> (bool, bool) {
    const READONLY: u32 = 8;
    const IOERR: u32 = 10;
    const FULL: u32 = 13;
    const CANTOPEN: u32 = 14;
    const IOERR_SHMSIZE: u32 = IOERR | 19 << 8;
    let passing = matches!(code & 0xff, BUSY | READONLY | IOERR | CANTOPEN);
    (matches!(code, FULL | IOERR_SHMSIZE), passing)
}

/// The same for a SQLSTATE. The classes are connection, read-only standby, rollback, resources
/// and shutdown.
fn sort_postgres(code: &str) -> (bool, bool) {
    (code == "53100", ["08", "25006", "40", "53", "57"].iter().any(|class| code.starts_with(class)))
}
