//! From a file's bytes to its text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::Refusal;
use crate::archive;

/// A file's text.
pub struct Text<'a> {
    pub text: Cow<'a, str>,
    /// The encoding's name, when nothing in the file settles it.
    pub guessed: Option<&'static str>,
    pub(super) lossy: bool,
}

impl Text<'_> {
    /// Whether this part of the text stands for bytes that could not be decoded.
    pub fn is_damaged(&self, part: &str) -> bool {
        self.lossy && part.contains(char::REPLACEMENT_CHARACTER)
    }
}

/// Decodes by the byte-order mark, else by `label`, else by the look of the bytes.
pub fn text_of<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Text<'a>, Refusal> {
    refuse_other_files(bytes)?;
    let named = label.map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    let named = named.map(|known| known.ok_or(Refusal::UnknownEncoding)).transpose()?;
    let text = utf32(bytes).unwrap_or_else(|| {
        let settled = named.or_else(|| unicode_form(bytes));
        let encoding = settled.unwrap_or_else(|| guess(bytes));
        // A byte-order mark overrides the encoding, and is removed.
        let (text, _, lossy) = encoding.decode(bytes);
        Text { text, lossy, guessed: settled.is_none().then(|| encoding.name()) }
    });

    let start = || text.text.chars().take(1024);
    let controls = start().filter(|c| c.is_ascii_control() && !c.is_whitespace()).count();
    if text.text.trim().is_empty() {
        Err(Refusal::Empty)
    } else if controls * 20 > start().count() && Encoding::for_bom(bytes).is_none() {
        Err(Refusal::NotText)
    } else {
        Ok(text)
    }
}

fn refuse_other_files(bytes: &[u8]) -> Result<(), Refusal> {
    let signatures: [(&[u8], _); 9] = [
        (b"\x03\xd9\xa2\x9a", Refusal::OtherKeePass),
        (b"PK\x03\x04", Refusal::OtherArchive),
        (b"PK\x05\x06", Refusal::Empty),
        (b"\x1f\x8b", Refusal::OtherArchive),
        (b"\xd0\xcf\x11\xe0", Refusal::Workbook),
        (b"-----BEGIN PGP", Refusal::Pgp),
        (b"\x8c\x0d\x04", Refusal::Pgp),
        (b"%PDF-", Refusal::NotText),
        (b"SQLite format 3", Refusal::NotText),
    ];
    if archive::is_encrypted(bytes) {
        return Err(Refusal::Age);
    }
    let other = signatures.into_iter().find(|(start, _)| bytes.starts_with(start));
    other.map_or(Ok(()), |(_, error)| Err(error))
}

fn unicode_form(bytes: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => Some(encoding),
        (_, [1..=255, 0, _, 0, ..]) => Some(UTF_16LE),
        (_, [0, 1..=255, 0, _, ..]) => Some(UTF_16BE),
        _ => {
            // A stray byte in a UTF-8 file spoils its own row, not every accent in the others.
            let (mut good, mut bad) = (0, 0);
            for chunk in bytes.utf8_chunks() {
                good += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
                bad += chunk.invalid().len();
            }
            (good >= bad).then_some(UTF_8)
        }
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(100);
    let end = bytes.len().min(start + (1 << 20));
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// PowerShell can write UTF-32, which `encoding_rs` leaves out.
fn utf32(bytes: &[u8]) -> Option<Text<'static>> {
    let (units, rest) = bytes.as_chunks::<4>();
    let (mark, units) = units.split_first()?;
    let number =
        [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|n| n(*mark) == 0xfeff)?;
    let chars = units.iter().map(|unit| char::from_u32(number(*unit)));
    let lossy = !rest.is_empty() || chars.clone().any(|c| c.is_none());
    let chars = chars.chain(rest.first().map(|_| None));
    let text = chars.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    Some(Text { text, lossy, guessed: None })
}
