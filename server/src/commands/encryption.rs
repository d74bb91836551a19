//! An encrypted backup is a plain one inside an ordinary age file, which `age -d` opens too.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use age::{DecryptError, Decryptor, EncryptError, Encryptor, IdentityFile, Recipient, pq, x25519};
use age_core::format::{FileKey, Stanza};

use crate::Failure;
use crate::config::secret_file;

/// An empty stanza with this tag tells a backup from any other age file, without its key.
const MARK: &str = "rimfrost-backup";

/// Public keys, each of which can open the backup alone.
struct Recipients(Vec<Box<dyn Recipient>>);

impl Recipient for Recipients {
    fn wrap_file_key(&self, key: &FileKey) -> Result<(Vec<Stanza>, HashSet<String>), EncryptError> {
        let (mut stanzas, mut agreed) = (Vec::new(), None);
        for recipient in &self.0 {
            let (wrapped, r_labels) = recipient.wrap_file_key(key)?;
            let l_labels = agreed.get_or_insert_with(|| r_labels.clone()).clone();
            if l_labels != r_labels {
                return Err(EncryptError::IncompatibleRecipients { l_labels, r_labels });
            }
            stanzas.extend(wrapped);
        }
        stanzas.push(Stanza { tag: MARK.to_owned(), args: Vec::new(), body: Vec::new() });
        Ok((stanzas, agreed.unwrap_or_default()))
    }
}

/// No message quotes a key, since a secret one is easily given in its place.
pub fn encryptor(keys: &[String]) -> Result<Encryptor, Failure> {
    let parse = |key: &str| -> Option<Box<dyn Recipient>> {
        #[allow(deprecated, reason = "it is the only kind of key that most installed `age` make")]
        match key.parse::<x25519::Recipient>() {
            Ok(key) => Some(Box::new(key)),
            Err(_) => Some(Box::new(key.parse::<pq::Recipient>().ok()?)),
        }
    };
    let recipients = keys.iter().map(|key| parse(key.trim())).collect::<Option<_>>();
    let recipients = Recipients(recipients.ok_or_else(|| {
        Failure::new("--recipient takes a public key, age1…; `age-keygen -y KEY_FILE` prints it")
    })?);
    Encryptor::with_recipients([&recipients as &dyn Recipient].into_iter())
        .map_err(|error| Failure::new(format!("cannot encrypt to those keys: {error}")))
}

pub fn encrypt(encryptor: Encryptor, plain: &Path, into: impl Write) -> io::Result<()> {
    let mut sealed = encryptor.wrap_output(into)?;
    io::copy(&mut File::open(plain)?, &mut sealed)?;
    sealed.finish()?.flush()
}

pub fn is_encrypted(file: &Path) -> bool {
    const START: [u8; 19] = *b"age-encryption.org/";
    let mut start = [0; START.len()];
    File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == START
}

pub fn is_encrypted_backup(file: &Path) -> bool {
    is_encrypted(file)
        && header(file).is_ok_and(|header| header.has_recipient_stanza_tag(MARK) == Some(true))
}

/// The plain backup. Reading it fails where the file is damaged or cut short.
pub fn decrypt(file: &Path, identity: &Path) -> Result<impl Read + use<>, Failure> {
    let keys = secret_file::text(identity)?.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let keys = IdentityFile::from_buffer(keys.as_bytes()).ok();
    let keys = keys.and_then(|keys| keys.into_identities().ok()).filter(|keys| !keys.is_empty());
    let (backup, identity) = (file.display(), identity.display());
    let keys = keys.ok_or_else(|| {
        Failure::new(format!("{identity} is not a secret key as `age-keygen` writes one"))
    })?;
    let opened = header(file).and_then(|file| file.decrypt(keys.iter().map(|key| &**key as _)));
    opened.map_err(|error| match error {
        DecryptError::NoMatchingKeys => {
            Failure::new(format!("{backup} is not encrypted to the key in {identity}; try another"))
        }
        error => Failure::new(format!("{backup} is damaged ({error}); use another backup")),
    })
}

fn header(file: &Path) -> Result<Decryptor<BufReader<File>>, DecryptError> {
    Decryptor::new_buffered(BufReader::new(File::open(file)?))
}
