//! The files in a backup. Each part is its log's key (8 bytes), the file's id (16), the chunk's
//! index or all ones for the hashes (4), a length (4), and that many bytes.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use axum::body::Bytes;
use rimfrost_shared::FileId;
use rimfrost_shared::file::SEALED_CHUNK_BYTES;

use crate::Failure;
use crate::store::Store;
use crate::store::shelf::survey::Survey;
use crate::store::shelf::{Part, Shelf};
use crate::store::tables::{LogKey, Place};

const HASHES: u32 = u32::MAX;

/// Appends the files that `store` has now, which are those of a snapshot just taken and some newer.
pub async fn append(store: &Store, shelf: &Shelf, draft: &Path) -> Result<Survey, Failure> {
    let cannot = |error| Failure::io("cannot write the backup", draft, &error);
    let mut file = BufWriter::new(File::options().append(true).open(draft).map_err(cannot)?);
    let add = async |place: Place, part, bytes: Bytes| {
        let index = if let Part::Chunk(index) = part { index } else { HASHES };
        let (log, length) = (place.log.0.to_be_bytes(), (bytes.len() as u32).to_be_bytes());
        let fields = [&log[..], &place.id.0, &index.to_be_bytes(), &length, &bytes];
        fields.into_iter().try_for_each(|field| file.write_all(field)).map_err(cannot)
    };
    let survey = shelf.survey(store, add).await?;
    file.flush().map_err(cannot).and(Ok(survey))
}

/// Puts back every part that the shelf lacks, of the files that `store` lists.
pub async fn restore(
    backup: &Path,
    section: Range<u64>,
    store: &Store,
    shelf: &Shelf,
) -> Result<(), Failure> {
    let cannot = |error| Failure::io("cannot read the backup", backup, &error);
    let mut file = File::open(backup).map_err(cannot)?;
    file.seek(SeekFrom::Start(section.start)).map_err(cannot)?;
    let mut parts = BufReader::new(file.take(section.end - section.start));
    while !parts.fill_buf().map_err(cannot)?.is_empty() {
        let (place, part, bytes) = read_part(&mut parts).map_err(cannot)?;
        let listed = store.read().await?.file(place).await?;
        if listed.is_some_and(|file| file.is_whole()) {
            shelf.mend(place, part, bytes.into()).await?;
        }
    }
    Ok(())
}

fn read_part(from: &mut impl Read) -> io::Result<(Place, Part, Vec<u8>)> {
    let (mut log, mut id, mut index, mut length) = ([0; 8], [0; 16], [0; 4], [0; 4]);
    for field in [&mut log[..], &mut id, &mut index, &mut length] {
        from.read_exact(field)?;
    }
    let [index, length] = [index, length].map(u32::from_be_bytes);
    if length as usize > SEALED_CHUNK_BYTES {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut bytes = vec![0; length as usize];
    from.read_exact(&mut bytes)?;
    let part = if index == HASHES { Part::Hashes } else { Part::Chunk(index) };
    Ok((Place { log: LogKey(i64::from_be_bytes(log)), id: FileId(id) }, part, bytes))
}
