//! Copies every table from one database to another, of either kind, and checks the copy.

use futures_util::TryStreamExt;
use sha2::{Digest, Sha256};

use super::migrate::{MIGRATIONS, refuse_newer};
use super::row::{Kind, Row, Value};
use super::sql::{Sql, sql};
use super::{Db, Error, Result, Store, Tx};
use crate::Failure;

/// Rows in memory at once. A row can hold 256 KiB.
const BATCH: usize = 64;

/// Copies one snapshot of `from` into `to`, which must hold no accounts, and counts the rows.
/// Nothing is committed unless the copy reads back the same.
pub async fn copy(from: &Store, to: &Store) -> Result<u64, Failure> {
    let mut source = from.snapshot().await?;
    let version = refuse_newer(source.version().await?, MIGRATIONS)?;
    let in_use = || Failure::new("the target database is in use already; name an empty one");
    if ![0, version].contains(&to.read().await?.version().await?) {
        return Err(in_use());
    }
    to.apply(&MIGRATIONS[..version], None).await?;

    let mut target = to.write().await?;
    let occupied = sql!("SELECT count(*) FROM accounts").one(&mut target, Row::take).await?;
    if occupied {
        return Err(in_use());
    }
    let tables = Table::all(if source.is_sqlite() { &mut source } else { &mut target }).await?;
    let mut rows = 0;
    for table in tables {
        let written = table.copy(&mut source, &mut target).await?;
        if written != table.summarise(&mut target).await? {
            let name = table.name;
            return Err(Failure::new(format!(
                "the copy of {name} differs, so none of it was kept"
            )));
        }
        rows += written.rows;
    }
    target.commit().await?;
    Ok(rows)
}

struct Table {
    name: String,
    columns: Vec<(String, Kind)>,
    /// The tables that its foreign keys name.
    parents: Vec<String>,
}

/// A table's rows, in a form that does not depend on their order.
#[derive(Default, PartialEq)]
struct Summary {
    rows: u64,
    hashes: u128,
}

impl Table {
    /// Reads the tables off SQLite's schema, parents first.
    async fn all(sqlite: &mut Db) -> Result<Vec<Self>> {
        let names = sql!(
            "SELECT name FROM sqlite_schema
             WHERE type = 'table' AND name <> 'migrations' AND name NOT GLOB 'sqlite_*'"
        );
        let mut waiting = Vec::new();
        for name in names.all(sqlite, Row::take::<String>).await? {
            let columns = sql!("SELECT name, type FROM pragma_table_info($1)", name.as_str());
            let columns = columns.all(sqlite, |row| Ok((row.take()?, kind(row.take()?)?))).await?;
            let parents = "SELECT \"table\" FROM pragma_foreign_key_list($1) WHERE \"table\" <> $1";
            let parents = sql!(parents, name.as_str()).all(sqlite, Row::take).await?;
            waiting.push(Self { name, columns, parents });
        }
        let mut tables = Vec::new();
        while !waiting.is_empty() {
            let waits =
                |table: &Self| waiting.iter().any(|other| table.parents.contains(&other.name));
            let next = waiting.iter().position(|table| !waits(table)).ok_or(Error::Damaged)?;
            tables.push(waiting.remove(next));
        }
        Ok(tables)
    }

    async fn copy(&self, source: &mut Db, target: &mut Tx) -> Result<Summary> {
        let (name, columns) = (quoted(&self.name), self.column_list());
        let insert = format!("INSERT INTO {name} ({columns}) VALUES {{rows}}");
        sql!(format!("DELETE FROM {name}")).run(target).await?;

        let mut summary = Summary::default();
        let mut batches = self.select().stream(source).try_chunks(BATCH);
        while let Some(batch) = batches.try_next().await.map_err(|failed| failed.1)? {
            let rows = batch.into_iter().map(|row| self.values(row)).collect::<Result<Vec<_>>>()?;
            rows.iter().for_each(|row| summary.add(row));
            target.run_batches(&insert, rows).await?;
        }
        Ok(summary)
    }

    async fn summarise(&self, db: &mut Db) -> Result<Summary> {
        let (mut rows, mut summary) = (self.select().stream(db), Summary::default());
        while let Some(row) = rows.try_next().await? {
            summary.add(&self.values(row)?);
        }
        Ok(summary)
    }

    fn select(&self) -> Sql {
        // Slots can be wiped only if they were added in order.
        let order = if self.name == "slots" { "ORDER BY slot" } else { "" };
        sql!(format!("SELECT {} FROM {} {order}", self.column_list(), quoted(&self.name)))
    }

    fn column_list(&self) -> String {
        self.columns.iter().map(|(name, _)| quoted(name)).collect::<Vec<_>>().join(", ")
    }

    fn values(&self, mut row: Row) -> Result<Vec<Value>> {
        self.columns.iter().map(|&(_, kind)| row.value(kind)).collect()
    }
}

impl Summary {
    fn add(&mut self, row: &[Value]) {
        let mut hash = Sha256::new();
        let mut add = |bytes: Option<&[u8]>| {
            hash.update(bytes.map_or(u64::MAX, |bytes| bytes.len() as u64).to_be_bytes());
            hash.update(bytes.unwrap_or_default());
        };
        for value in row {
            match value {
                Value::Integer(integer) => {
                    add(integer.map(i64::to_be_bytes).as_ref().map(|i| &i[..]))
                }
                Value::Text(text) => add(text.as_deref().map(str::as_bytes)),
                Value::Bytes(bytes) => add(bytes.as_deref()),
            }
        }
        let number = hash.finalize()[..16].iter().fold(0, |n, &byte| n << 8 | u128::from(byte));
        self.hashes = self.hashes.wrapping_add(number);
        self.rows += 1;
    }
}

fn kind(declared: String) -> Result<Kind> {
    match declared.as_str() {
        "INTEGER" => Ok(Kind::Integer),
        "TEXT" => Ok(Kind::Text),
        "BLOB" => Ok(Kind::Bytes),
        _ => Err(Error::Damaged),
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
