//! Reading the exports of other password managers, and Rimfrost's own.
//!
//! [`open`] tells containers apart: a KeePass database, a zip `archive`, `json`, or a `table`. What is
//! particular to one manager is a module of `formats`, which says by what evidence its files are
//! known, and turns each entry into a `draft`. The `job` checks and counts those.

pub(crate) mod archive;
mod decode;
pub(crate) mod draft;
mod duplicates;
pub(crate) mod formats;
mod job;
pub(crate) mod json;
mod outcome;
mod reading;
pub(crate) mod table;
pub(crate) mod unseal;

use std::collections::BTreeMap;

pub use decode::{Text, text_of};
use job::Job;
pub use outcome::{Caution, LeftOut, Place, Reason, Refusal, Remark};
pub use reading::{Attachment, Found, Reading};
use rimfrost_shared::limits::{ACCOUNT_RECORDS, ITEM_BYTES};
pub use table::{Column, Role};
use zeroize::Zeroizing;

use crate::Password;
#[allow(deprecated)]
pub use crate::compat::import::{
    Fault, Format, Import, ImportError, Options, Problem, Warning, decode, read,
};

/// The largest table or list of links that is read.
pub const MAX_BYTES: usize = 100_000_000;

/// The largest of the formats that hold files or a whole account, and the most that one unpacks to.
pub const MAX_WHOLE_BYTES: usize = 2_000_000_000;

/// A row this long cannot fit in an item however it is escaped, so it is refused unread.
const MAX_ROW_BYTES: usize = 8 * ITEM_BYTES;

pub(crate) const MAX_ROWS: usize = ACCOUNT_RECORDS as usize;

/// What opens a file, and the person's corrections to what was detected.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Roles, by position in [`Reading::columns`].
    pub mapping: BTreeMap<usize, Role>,
    /// A label such as `windows-1251`.
    pub encoding: Option<String>,
    pub password: Option<Password>,
    /// For a KeePass database.
    pub key_file: Option<Zeroizing<Vec<u8>>>,
}

/// How large a file that starts with these bytes may be. Check it before loading one.
pub fn size_limit(start: &[u8]) -> usize {
    let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start);
    let own_csv = crate::export::CSV_HEADER.join(",");
    let signs = [archive::SIGNATURE, crate::kdbx::SIGNATURE, b"{", b"<?xml", own_csv.as_bytes()];
    let is_whole = signs.iter().any(|sign| start.starts_with(sign));
    if is_whole || crate::archive::is_encrypted(start) { MAX_WHOLE_BYTES } else { MAX_BYTES }
}

/// Reads a file of any supported format. An age file goes through [`crate::archive`] first.
///
/// Try it without a password: a file that needs one says so.
pub fn open(bytes: &[u8], settings: &Settings) -> Result<Reading, Refusal> {
    let limit = size_limit(bytes);
    if bytes.len() > limit {
        return Err(Refusal::TooLarge { limit });
    }
    let mut job = Job::new(settings);
    if bytes.starts_with(archive::SIGNATURE) {
        archive::read(bytes, &mut job)?;
    } else if bytes.starts_with(crate::kdbx::SIGNATURE) {
        formats::keepass::read_database(bytes, &mut job)?;
    } else if formats::andotp::is_sealed(bytes) {
        formats::andotp::read_sealed(bytes, &mut job)?;
    } else {
        read_text(bytes, &mut job)?;
    }
    Ok(job.finish())
}

fn read_text(bytes: &[u8], job: &mut Job) -> Result<(), Refusal> {
    let decoded = text_of(bytes, job.settings.encoding.as_deref())?;
    job.begin(&decoded);
    let text = &*decoded.text;
    if formats::one_password_pif::fits(text) {
        formats::one_password_pif::read(text, job)
    } else if let Some(json) = json::find(text) {
        json::read(json, job)
    } else if is_markup(text) {
        formats::keepass::read_xml(text, job)
    } else if formats::otpauth::fits(text) {
        formats::otpauth::read(text, job)
    } else {
        table::read(text, job)
    }
}

fn is_markup(text: &str) -> bool {
    text.trim_start().starts_with("<?xml")
        || (text.trim_start().starts_with('<') && text.trim_end().ends_with('>'))
}
