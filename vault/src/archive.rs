//! Encrypting an export under a passphrase, in the age format.

use std::io::{BufRead, Read};

use age::armor::ArmoredReader;
use age::{DecryptError, Decryptor, Encryptor, scrypt};
use zeroize::Zeroizing;

/// age's own default, 256 MiB. It is fixed, because the library would pick one by timing a machine
/// that may be slow or busy.
const WORK_FACTOR: u8 = 18;
/// 1 GiB, so that a file cannot ask for more memory than a device has.
const MAX_WORK_FACTOR: u8 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArchiveError {
    #[error("an encrypted export needs a passphrase; enter one")]
    NoPassphrase,
    #[error("the passphrase does not open this file; check its case and spaces")]
    WrongPassphrase,
    #[error("this file is encrypted to a key; open it with `age --decrypt` and import the result")]
    NeedsKey,
    #[error("this file needs over 1 GiB to open; use `age --decrypt` and import the result")]
    TooCostly,
    #[error("this encrypted file is damaged or cut short; use another copy")]
    Damaged,
}

/// Whether this is an age file, binary or armored.
pub fn is_encrypted(bytes: &[u8]) -> bool {
    bytes.starts_with(b"age-encryption.org/")
        || bytes.trim_ascii_start().starts_with(b"-----BEGIN AGE ENCRYPTED FILE-----")
}

pub fn encrypt(plain: &[u8], passphrase: &str) -> Result<Vec<u8>, ArchiveError> {
    let sealed = age::encrypt(&recipient(passphrase)?, plain);
    Ok(sealed.expect("one recipient, and writing to memory, cannot fail"))
}

pub fn decrypt(file: &[u8], passphrase: &str) -> Result<Zeroizing<Vec<u8>>, ArchiveError> {
    let mut plain = Zeroizing::new(Vec::with_capacity(file.len()));
    open(file, passphrase)?.read_to_end(&mut plain).map_err(|_| ArchiveError::Damaged)?;
    Ok(plain)
}

pub(crate) fn encryptor(passphrase: &str) -> Result<Encryptor, ArchiveError> {
    let recipient = recipient(passphrase)?;
    let encryptor = Encryptor::with_recipients([&recipient as &dyn age::Recipient].into_iter());
    Ok(encryptor.expect("one passphrase cannot fail"))
}

fn recipient(passphrase: &str) -> Result<scrypt::Recipient, ArchiveError> {
    if passphrase.is_empty() {
        return Err(ArchiveError::NoPassphrase);
    }
    let mut recipient = scrypt::Recipient::new(passphrase.into());
    recipient.set_work_factor(WORK_FACTOR);
    Ok(recipient)
}

/// Reading the result fails where the file is damaged or cut short.
pub(crate) fn open<R: BufRead>(
    mut file: R,
    passphrase: &str,
) -> Result<impl Read + use<R>, ArchiveError> {
    let start = file.fill_buf().map_err(|_| ArchiveError::Damaged)?;
    let blanks = start.len() - start.trim_ascii_start().len();
    file.consume(blanks);
    let decryptor =
        Decryptor::new_buffered(ArmoredReader::new(file)).map_err(|_| ArchiveError::Damaged)?;
    if !decryptor.is_scrypt() {
        return Err(ArchiveError::NeedsKey);
    }
    let mut identity = scrypt::Identity::new(passphrase.into());
    identity.set_max_work_factor(MAX_WORK_FACTOR);
    let identities = [&identity as &dyn age::Identity].into_iter();
    decryptor.decrypt(identities).map_err(|error| match error {
        DecryptError::DecryptionFailed | DecryptError::NoMatchingKeys => {
            ArchiveError::WrongPassphrase
        }
        DecryptError::ExcessiveWork { .. } => ArchiveError::TooCostly,
        _ => ArchiveError::Damaged,
    })
}
