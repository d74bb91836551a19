//! Brings a database up to this version's schema.

use std::path::Path;

use futures_util::future::BoxFuture;

use super::row::Row;
use super::sql::sql;
use super::{Backend, Db, Result, Store, Tx, backup, sqlite, upgrades};
use crate::Failure;

pub(super) struct Migration {
    sqlite: &'static str,
    postgres: &'static str,
    /// What SQL cannot do. It runs once every script has.
    finish: Option<Step>,
}

type Step = for<'tx> fn(&'tx mut Tx) -> BoxFuture<'tx, Result<()>>;

macro_rules! migration {
    ($file:literal) => {
        Migration {
            sqlite: include_str!(concat!("../../migrations/sqlite/", $file)),
            postgres: include_str!(concat!("../../migrations/postgres/", $file)),
            finish: None,
        }
    };
    ($file:literal, $finish:expr) => {
        Migration { finish: Some($finish), ..migration!($file) }
    };
}

/// A schema's version is the number of these that it has had. Only ever append.
pub(super) const MIGRATIONS: &[Migration] = &[
    migration!("0001_initial.sql"),
    migration!("0002_logs_and_slots.sql", |tx| Box::pin(upgrades::logs_and_slots(tx))),
    migration!("0003_mail_and_handles.sql"),
    migration!("0004_spaces.sql"),
    migration!("0005_files.sql"),
];

impl Store {
    /// Creates or upgrades the schema. An upgrade first leaves a backup in `data_dir`.
    pub async fn migrate(&self, data_dir: &Path) -> Result<(), Failure> {
        self.apply(MIGRATIONS, Some(data_dir)).await?;
        let mut db = self.read().await?;
        let is_rigid = db.is_sqlite() && !sqlite::can_shrink(&mut db).await?;
        drop(db);
        if is_rigid && let Err(error) = self.vacuum().await {
            tracing::warn!(%error, "until a later start, deleting accounts will not shrink the file");
        }
        Ok(())
    }

    /// Refuses a database that is not of this very version.
    pub async fn require_current(&self) -> Result<(), Failure> {
        let found = self.read().await?.version().await?;
        match refuse_newer(found, MIGRATIONS)? {
            0 => Err(Failure::new("the database is empty; run `rimfrost-server serve` first")),
            found if found < MIGRATIONS.len() => Err(Failure::new(
                "the database is from an older version; run `rimfrost-server serve` to upgrade it",
            )),
            _ => Ok(()),
        }
    }

    /// All or nothing, after a backup if `backup_dir` is given.
    pub(super) async fn apply(
        &self,
        migrations: &[Migration],
        backup_dir: Option<&Path>,
    ) -> Result<(), Failure> {
        if self.read().await?.version().await? == migrations.len() {
            return Ok(());
        }
        let Backend::Sqlite(sqlite) = &self.backend else {
            return self.upgrade(migrations, backup_dir).await;
        };
        let backend = Backend::Sqlite(sqlite.for_migrating(self.notices.clone()).await?);
        let store = Self { backend, notices: self.notices.clone() };
        let outcome = store.upgrade(migrations, backup_dir).await;
        store.close().await;
        outcome
    }

