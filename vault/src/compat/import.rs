//! The first release's interface to imports, whose types cannot grow. It reads today's formats, but
//! takes no password, yields no attachments, and calls a new format `OtherCsv`.

use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;

use crate::Item;
use crate::import::{
    self, Caution, Column, Found, LeftOut, Reading, Reason, Refusal, Remark, Role, Settings, Text,
};

/// The person's corrections to what was detected.
#[deprecated(note = "use `Settings`")]
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Options {
    /// Roles, by position in [`Import::columns`].
    pub mapping: BTreeMap<usize, Role>,
    /// A label such as `windows-1251`.
    pub encoding: Option<String>,
}

/// What a file holds. Nothing is stored until the caller stores `items`.
#[deprecated(note = "use `Reading`")]
#[non_exhaustive]
pub struct Import {
    pub format: Format,
    pub items: Vec<Item>,
    /// The rows that were left out.
    pub problems: Vec<Problem>,
    pub warnings: Vec<Warning>,
    /// How a CSV file's columns were read; empty for JSON.
    pub columns: Vec<Column>,
}

#[deprecated(
    note = "use `open`, which also takes passwords, and yields attachments and every caution"
)]
pub fn read(bytes: &[u8], options: &Options) -> Result<Import, ImportError> {
    let Options { mapping, encoding } = options.clone();
    let reading = import::open(bytes, &Settings { mapping, encoding, ..Settings::default() })
        .map_err(error)?;
    // This interface could not say that they are lost.
    if reading.items.iter().any(|found| !found.files.is_empty()) {
        return Err(ImportError::Archive);
    }
    use Format::*;
    let formats = [
        Rimfrost,
        RimfrostCsv,
        BitwardenJson,
        BitwardenCsv,
        Chrome,
        Firefox,
        Safari,
        KeePassXc,
        OnePassword,
        LastPass,
    ];
    Ok(Import {
        format: formats
            .into_iter()
            .find(|format| format.to_string() == reading.source)
            .unwrap_or(OtherCsv),
        items: reading.items.iter().map(Found::item).collect(),
        problems: reading.left_out.into_iter().map(problem).collect(),
        warnings: reading.cautions.into_iter().filter_map(warning).collect(),
        columns: reading.columns,
    })
}

/// Decodes by the byte-order mark, else by `label`, else by the look of the bytes.
#[deprecated(note = "use `text_of`")]
pub fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Text<'a>, ImportError> {
    import::text_of(bytes, label).map_err(error)
}

impl Import {
    /// Drops the items that the vault already has, and says how many.
    pub fn drop_duplicates<'a>(&mut self, existing: impl IntoIterator<Item = &'a Item>) -> usize {
        let mut reading =
            Reading { items: self.items.iter().map(Found::new).collect(), ..Reading::default() };
        let dropped = reading.drop_duplicates(existing);
        self.items = reading.items.iter().map(Found::item).collect();
        dropped
    }
}

fn error(refusal: Refusal) -> ImportError {
    match refusal {
        Refusal::TooLarge { .. } | Refusal::Memory => ImportError::TooLarge,
        Refusal::TooMany | Refusal::Bomb => ImportError::TooMany,
        Refusal::Empty => ImportError::Empty,
        Refusal::Age => ImportError::NeedsPassphrase,
        Refusal::NeedsPassword | Refusal::BitwardenAccount => ImportError::EncryptedBitwarden,
        Refusal::NeedsPasswordOrKeyFile | Refusal::OtherKeePass => ImportError::KeePassDatabase,
        Refusal::Pgp => ImportError::Pgp,
        Refusal::Workbook | Refusal::OtherArchive | Refusal::LeavesArchive => ImportError::Archive,
        Refusal::NotText | Refusal::OtherEncryption => ImportError::NotText,
        Refusal::UnknownEncoding => ImportError::UnknownEncoding,
        Refusal::BrokenJson { line, column } => ImportError::BrokenJson { line, column },
        Refusal::Newer => ImportError::Newer,
        _ => ImportError::Unrecognised,
    }
}

fn problem(LeftOut { place, reason }: LeftOut) -> Problem {
    let fault = match reason {
        Reason::TooLarge => Fault::TooLarge,
        Reason::TooDeep => Fault::TooDeep,
        Reason::Quote => Fault::Quote,
        Reason::TooManyCells => Fault::TooManyCells,
        Reason::OneCell => Fault::OneCell,
        Reason::AboveHeader => Fault::AboveHeader,
        Reason::Encoding => Fault::Encoding,
        Reason::Malformed => Fault::Malformed,
        Reason::Seed => Fault::Seed,
        Reason::Unlistable => Fault::Unlistable,
    };
    Problem { number: place.number, fault, in_table: place.unit == "row" }
}

