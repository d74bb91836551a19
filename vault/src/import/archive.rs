//! Zip archives: finding the export in one, and the files that its items name. Nothing is ever
//! written to a disk.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use zip::ZipArchive;

use super::{Attachment, Caution, Job, MAX_WHOLE_BYTES, Refusal, read_text, size_limit};

pub const SIGNATURE: &[u8] = b"PK\x03\x04";
const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const MAX_MEMBERS: usize = 200_000;

/// What managers call the export in their archives. Without one, each table is read.
const MAIN_NAMES: [&str; 5] =
    ["export.data", "data.json", "data.1pif", "export.json", "index.json"];
const OTHER_ENDINGS: [&str; 3] = [".csv", ".json", ".1pif"];

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The files that nothing has claimed: their places in `zip`, by path.
    loose: BTreeMap<String, usize>,
    /// The folder that the export is in.
    base: String,
}

pub fn read<'a>(bytes: &'a [u8], job: &mut Job<'a>) -> Result<(), Refusal> {
    let mut archive = Archive::open(bytes)?;
    let exports = archive.take_exports()?;
    let is_one = exports.len() == 1;
    for (number, at) in (1..).zip(exports) {
        let text = archive.unpack(at)?;
        if text.len() > size_limit(&text) {
            return Err(Refusal::TooLarge { limit: size_limit(&text) });
        }
        job.place.file = if is_one { 0 } else { number };
        job.archive = Some(archive);
        let source = job.reading.source;
        match read_text(&text, job) {
            Err(Refusal::Empty) if !is_one => {}
            other => other?,
        }
        // A table of notes has too few columns to tell whose it is.
        if !source.is_empty() && job.reading.source == "CSV" {
            job.reading.source = source;
        }
        archive = job.archive.take().expect("it was put there above");
    }
    if !is_one {
        job.reading.columns.clear();
        job.reading.cautions.retain(|caution| *caution != Caution::NoPasswordColumn);
    }
    let loose = archive.loose.len();
    job.reading.cautions.extend((loose > 0).then_some(Caution::LooseFiles(loose)));
    Ok(())
}

/// The most that so many compressed bytes are believed to hold.
pub fn unpacked_limit(packed: usize) -> usize {
    packed.saturating_mul(100).saturating_add(200 << 20).min(MAX_WHOLE_BYTES)
}

impl<'a> Archive<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, Refusal> {
        // The library holds the whole directory, at several times its size.
        if bytes.windows(4).filter(|&mark| mark == DIRECTORY_ENTRY).nth(MAX_MEMBERS).is_some() {
            return Err(Refusal::Bomb);
        }
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|_| Refusal::Damaged)?;
        let (mut loose, mut total) = (BTreeMap::new(), 0_u64);
        for at in 0..zip.len() {
            let member = zip.by_index_raw(at).map_err(|_| Refusal::Damaged)?;
            let path = member.name().map_err(|_| Refusal::Damaged)?.replace('\\', "/");
            total = total.saturating_add(member.size());
            if path.starts_with('/')
                || path.get(1..3) == Some(":/")
                || path.split('/').any(|part| part == "..")
            {
                return Err(Refusal::LeavesArchive);
            } else if total > unpacked_limit(bytes.len()) as u64 {
                return Err(Refusal::Bomb);
            } else if member.encrypted() {
                return Err(Refusal::OtherEncryption);
            } else if !path.ends_with('/') && !is_litter(&path) {
                loose.insert(path, at);
            }
        }
        Ok(Self { zip, loose, base: String::new() })
    }

    fn take_exports(&mut self) -> Result<Vec<usize>, Refusal> {
        let paths = || self.loose.keys();
        let main = paths().filter(|path| MAIN_NAMES.contains(&file_name(path)));
        let main = main.min_by_key(|path| path.matches('/').count());
        let is_other =
            |path: &&String| OTHER_ENDINGS.iter().any(|end| path.to_lowercase().ends_with(end));
        let exports: Vec<_> = match main {
            _ if paths().any(|path| path == "[Content_Types].xml" || path == "mimetype") => {
                return Err(Refusal::Workbook);
            }
            Some(main) => vec![main.clone()],
            None if paths().any(|path| path.ends_with(".pgp")) => return Err(Refusal::Pgp),
            None => paths().filter(is_other).cloned().collect(),
        };
        let first = exports.first().ok_or(Refusal::OtherArchive)?;
        self.base = first[..first.len() - file_name(first).len()].into();
        Ok(exports.iter().filter_map(|path| self.loose.remove(path)).collect())
    }

    /// The files whose paths start so, beside the export. One that has a `name` is a single file.
    pub fn claim(&mut self, start: &str, name: Option<&str>) -> Result<Vec<Attachment>, Refusal> {
        let start = format!("{}{start}", self.base);
        let paths =
            self.loose.range(start.clone()..).take_while(|(path, _)| path.starts_with(&start));
        let paths = paths.take(if name.is_some() { 1 } else { usize::MAX });
        let found: Vec<_> = paths.map(|(path, &at)| (path.clone(), at)).collect();
        let claim = |(path, at): (String, usize)| {
            self.loose.remove(&path);
            let name = name.filter(|name| !name.is_empty()).unwrap_or(file_name(&path)).into();
            Ok(Attachment { name, content: Arc::new(self.unpack(at)?) })
        };
        found.into_iter().map(claim).collect()
    }

    fn unpack(&mut self, at: usize) -> Result<Vec<u8>, Refusal> {
        let mut member = self.zip.by_index(at).map_err(|error| match error {
            zip::result::ZipError::InvalidArchive(_) | zip::result::ZipError::Io(_) => {
                Refusal::Damaged
            }
            _ => Refusal::OtherArchive,
        })?;
        let (size, mut content) = (member.size(), Vec::new());
        content.try_reserve_exact(size as usize).map_err(|_| Refusal::Memory)?;
        member.by_ref().take(size).read_to_end(&mut content).map_err(|_| Refusal::Damaged)?;
        // The checksum is compared at the end, and the stated size is only a claim.
        match member.read(&mut [0]) {
            Ok(0) if content.len() as u64 == size => Ok(content),
            _ => Err(Refusal::Damaged),
        }
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_litter(path: &str) -> bool {
    path.starts_with("__MACOSX/") || matches!(file_name(path), ".DS_Store" | "export.attributes")
}
