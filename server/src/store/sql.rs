//! One statement, run on either database.

use std::borrow::Cow;
use std::fmt::Write;

use futures_util::stream::{BoxStream, StreamExt, TryStreamExt};
use sqlx::postgres::{PgArguments, PgConnection};
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteConnection};
use sqlx::{AssertSqlSafe, Postgres, Sqlite};

use super::row::{Row, Value};
use super::{Connection, Db, Error, Result, Tx};

/// Builds a [`Sql`] from its text and the values of `$1`, `$2` and so on.
macro_rules! sql {
    ($text:expr $(, $value:expr)* $(,)?) => {
        $crate::store::sql::Sql::new($text, vec![$($value.into()),*])
    };
}
pub(super) use sql;

/// A statement. Its text is made of constants alone; all else is a bound value.
#[must_use]
pub(super) struct Sql {
    text: Cow<'static, str>,
    values: Vec<Value>,
}

enum Bound<'db> {
    Sqlite(Query<'db, Sqlite, SqliteArguments>, &'db mut SqliteConnection),
    Postgres(Query<'db, Postgres, PgArguments>, &'db mut PgConnection),
}

impl Sql {
    pub fn new(text: impl Into<Cow<'static, str>>, values: Vec<Value>) -> Self {
        Self { text: text.into(), values }
    }

    /// Statements that between them take all `rows` where `text` says `{rows}`.
    pub fn batches<R>(db: &Db, text: &str, rows: Vec<R>) -> Vec<Self>
    where
        R: IntoIterator<Item = Value>,
    {
        Self::batches_after(db, text, None, rows)
    }

    /// The same, for a text that may have `$1` once, before that place.
    ///
    /// The batches come in few sizes, so that their prepared statements stay in the cache.
    fn batches_after<R>(db: &Db, text: &str, first: Option<Value>, rows: Vec<R>) -> Vec<Self>
    where
        R: IntoIterator<Item = Value>,
    {
        // SQLite finds a numbered parameter by linear search.
        let text = if db.is_sqlite() { &text.replace("$1", "?") } else { text };
        let mut rows = rows.into_iter();
        let mut batches = Vec::new();
        while let Some(size) = [256, 64, 16, 4, 1].into_iter().find(|&size| size <= rows.len()) {
            let (mut list, mut values) = (String::new(), Vec::from_iter(first.clone()));
            for row in rows.by_ref().take(size) {
                list.push_str(if list.is_empty() { "(" } else { ",(" });
                for value in row {
                    values.push(value);
                    if db.is_sqlite() {
                        list.push_str("?,");
                    } else {
                        let _ = write!(list, "${},", values.len());
                    }
                }
                list.pop();
                list.push(')');
            }
            batches.push(Self::new(text.replace("{rows}", &list), values));
        }
        batches
    }

    /// Runs it, and counts the rows that it changed.
    pub async fn run(self, db: &mut Db) -> Result<u64> {
        Ok(match self.bind(db) {
            Bound::Sqlite(query, db) => query.execute(db).await?.rows_affected(),
            Bound::Postgres(query, db) => query.execute(db).await?.rows_affected(),
        })
    }

    pub async fn optional<T>(
        self,
        db: &mut Db,
        read: impl FnOnce(&mut Row) -> Result<T>,
    ) -> Result<Option<T>> {
        let row = match self.bind(db) {
            Bound::Sqlite(query, db) => query.fetch_optional(db).await?.map(Row::from),
            Bound::Postgres(query, db) => query.fetch_optional(db).await?.map(Row::from),
        };
        row.map(|mut row| read(&mut row)).transpose()
    }

    pub async fn one<T>(self, db: &mut Db, read: impl FnOnce(&mut Row) -> Result<T>) -> Result<T> {
        self.optional(db, read).await?.ok_or(Error::Damaged)
    }

    pub async fn all<T>(self, db: &mut Db, read: impl Fn(&mut Row) -> Result<T>) -> Result<Vec<T>> {
        let (mut rows, mut all) = (self.stream(db), Vec::new());
        while let Some(mut row) = rows.try_next().await? {
            all.push(read(&mut row)?);
        }
        Ok(all)
    }