fn warning(caution: Caution) -> Option<Warning> {
    Some(match caution {
        Caution::GuessedEncoding(name) => Warning::GuessedEncoding(name),
        Caution::NoHeader => Warning::NoHeader,
        Caution::NoPasswordColumn => Warning::NoPasswordColumn,
        Caution::SharedActivities(count) => Warning::SharedActivities(count),
        Caution::Entries { remark: Remark::Ampersand, first, count } => {
            Warning::Ampersands { first: first.number, rows: count }
        }
        _ => return None,
    })
}

/// Why nothing could be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[deprecated(note = "use `Refusal`")]
pub enum ImportError {
    #[error("the file is over 100 MB; export one folder at a time, without attachments")]
    TooLarge,
    #[error("the file holds more than an account can (1,000,000 items or 1 GiB); split it")]
    TooMany,
    #[error("the file is empty; export it again")]
    Empty,
    #[error("the file is encrypted with age; enter its passphrase")]
    NeedsPassphrase,
    #[error(
        "this Bitwarden export is encrypted; export again and choose \".json\", not \".json (Encrypted)\""
    )]
    EncryptedBitwarden,
    #[error(
        "this is an encrypted KeePass database; in KeePassXC, choose Database, Export, CSV File"
    )]
    KeePassDatabase,
    #[error("the file is encrypted with PGP; decrypt it, and import the CSV or JSON inside")]
    Pgp,
    #[error("this is an archive or a workbook (.zip, .1pux, .xlsx); unpack it, or export as CSV")]
    Archive,
    #[error("the file is not text, so it may be encrypted; export again as plain CSV or JSON")]
    NotText,
    #[error("the encoding is unknown; name one such as utf-8, windows-1252 or shift_jis")]
    UnknownEncoding,
    #[error("the JSON is broken at line {line}, column {column}; export it again")]
    BrokenJson { line: usize, column: usize },
    #[error("this export is from a newer Rimfrost; update this one")]
    Newer,
    #[error("the file is not CSV, nor JSON from Bitwarden or Rimfrost; export it as CSV")]
    Unrecognised,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated(note = "use `Reading::source`")]
pub enum Format {
    Rimfrost,
    RimfrostCsv,
    BitwardenJson,
    BitwardenCsv,
    Chrome,
    Firefox,
    Safari,
    KeePassXc,
    OnePassword,
    LastPass,
    OtherCsv,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rimfrost => "Rimfrost",
            Self::RimfrostCsv => "Rimfrost CSV",
            Self::BitwardenJson => "Bitwarden JSON",
            Self::BitwardenCsv => "Bitwarden CSV",
            Self::Chrome => "Chrome",
            Self::Firefox => "Firefox",
            Self::Safari => "Safari",
            Self::KeePassXc => "KeePassXC",
            Self::OnePassword => "1Password",
            Self::LastPass => "LastPass",
            Self::OtherCsv => "CSV",
        })
    }
}

/// A row or item that was left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[deprecated(note = "use `LeftOut`")]
pub struct Problem {
    /// From 1: the row as a spreadsheet numbers it, or the place in a JSON file's list.
    pub number: usize,
    pub fault: Fault,
    in_table: bool,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", if self.in_table { "row" } else { "item" }, self.number, self.fault)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[deprecated(note = "use `Reason`")]
pub enum Fault {
    #[error("is larger than an item can be (256 KiB); shorten its notes")]
    TooLarge,
    #[error("is nested more than 32 levels deep; flatten it")]
    TooDeep,
    #[error("has a quote that is not closed; close it, and double any quote inside a value")]
    Quote,
    #[error("has more cells than the header; put quotes around values that hold the separator")]
    TooManyCells,
    #[error("has only one cell; check its separators")]
    OneCell,
    #[error("stands above the column names; move it below them")]
    AboveHeader,
    #[error("has bytes that are not text in the file's encoding; save the file as UTF-8")]
    Encoding,
    #[error("is not a valid entry; export the file again")]
    Malformed,
    #[error("is a seed that does not open; import the seed's own backup file")]
    Seed,
    #[error("is a shared activity that the board would refuse; set its visibility to private")]
    Unlistable,
}

/// Something to tell the person before they confirm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[deprecated(note = "use `Caution`")]
pub enum Warning {
    #[error(
        "the file does not name its encoding and was read as {0}; if letters look wrong, choose another"
    )]
    GuessedEncoding(&'static str),
    #[error("no column names were recognised; say what each column holds")]
    NoHeader,
    #[error("no column is read as the password; if one holds it, say which")]
    NoPasswordColumn,
    #[error(
        "LastPass sometimes writes & as &amp;, which was kept as it is; check row {first} (rows affected: {rows})"
    )]
    Ampersands { first: usize, rows: usize },
    #[error(
        "activities that were shared ({0}) will be on this server's board again, for all members to see"
    )]
    SharedActivities(usize),
}
