//! The items' files in an encrypted export, on their way out and back in.

use std::collections::{HashMap, HashSet};
use std::io::{self, Cursor, Read};
use std::path::Path;

use rimfrost_client::platform::async_trait;
use rimfrost_client::{Attachment, Error, Log, Source};
use rimfrost_vault::archive::{self, ArchiveError};
use rimfrost_vault::bundle::{self, Listed, Part, Reader, Writer};
use rimfrost_vault::import::{self, Found, Refusal};
use rimfrost_vault::{export, item};

use super::destination::{Destination, Unfinished};
use super::file::{Bar, Shown, upload_failure};
use crate::account::Vault;
use crate::context::now;
use crate::failure::{Exit, Failure, Result, bad_input};
use crate::items::Packed;
use crate::secret::Wanted;
use crate::terminal::{Progress, escape};

/// What follows the items in a file that is being imported.
pub struct Contents {
    reader: Reader,
    /// The file that is being read, and what is left of its latest piece.
    piece: Option<(String, Cursor<Vec<u8>>)>,
}

/// One file of the [`Contents`].
struct Embedded<'a> {
    contents: &'a mut Contents,
    file: &'a Listed,
    offset: u64,
}

/// Writes the encrypted export. No file of that name appears unless all of it is written.
pub async fn export(
    vault: &Vault<'_>,
    all: &Packed,
    destination: &Destination,
    passphrase: &str,
    with_files: bool,
) -> Result<()> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let items = all.items().map(|mut item| {
        let own = if with_files { Attachment::all_in(&item) } else { Vec::new() };
        bundle::list(&mut item, &own.iter().map(listed).collect::<Vec<_>>());
        let new = own.into_iter().filter(|file| seen.insert(file.id));
        files.extend(new.map(|file| (file, item::name(&item).to_owned())));
        item
    });
    let cannot = |error| Exit::Storage.because(format!("cannot write {destination}: {error}"));
    let progress = Progress::start("Encrypting");
    let out = destination.begin().map_err(cannot)?;
    let mut writer =
        Writer::new(out, passphrase, &export::json_of(items, now())).map_err(cannot)?;
    drop(progress);

    let log = vault.log(vault.space()).await?;
    let mut bar = Bar::start("Adding files", files.iter().map(|(file, _)| file.size).sum());
    let mut done = 0;
    for (file, title) in &files {
        let blame = |error: Error| {
            let Failure { exit, message } = error.into();
            let (name, title) = (escape::line(&file.name), escape::line(title));
            exit.because(format!(
                "{message}\nThat is \"{name}\" of \"{title}\". --no-files exports all but the files."
            ))
        };
        let (mut download, id) = (log.download(file).await.map_err(blame)?, file.id.to_string());
        while let Some(bytes) = download.next().await.map_err(blame)? {
            writer.write(&id, bytes).map_err(cannot)?;
            done += bytes.len() as u64;
            bar.show(done);
        }
    }
    writer.finish().and_then(Unfinished::finish).map_err(cannot)
}

/// Reads a file to import, decrypted if need be, as far as any files that an export of ours holds.
pub fn open(path: &Path, passphrase: &Wanted<'_>) -> Result<(Vec<u8>, Contents)> {
    let (cannot, mut start) = (Exit::BadInput.cannot("read", path), Vec::new());
    let mut file = std::fs::File::open(path).map_err(&cannot)?;
    Read::take(&mut file, 1024).read_to_end(&mut start).map_err(&cannot)?;
    let size = file.metadata().map_or(0, |metadata| metadata.len() as usize);
    let (is_encrypted, input) = (archive::is_encrypted(&start), Cursor::new(start).chain(file));
    let reader = if is_encrypted {
        let passphrase = passphrase.ask()?;
        let _progress = Progress::start("Decrypting");
        Reader::encrypted(input, &passphrase).map_err(refusal)?
    } else {
        Reader::plain(input)
    };

    let (mut text, mut contents) = (Vec::new(), Contents { reader, piece: None });
    while let Some(more) = contents.advance().map_err(refusal)? {
        let limit = import::size_limit(if text.is_empty() { &more } else { &text });
        let unreadable = |why: Refusal| cannot(io::Error::other(why));
        if text.len() + more.len() > limit {
            return Err(unreadable(Refusal::TooLarge { limit }));
        }
        // In one piece where its size is known, since growing takes three times the room.
        let rest = if text.is_empty() && !is_encrypted { size.min(limit) } else { 0 };
        text.try_reserve(rest.max(more.len())).map_err(|_| unreadable(Refusal::Memory))?;
        text.extend(more);
    }
    Ok((text, contents))
}

