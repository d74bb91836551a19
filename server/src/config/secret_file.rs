//! Secrets that are given as files. No message quotes one, nor a secret put where its path belongs.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use clap::builder::TypedValueParser;
use clap::error::ErrorKind;

use crate::Failure;
use crate::rules::SecretsKey;

const LONGEST: usize = 64 * 1024;

/// Reads the value of a `--…-file` flag: one line, from the file that it names.
#[derive(Clone)]
pub struct Contents;

impl TypedValueParser for Contents {
    type Value = String;

    fn parse_ref(
        &self,
        _: &clap::Command,
        flag: Option<&clap::Arg>,
        path: &OsStr,
    ) -> Result<String, clap::Error> {
        let flag = flag.and_then(clap::Arg::get_long).unwrap_or_default();
        let refuse = |why: &str| {
            let variable = flag.replace('-', "_").to_uppercase();
            let message = format!("--{flag} or RIMFROST_{variable}: {why}\n");
            clap::Error::raw(ErrorKind::ValueValidation, message)
        };
        let text = text(Path::new(path)).map_err(|failure| refuse(&failure.to_string()))?;
        match text.trim() {
            line if line.lines().count() == 1 => Ok(line.to_owned()),
            _ => Err(refuse(&format!("{} must hold the value, on one line", path.display()))),
        }
    }
}

pub fn secrets_key(path: &Path) -> Result<SecretsKey, Failure> {
    let advice = "a first key is made with `openssl rand -hex 32 > FILE`";
    let bytes =
        read(path).map_err(|why| Failure::new(format!("--secrets-key: {why}; {advice}")))?;
    // A key that is text stays the same key when an editor saves it in its own way.
    let text = decode(&bytes).filter(|text| text.trim().is_ascii());
    let material = text.as_ref().map_or(&*bytes, |text| text.trim().as_bytes());
    SecretsKey::new(material).ok_or_else(|| {
        Failure::new(format!("{} is too short for --secrets-key; {advice}", path.display()))
    })
}

pub fn text(path: &Path) -> Result<String, Failure> {
    decode(&read(path)?).ok_or_else(|| Failure::new(format!("{} is not text", path.display())))
}

fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LONGEST as u64).read_to_end(&mut bytes));
    match read {
        Ok(..LONGEST) => Ok(bytes),
        Ok(_) => Err(Failure::io("cannot read", path, &io::ErrorKind::FileTooLarge.into())),
        Err(_) if may_be_a_secret(&path.to_string_lossy()) => {
            Err(Failure::new("there is no such file; give a file's path, not the secret itself"))
        }
        Err(error) => Err(Failure::io("cannot read", path, &error)),
    }
}

/// A URL, or a name as long as a key.
fn may_be_a_secret(path: &str) -> bool {
    path.contains("://") || !Path::new(path).is_absolute() && path.len() >= 32
}

/// UTF-8, or the UTF-16 that Windows writes, without its byte-order mark.
fn decode(bytes: &[u8]) -> Option<String> {
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, []) = rest.as_chunks() else { return None };
        char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
    };
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8(rest.to_vec()).ok(),
    }
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn text_reads_the_same_however_it_was_saved(text in "\\PC{0,20}") {
            let marked = format!("\u{feff}{text}");
            let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
            let saved: [Vec<u8>; 4] =
                [text.clone().into(), marked.clone().into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)];
            for bytes in saved {
                assert_eq!(super::decode(&bytes).as_ref(), Some(&text));
            }
        }
    }
}