    /// Of replicas that start together, one backs up and migrates, and the rest find it done.
    async fn upgrade(
        &self,
        migrations: &[Migration],
        backup_dir: Option<&Path>,
    ) -> Result<(), Failure> {
        let mut tx = self.write().await?;
        if !tx.is_sqlite() {
            tx.script(LOCK).await?;
        }
        let found = refuse_newer(tx.version().await?, migrations)?;
        if let Some(dir) = backup_dir.filter(|_| (1..migrations.len()).contains(&found)) {
            super::folder::prepare(dir)?;
            let file = dir.join(format!("before-upgrade-from-{found}.backup"));
            Box::pin(backup::Snapshot::take(self, &file)).await?.finish(&file)?;
            tracing::info!(file = ?file, "backed up before upgrading the database");
        }

        tx.script("CREATE TABLE IF NOT EXISTS migrations (version BIGINT PRIMARY KEY)").await?;
        for (version, migration) in (1_i64..).zip(migrations).skip(found) {
            let script = if tx.is_sqlite() { migration.sqlite } else { migration.postgres };
            tx.script(script).await?;
            sql!("INSERT INTO migrations VALUES ($1)", version).run(&mut tx).await?;
        }
        for migration in &migrations[found..] {
            if let Some(finish) = migration.finish {
                finish(&mut tx).await?;
            }
        }
        if tx.is_sqlite()
            && let Some(table) = sqlite::orphaned(&mut tx).await?.first()
        {
            return Err(Failure::new(format!(
                "the upgrade was undone: it would leave rows in {table} that belong to nothing"
            )));
        }
        Ok(tx.commit().await?)
    }
}

/// The transaction stands idle while the backup is written.
const LOCK: &str = "SET LOCAL idle_in_transaction_session_timeout = 0;
                    SELECT pg_advisory_xact_lock(hashtext('rimfrost migrations'))";

pub(super) fn refuse_newer(found: usize, migrations: &[Migration]) -> Result<usize, Failure> {
    if found > migrations.len() {
        return Err(Failure::new(format!(
            "the data is from a newer version of Rimfrost (schema {found}; this one knows {}); \
             run that version, or restore a backup from before the upgrade",
            migrations.len()
        )));
    }
    Ok(found)
}

impl Db {
    pub(super) async fn version(&mut self) -> Result<usize> {
        let exists = sql!(if self.is_sqlite() {
            "SELECT count(*) FROM sqlite_schema WHERE name = 'migrations'"
        } else {
            "SELECT count(*) FROM pg_tables
             WHERE tablename = 'migrations' AND schemaname = current_schema()"
        });
        if !exists.one(self, Row::take::<bool>).await? {
            return Ok(0);
        }
        let newest = sql!("SELECT coalesce(max(version), 0) FROM migrations");
        Ok(newest.one(self, Row::take::<u32>).await? as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::folder;

    /// The frozen database of the first schema, taken through one more script.
    async fn upgraded_by(sqlite: &'static str) -> (Result<(), Failure>, Db, tempfile::TempDir) {
        let dir = tempfile::tempdir().unwrap();
        let frozen = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/0.1.0.db");
        std::fs::copy(frozen, folder::database(dir.path())).unwrap();
        let store = Store::sqlite(&folder::database(dir.path())).await.unwrap();
        let migrations =
            [migration!("0001_initial.sql"), Migration { sqlite, postgres: "", finish: None }];
        let outcome = store.apply(&migrations, Some(dir.path())).await;
        (outcome, store.read().await.unwrap(), dir)
    }

    async fn count(db: &mut Db, table: &str) -> u32 {
        sql!(format!("SELECT count(*) FROM {table}")).one(db, Row::take).await.unwrap()
    }

    #[tokio::test]
    async fn rebuilding_accounts_keeps_what_refers_to_them() {
        let (outcome, mut db, _dir) = upgraded_by(
            "CREATE TABLE rebuilt (id INTEGER PRIMARY KEY, email TEXT);
             INSERT INTO rebuilt SELECT id, email FROM accounts;
             DROP TABLE accounts;
             ALTER TABLE rebuilt RENAME TO accounts;
             ALTER TABLE records RENAME COLUMN rev TO revision",
        )
        .await;
        outcome.unwrap();
        assert_eq!((db.version().await.unwrap(), count(&mut db, "records").await), (2, 4));
    }

    #[tokio::test]
    async fn a_migration_that_fails_or_leaves_orphans_changes_nothing() {
        for script in ["DELETE FROM accounts; NONSENSE", "DELETE FROM accounts"] {
            let (outcome, mut db, _dir) = upgraded_by(script).await;
            outcome.unwrap_err();
            assert_eq!((db.version().await.unwrap(), count(&mut db, "accounts").await), (1, 1));
        }
    }
}