impl Contents {
    /// Uploads the files that `items` list, and gives each item its own. Returns how many of them
    /// the export does not hold.
    pub async fn store(
        mut self,
        log: &Log,
        items: &mut [Found],
        with_files: bool,
    ) -> Result<usize> {
        let mut lists = Vec::new();
        for found in items {
            let mut item = found.item();
            let list = bundle::take_listed(&mut item);
            if !list.is_empty() {
                found.set(&item);
                lists.extend(with_files.then_some((found, list)));
            }
        }
        let (items, lists): (Vec<_>, Vec<_>) = lists.into_iter().unzip();
        let mut wanted: HashMap<_, _> = lists.iter().flatten().map(|it| (&*it.id, it)).collect();
        let mut stored = HashMap::new();
        while let Some((id, _)) = self.piece.as_ref().filter(|_| !wanted.is_empty()) {
            let Some(file) = wanted.remove(id.as_str()) else {
                self.advance().map_err(refusal)?;
                continue;
            };
            let mut source =
                Shown::new("Uploading", Embedded { contents: &mut self, file, offset: 0 });
            let uploaded = log.upload(&file.name, &file.media_type, &mut source).await;
            stored.insert(&file.id, uploaded.map_err(upload_failure)?);
            drop(source);
            if self.fill(&file.id, &mut [0]).map_err(refusal)? {
                return Err(refusal(ArchiveError::Damaged));
            }
        }
        for (found, list) in items.into_iter().zip(&lists) {
            let files: Vec<_> = list.iter().filter_map(|file| stored.get(&file.id)).collect();
            if !files.is_empty() {
                let mut item = found.item();
                item.insert(bundle::STORED.to_owned(), serde_json::json!(files));
                found.set(&item);
            }
        }
        Ok(wanted.len())
    }

    /// Reads the next part, and returns it if it is text.
    fn advance(&mut self) -> Result<Option<Vec<u8>>, ArchiveError> {
        self.piece = match self.reader.next_part()? {
            Some(Part::Text(text)) => return Ok(Some(text)),
            Some(Part::Piece { id, bytes }) => Some((id, Cursor::new(bytes))),
            None => None,
        };
        Ok(None)
    }

    /// Tells whether the file `id` had enough left.
    fn fill(&mut self, id: &str, mut into: &mut [u8]) -> Result<bool, ArchiveError> {
        while !into.is_empty() {
            let Some((_, piece)) = self.piece.as_mut().filter(|(of, _)| of == id) else {
                return Ok(false);
            };
            match piece.read(into).unwrap_or(0) {
                0 => drop(self.advance()?),
                length => into = &mut into[length..],
            }
        }
        Ok(true)
    }
}

#[async_trait]
impl Source for Embedded<'_> {
    fn size(&self) -> u64 {
        self.file.size
    }

    async fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<(), Error> {
        let why = if offset != self.offset {
            "the server lost track of an upload; import the file again".to_owned()
        } else if self.contents.fill(&self.file.id, into) == Ok(true) {
            self.offset += into.len() as u64;
            return Ok(());
        } else {
            ArchiveError::Damaged.to_string()
        };
        Err(Error::InvalidInput(why))
    }
}

fn listed(file: &Attachment) -> Listed {
    let Attachment { id, name, media_type, size, .. } = file.clone();
    Listed { id: id.to_string(), name, media_type, size }
}

fn refusal(error: ArchiveError) -> Failure {
    match error {
        ArchiveError::WrongPassphrase => Exit::Denied.because(error),
        _ => bad_input(error),
    }
}
