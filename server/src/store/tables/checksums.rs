//! A checksum in each row of a log, and over each account's keys. The server cannot open what it stores, so nothing else would
//! tell it that a disk has changed a bit. It guards against accidents, not against an attacker.

use futures_util::TryStreamExt;

use super::LogKey;
use crate::store::row::{Kind, Row, Value};
use crate::store::sql::sql;
use crate::store::{Db, Result, Tx};

/// A table whose `checksum` covers these columns, in this order. That is part of the stored format.
pub(super) struct Checked {
    name: &'static str,
    columns: &'static [(&'static str, Kind)],
    /// How many of the first columns name a row.
    key: usize,
}

pub(super) const HEADS: Checked = Checked {
    name: "heads",
    columns: &[
        ("log", Kind::Integer),
        ("seq", Kind::Integer),
        ("epoch", Kind::Integer),
        ("nonce", Kind::Bytes),
        ("ciphertext", Kind::Bytes),
        ("record_count", Kind::Integer),
        ("byte_count", Kind::Integer),
    ],
    key: 1,
};

pub(super) const COMMITS: Checked = Checked {
    name: "commits",
    columns: &[("log", Kind::Integer), ("seq", Kind::Integer), ("commit_id", Kind::Bytes)],
    key: 2,
};

pub(super) const RECORDS: Checked = Checked {
    name: "records",
    columns: &[
        ("log", Kind::Integer),
        ("record_id", Kind::Bytes),
        ("position", Kind::Integer),
        ("size", Kind::Integer),
        ("rev", Kind::Integer),
        ("epoch", Kind::Integer),
        ("nonce", Kind::Bytes),
        ("ciphertext", Kind::Bytes),
    ],
    key: 2,
};

pub(super) const KEYS: Checked = Checked {
    name: "accounts",
    columns: &[
        ("id", Kind::Integer),
        ("account_id", Kind::Bytes),
        ("epoch", Kind::Integer),
        ("pw_memory_kib", Kind::Integer),
        ("pw_passes", Kind::Integer),
        ("auth_salt", Kind::Bytes),
        ("kek_salt", Kind::Bytes),
        ("auth_hash", Kind::Text),
        ("wrapped_dek_pw", Kind::Bytes),
        ("dek_pw_nonce", Kind::Bytes),
        ("rec_memory_kib", Kind::Integer),
        ("rec_passes", Kind::Integer),
        ("rec_salt", Kind::Bytes),
        ("rec_hash", Kind::Bytes),
        ("wrapped_dek_rec", Kind::Bytes),
        ("dek_rec_nonce", Kind::Bytes),
    ],
    key: 1,
};

pub(super) fn of(row: &[Value]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    for value in row {
        match value {
            Value::Integer(integer) => crc.update(&integer.unwrap_or_default().to_be_bytes()),
            Value::Text(text) => crc.update(text.as_deref().unwrap_or_default().as_bytes()),
            Value::Bytes(bytes) => crc.update(bytes.as_deref().unwrap_or_default()),
        }
    }
    crc.finalize()
}

/// A row, and then its checksum.
pub(super) fn append<const N: usize>(row: [Value; N]) -> Vec<Value> {
    let checksum = of(&row);
    row.into_iter().chain([checksum.into()]).collect()
}

impl Checked {
    /// For rows that have been through [`append`].
    pub fn insert(&self) -> String {
        format!("INSERT INTO {} ({}, checksum) VALUES {{rows}}", self.name, self.names().join(", "))
    }

    pub fn upsert(&self) -> String {
        let names = self.names();
        let (key, rest) = names.split_at(self.key);
        let changes =
            rest.iter().chain(&["checksum"]).map(|name| format!("{name}=excluded.{name}"));
        let changes = Vec::from_iter(changes).join(", ");
        format!("{} ON CONFLICT ({}) DO UPDATE SET {changes}", self.insert(), key.join(", "))
    }

    /// The log's rows that differ from their checksum: the key of each, then what its checksum is now.
    pub async fn mismatches(&self, db: &mut Db, log: LogKey) -> Result<Vec<Vec<Value>>> {
        let names = self.names();
        let query = format!(
            "SELECT {}, checksum FROM {} WHERE {} = $1",
            names.join(", "),
            self.name,
            names[0]
        );
        let (mut rows, mut found) = (sql!(query, log).stream(db), Vec::new());
        while let Some(mut row) = rows.try_next().await? {
            let values = self.columns.iter().map(|&(_, kind)| row.value(kind));
            let values = values.collect::<Result<Vec<_>>>()?;
            let checksum = of(&values);
            if row.take::<i64>()? != i64::from(checksum) {
                found.push(values[..self.key].iter().cloned().chain([checksum.into()]).collect());
            }
        }
        Ok(found)
    }

    fn names(&self) -> Vec<&'static str> {
        self.columns.iter().map(|&(name, _)| name).collect()
    }
}

impl Db {
    pub(in crate::store) async fn logs(&mut self) -> Result<Vec<LogKey>> {
        sql!("SELECT log FROM heads").all(self, Row::take).await
    }
}

impl Tx {
    /// Gives each row of a log, and its account's keys, the checksum of what it holds now.
    pub(in crate::store) async fn stamp(&mut self, log: LogKey) -> Result<()> {
        for table in [HEADS, COMMITS, RECORDS, KEYS] {
            self.stamp_table(&table, log).await?;
        }
        Ok(())
    }

    pub(super) async fn stamp_table(&mut self, table: &Checked, log: LogKey) -> Result<()> {
        let names = table.names();
        let same = (0..table.key).map(|n| format!("{} = v.column{}", names[n], n + 1));
        let update = format!(
            "UPDATE {} SET checksum = v.column{} FROM (VALUES {{rows}}) AS v WHERE {}",
            table.name,
            table.key + 1,
            Vec::from_iter(same).join(" AND "),
        );
        let rows = table.mismatches(self, log).await?;
        self.run_batches(&update, rows).await
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From Python: `zlib.crc32(bytes(7) + b"\x01" + b"abc")`.
    #[test]
    fn the_checksum_is_as_it_is_stored() {
        assert_eq!(of(&[1_i64.into(), b"abc".to_vec().into()]), 0x195e_4e59);
    }
}
