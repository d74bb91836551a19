//! `file add`, `list`, `get` and `rm`.

mod bar;
mod fetch;

use std::fs;
use std::path::Path;

use data_encoding::HEXLOWER;
use rimfrost_client::wire::Code;
use rimfrost_client::{Attachment, Error, FileSource};
use rimfrost_shared::file::Size;
use serde_json::{Value, json};

pub use self::bar::{Bar, Shown};
use super::destination::Destination;
use crate::account::Vault;
use crate::args::{AddFile, File, NamedFile, Output};
use crate::context::Context;
use crate::failure::{Exit, Failure, Result, bad_input};
use crate::items::{Entry, Match, SHORT_ID};
use crate::terminal::{self, escape};

pub async fn file(context: &Context, command: &File) -> Result<()> {
    match command {
        File::Add(args) => add(context, args).await,
        File::List { item, json } => list(context, item, *json).await,
        File::Get { file, to } => get(context, file, to).await,
        File::Rm { file, yes } => remove(context, file, *yes).await,
    }
}

/// What may be shown of an item's files, which is not their keys.
pub fn described(entry: &Entry) -> Vec<Value> {
    let describe = |file: &Attachment| json!({ "id": hex_id(file), "name": file.name, "type": file.media_type, "size": file.size });
    Attachment::all_in(&entry.item).iter().map(describe).collect()
}

/// The usual advice on a full account is about edits that wait, and here none does.
pub fn upload_failure(error: Error) -> Failure {
    match error {
        Error::Refused { code: Code::AccountFull, detail } => Exit::Failed.because(detail),
        Error::Refused { code: Code::TooLarge, detail } => bad_input(detail),
        error => error.into(),
    }
}

async fn add(context: &Context, args: &AddFile) -> Result<()> {
    let source = open(&args.path)?;
    let own_name = args.path.file_name().unwrap_or_default().to_string_lossy();
    let name = args.name.as_deref().unwrap_or(&own_name);
    Vault::with(context, async |vault| {
        let entry = vault.find("file_add", &args.item, Match::Exact).await?;
        let added = async {
            let mut replaced = Attachment::all_in(&entry.item);
            replaced.retain(|file| file.name == name);
            if !replaced.is_empty() && !args.force {
                let name = escape::line(name);
                return Err(bad_input(format!(
                    "the item has a file \"{name}\": give this one a --name, or add --force to replace it"
                )));
            }
            let log = vault.log(vault.space_of(&entry)).await?;
            let mut source = Shown::new("Uploading", source);
            let file = log.add_file(entry.id, name, media_type(name), &mut source).await.map_err(upload_failure)?;
            drop(source);
            for old in replaced {
                log.remove_file(entry.id, old.id).await?;
            }
            vault.send(&log, &[entry.id]).await.and(Ok(file))
        };
        let file = vault.audited("file_add", entry.name(), added.await)?;
        terminal::tell(format!("Added {} to \"{}\".", quoted(&file), escape::line(entry.name())));
        Ok(())
    })
    .await
}

async fn list(context: &Context, item: &str, json: bool) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("file_list", item, Match::Loose).await?;
        if json {
            return terminal::print_json(&described(&entry).into());
        }
        let files = Attachment::all_in(&entry.item);
        if files.is_empty() {
            terminal::hint("It has no files: `rimfrost file add` adds one.");
        }
        terminal::print_table(&files.iter().map(row).collect::<Vec<_>>())
    })
    .await
}

async fn get(context: &Context, named: &NamedFile, to: &Output) -> Result<()> {
    let destination = Destination::check(&to.output, to.force)?;
    Vault::with(context, async |vault| {
        let entry = vault.find("file_get", &named.item, Match::Loose).await?;
        let fetched = async {
            let file = find(&entry, &named.name)?;
            let log = vault.log(vault.space_of(&entry)).await?;
            fetch::fetch(&log, &file, &destination).await.and(Ok(file))
        };
        let file = vault.audited("file_get", entry.name(), fetched.await)?;
        terminal::hint(format!("Wrote {} to {destination}.", quoted(&file)));
        Ok(())
    })
    .await
}

async fn remove(context: &Context, named: &NamedFile, yes: bool) -> Result<()> {
    Vault::with(context, async |vault| {
        let entry = vault.find("file_rm", &named.item, Match::Exact).await?;
        let removed = async {
            let file = find(&entry, &named.name)?;
            terminal::agree(&format!("Remove {} for good?", quoted(&file)), yes)?;
            let log = vault.log(vault.space_of(&entry)).await?;
            log.remove_file(entry.id, file.id).await?;
            vault.send(&log, &[entry.id]).await.and(Ok(file))
        };
        let file = vault.audited("file_rm", entry.name(), removed.await)?;
        terminal::tell(format!("Removed {}.", quoted(&file)));
        Ok(())
    })
    .await
}

/// Asks what it is first, since opening a pipe would wait for a writer.
fn open(path: &Path) -> Result<FileSource> {
    let cannot = Exit::BadInput.cannot("read", path);
    if path == Path::new("-") || !path.metadata().map_err(&cannot)?.is_file() {
        return Err(bad_input(format!(
            "{} is not a plain file: save it as one first, or pack a folder with tar",
            escape::path(path)
        )));
    }
    fs::File::open(path).and_then(FileSource::new).map_err(cannot)
}

fn find(entry: &Entry, name: &str) -> Result<Attachment> {
    let files = Attachment::all_in(&entry.item);
    let table =
        |files: &[Attachment]| terminal::table(&Vec::from_iter(files.iter().map(row)), true);
    let tests: [&dyn Fn(&&Attachment) -> bool; 3] = [
        &|file| name.len() >= SHORT_ID && hex_id(file).starts_with(name),
        &|file| file.name == name,
        &|file| file.name.to_lowercase() == name.to_lowercase(),
    ];
    let mut matches = tests.iter().map(|test| Vec::from_iter(files.iter().filter(test).cloned()));
    let (name, item) = (escape::line(name), escape::line(entry.name()));
    match matches.find(|found| !found.is_empty()).as_deref() {
        Some([file]) => Ok(file.clone()),
        Some(several) => Err(Exit::Ambiguous
            .because(format!("several files are \"{name}\": use an id\n{}", table(several)))),
        None if files.is_empty() => Err(Exit::NotFound.because(format!("\"{item}\" has no files"))),
        None => Err(Exit::NotFound
            .because(format!("\"{item}\" has no file \"{name}\", only:\n{}", table(&files)))),
    }
}

/// Id, size and name. A program gets the size in bytes.
fn row(file: &Attachment) -> [String; 3] {
    let size =
        if terminal::is_watched() { Size(file.size).to_string() } else { file.size.to_string() };
    [hex_id(file)[..SHORT_ID].to_owned(), size, file.name.clone()]
}

fn hex_id(file: &Attachment) -> String {
    HEXLOWER.encode(&file.id.0)
}

fn quoted(file: &Attachment) -> String {
    format!("\"{}\" ({})", escape::line(&file.name), Size(file.size))
}

/// Only a hint, for the types that the app treats apart.
fn media_type(name: &str) -> &'static str {
    match &*name.rsplit_once('.').unwrap_or_default().1.to_ascii_lowercase() {
        "avif" => "image/avif",
        "gif" => "image/gif",
        "jpeg" | "jpg" => "image/jpeg",
        "png" => "image/png",
        "webp" => "image/webp",
        "pdf" => "application/pdf",
        "txt" => "text/plain",
        _ => "",
    }
}
