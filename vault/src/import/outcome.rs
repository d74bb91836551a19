//! What an import has to say. None of it quotes the file.

use std::fmt;

/// Why nothing could be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    #[error("the file is larger than the limit of {} MB; export one folder at a time", limit / 1_000_000)]
    TooLarge { limit: usize },
    #[error("the file holds more than an account can (1,000,000 items or 1 GiB); split it")]
    TooMany,
    #[error("the file unpacks to far more than an export of its size would; export it again")]
    Bomb,
    #[error("the archive names a path outside itself, as no export does; export it again")]
    LeavesArchive,
    #[error("the file needs more memory than is free; close other programs, or split it")]
    Memory,
    #[error("the file is empty; export it again")]
    Empty,
    #[error("the file is encrypted with age; enter its passphrase")]
    Age,
    #[error("the file is encrypted; enter its password")]
    NeedsPassword,
    #[error("this KeePass database is encrypted; give its password, its key file, or both")]
    NeedsPasswordOrKeyFile,
    #[error("the password does not open this file; check its case and spaces")]
    WrongPassword,
    #[error(
        "the password or key file does not open this database; check both, and that it needs no hardware key"
    )]
    WrongPasswordOrKeyFile,
    #[error(
        "the password is wrong or the file is damaged, which this format cannot tell apart; check both"
    )]
    WrongPasswordOrDamaged,
    #[error("the file is damaged or cut short; use another copy, or export it again")]
    Damaged,
    #[error(
        "the file's key would take minutes or over 1 GiB to derive; lower that in its program, and save it again"
    )]
    TooCostly,
    #[error(
        "only its own account opens this Bitwarden export; export again as \"Password protected\" or plain .json"
    )]
    BitwardenAccount,
    #[error("Rimfrost cannot read this program's encryption; export again without it")]
    OtherEncryption,
    #[error(
        "Rimfrost reads KeePass databases of KDBX 3 and 4 alone; save it as one of those in KeePassXC"
    )]
    OtherKeePass,
    #[error(
        "the file is encrypted with PGP; export again without that, or import what `gpg --decrypt` gives"
    )]
    Pgp,
    #[error("Rimfrost cannot read a workbook; save its sheet as CSV")]
    Workbook,
    #[error("this archive is no export that Rimfrost can read; export as CSV")]
    OtherArchive,
    #[error("Rimfrost cannot read this file, which is not text; export as plain CSV or JSON")]
    NotText,
    #[error("Rimfrost reads no HTML, and no XML but that of KeePass 2; export as CSV")]
    OtherMarkup,
    #[error("this JSON is from no program that Rimfrost can read; export as CSV")]
    OtherJson,
    #[error(
        "Rimfrost cannot read this file, which is no table and no export that it knows; export as CSV"
    )]
    Unrecognised,
    #[error("the encoding is unknown; name one such as utf-8, windows-1252 or shift_jis")]
    UnknownEncoding,
    #[error("the JSON is broken at line {line}, column {column}; export it again")]
    BrokenJson { line: usize, column: usize },
    #[error("this export is from a newer Rimfrost; update this one")]
    Newer,
}

/// Where in a file an entry stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// From 1: a row as a spreadsheet numbers it, a line, or a place in a list.
    pub number: usize,
    /// `row`, `line` or `item`.
    pub unit: &'static str,
    /// From 1, in an archive with several lists; otherwise 0.
    pub file: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.unit, self.number)?;
        if self.file > 0 { write!(f, " of the archive's file {}", self.file) } else { Ok(()) }
    }
}

/// An entry that could not be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place} {reason}")]
#[non_exhaustive]
pub struct LeftOut {
    pub place: Place,
    pub reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Reason {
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
#[non_exhaustive]
pub enum Caution {
    #[error(
        "the file does not name its encoding and was read as {0}; if letters look wrong, choose another"
    )]
    GuessedEncoding(&'static str),
    #[error("no column names were recognised; say what each column holds")]
    NoHeader,
    #[error("no column is read as the password; if one holds it, say which")]
    NoPasswordColumn,
    #[error(
        "the file names no columns, and is laid out as {0}'s are; if it is another's, say what each column holds"
    )]
    ByLayout(&'static str),
    #[error(
        "activities that were shared ({0}) will be on this server's board again, for all members to see"
    )]
    SharedActivities(usize),
    #[error(
        "files in the archive that no item names ({0}) are not imported; add any that you need by hand"
    )]
    LooseFiles(usize),
    #[error("{first}{}: {remark}", and_more(*count - 1))]
    Entries { remark: Remark, first: Place, count: usize },
}

fn and_more(more: usize) -> String {
    if more > 0 { format!(" and {more} more") } else { String::new() }
}

/// What is worth knowing about an entry, though nothing in it is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Remark {
    #[error("passed over as a folder, a total, a heading or a program's own record")]
    NoItem,
    #[error("LastPass sometimes writes & as &amp;, which was kept as it is; check the values")]
    Ampersand,
    #[error(
        "a {{REF:…}} placeholder that the file cannot resolve was kept as it is; import the .kdbx file, or type the value"
    )]
    Reference,
    #[error(
        "the one-time secret is kept, but gives no codes here, being counter-based, of another scheme or mistyped; keep your authenticator for it"
    )]
    NoCodes,
    #[error("an attached file is not in this export; export with attachments, or add it by hand")]
    MissingFile,
    #[error("a passkey cannot be read, and is kept as custom fields; make a new one at its site")]
    Passkey,
}