    pub fn stream(self, db: &mut Db) -> BoxStream<'_, Result<Row>> {
        match self.bind(db) {
            Bound::Sqlite(query, db) => query.fetch(db).map_ok(Row::from).err_into().boxed(),
            Bound::Postgres(query, db) => query.fetch(db).map_ok(Row::from).err_into().boxed(),
        }
    }

    fn bind(self, db: &mut Db) -> Bound<'_> {
        macro_rules! query {
            () => {
                self.values.into_iter().fold(
                    sqlx::query(AssertSqlSafe(self.text)),
                    |query, value| match value {
                        Value::Integer(integer) => query.bind(integer),
                        Value::Text(text) => query.bind(text),
                        Value::Bytes(bytes) => query.bind(bytes),
                    },
                )
            };
        }
        match &mut db.0 {
            Connection::Sqlite(lease) => Bound::Sqlite(query!(), lease),
            Connection::Postgres(connection) => Bound::Postgres(query!(), connection),
            Connection::PostgresTransaction(transaction) => Bound::Postgres(query!(), transaction),
        }
    }
}

impl Db {
    /// Runs a query that has `$1` and then `IN ({rows})`, for any number of distinct `keys`.
    pub(super) async fn select_in<T>(
        &mut self,
        text: &str,
        first: Value,
        keys: Vec<impl Into<Value>>,
        read: impl Fn(&mut Row) -> Result<T> + Copy,
    ) -> Result<Vec<T>> {
        self.select_each(text, Some(first), keys, read).await
    }

    /// The same, with or without a `$1`.
    pub(super) async fn select_each<T>(
        &mut self,
        text: &str,
        first: Option<Value>,
        keys: Vec<impl Into<Value>>,
        read: impl Fn(&mut Row) -> Result<T> + Copy,
    ) -> Result<Vec<T>> {
        // PostgreSQL may plan a list as a filter on a scan. This leaves it one look-up for each key.
        let text = if self.is_sqlite() {
            text
        } else {
            &format!(
                "SELECT found.* FROM (VALUES {{rows}}) AS wanted, LATERAL ({} OFFSET 0) AS found",
                text.replace("IN ({rows})", "= wanted.column1")
            )
        };
        let rows = keys.into_iter().map(|key| [key.into()]).collect();
        let mut found = Vec::new();
        for statement in Sql::batches_after(self, text, first, rows) {
            found.extend(statement.all(self, read).await?);
        }
        Ok(found)
    }

    /// Runs several statements that take no values.
    pub(super) async fn script(&mut self, text: &'static str) -> Result<()> {
        let script = sqlx::raw_sql(text);
        match &mut self.0 {
            Connection::Sqlite(lease) => _ = script.execute(&mut **lease).await?,
            Connection::Postgres(connection) => _ = script.execute(&mut **connection).await?,
            Connection::PostgresTransaction(tx) => _ = script.execute(&mut **tx).await?,
        }
        Ok(())
    }
}

impl Tx {
    /// Runs `text` for all `rows`, as [`Sql::batches`] splits them.
    pub(super) async fn run_batches<R>(&mut self, text: &str, rows: Vec<R>) -> Result<()>
    where
        R: IntoIterator<Item = Value>,
    {
        for statement in Sql::batches(self, text, rows) {
            statement.run(self).await?;
        }
        Ok(())
    }

    /// Runs statements from [`Sql::batches`]. SQLite gets a few small ones in a single trip to its
    /// thread, since the trip costs more than they do.
    pub(super) async fn run_together(&mut self, statements: Vec<Sql>) -> Result<()> {
        const FEW_VALUES: usize = 64;
        let values: usize = statements.iter().map(|statement| statement.values.len()).sum();
        if self.is_sqlite() && values <= FEW_VALUES {
            let (texts, values): (Vec<_>, Vec<_>) =
                statements.into_iter().map(|Sql { text, values }| (text, values)).unzip();
            let values = values.into_iter().flatten().collect();
            return Sql::new(texts.join(";"), values).run(self).await.map(drop);
        }
        for statement in statements {
            statement.run(self).await?;
        }
        Ok(())
    }
}
