//! Values on their way into and out of columns, which are 64-bit integers, text or bytes.

use rimfrost_shared::{AccountId, Ciphertext, CommitId, Nonce, RecordId, Salt, WrappedDek};
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{Decode, Postgres, Row as _, Sqlite, Type};

use super::{Error, Result};

/// A value to bind. A null has a type, as PostgreSQL wants.
#[derive(Clone)]
pub(super) enum Value {
    Integer(Option<i64>),
    Text(Option<String>),
    Bytes(Option<Vec<u8>>),
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Integer,
    Text,
    Bytes,
}

/// A row, read from left to right.
pub(super) struct Row {
    columns: Columns,
    taken: usize,
}

enum Columns {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

/// What a column can be read as.
pub(super) trait Column: Sized {
    fn take(row: &mut Row) -> Result<Self>;
}

impl Row {
    /// Reads the next column.
    pub fn take<T: Column>(&mut self) -> Result<T> {
        T::take(self)
    }

    /// Reads the next column as it would be bound.
    pub fn value(&mut self, kind: Kind) -> Result<Value> {
        match kind {
            Kind::Integer => self.take().map(Value::Integer),
            Kind::Text => self.take().map(Value::Text),
            Kind::Bytes => self.take().map(Value::Bytes),
        }
    }

    /// Reads the next column in place.
    pub fn bytes(&mut self) -> Result<&[u8]> {
        self.decode()
    }

    fn decode<'row, T>(&'row mut self) -> Result<T>
    where
        T: Decode<'row, Sqlite> + Type<Sqlite> + Decode<'row, Postgres> + Type<Postgres>,
    {
        self.taken += 1;
        Ok(match &self.columns {
            Columns::Sqlite(row) => row.try_get(self.taken - 1)?,
            Columns::Postgres(row) => row.try_get(self.taken - 1)?,
        })
    }
}

impl From<SqliteRow> for Row {
    fn from(row: SqliteRow) -> Self {
        Self { columns: Columns::Sqlite(row), taken: 0 }
    }
}

impl From<PgRow> for Row {
    fn from(row: PgRow) -> Self {
        Self { columns: Columns::Postgres(row), taken: 0 }
    }
}

macro_rules! native {
    ($($type:ty => $variant:ident),*) => {$(
        impl From<Option<$type>> for Value {
            fn from(value: Option<$type>) -> Self {
                Self::$variant(value)
            }
        }

        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(Some(value))
            }
        }

        impl Column for Option<$type> {
            fn take(row: &mut Row) -> Result<Self> {
                row.decode()
            }
        }

        impl Column for $type {
            fn take(row: &mut Row) -> Result<Self> {
                row.decode()
            }
        }
    )*};
}
native!(i64 => Integer, String => Text, Vec<u8> => Bytes);

macro_rules! unsigned {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            /// Saturates, which is right for a bound in a comparison. What is stored is checked first.
            fn from(value: $type) -> Self {
                i64::try_from(u64::from(value)).unwrap_or(i64::MAX).into()
            }
        }

        impl Column for $type {
            fn take(row: &mut Row) -> Result<Self> {
                row.decode::<i64>()?.try_into().map_err(|_| Error::Damaged)
            }
        }
    )*};
}
unsigned!(u32, u64);

/// Stores a newtype as the value inside it.
macro_rules! stored_as_inner {
    ($($type:ident),*) => {$(
        impl From<$type> for $crate::store::row::Value {
            fn from(value: $type) -> Self {
                value.0.into()
            }
        }

        impl $crate::store::row::Column for $type {
            fn take(row: &mut $crate::store::row::Row) -> $crate::store::Result<Self> {
                row.take().map($type)
            }
        }
    )*};
}
pub(super) use stored_as_inner;
stored_as_inner!(AccountId, Ciphertext, CommitId, Nonce, RecordId, Salt, WrappedDek);

impl<const N: usize> From<[u8; N]> for Value {
    fn from(bytes: [u8; N]) -> Self {
        bytes.to_vec().into()
    }
}

impl<const N: usize> Column for [u8; N] {
    fn take(row: &mut Row) -> Result<Self> {
        row.bytes()?.try_into().map_err(|_| Error::Damaged)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        i64::from(flag).into()
    }
}

impl Column for bool {
    fn take(row: &mut Row) -> Result<Self> {
        Ok(row.decode::<i64>()? != 0)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}
