//! `import`.

use std::path::Path;

use rimfrost_client::Log;
use rimfrost_vault::bundle::STORED;
use rimfrost_vault::import::{self, Caution, Found, Reading, Refusal, Settings};
use rimfrost_vault::item;

use super::bundle::{self, Contents};
use super::file::{Shown, upload_failure};
use crate::account::{Change, Vault};
use crate::args::Import;
use crate::context::Context;
use crate::failure::{Exit, Failure, Result, bad_input};
use crate::items;
use crate::machine::files;
use crate::secret::Wanted;
use crate::terminal::{self, Progress, count, escape};

/// A file can have a million bad rows, and nobody reads that many.
const LISTED_ROWS: usize = 1_000;
const PRINTED_AT_ONCE: usize = 10_000;

pub async fn import(context: &Context, args: &Import) -> Result<()> {
    let (mut reading, contents) = read(args)?;
    report(&reading);
    if reading.items.is_empty() && !reading.left_out.is_empty() {
        return Err(bad_input("no row could be read, so nothing was imported"));
    }
    if !args.dry_run && reading.cautions.contains(&Caution::NoHeader) {
        return Err(bad_input("nothing was imported: name the columns, as in --column 3=password"));
    }
    if !args.dry_run && reading.cautions.iter().any(|it| matches!(it, Caution::ByLayout(_))) {
        terminal::agree("Import it so? --dry-run shows what that gives.", false)?;
    }
    if args.no_files {
        reading.items.iter_mut().for_each(|found| found.files.clear());
    }

    let left_out = reading.left_out.len();
    let mut lacks_files = false;
    if args.dry_run && !context.has_login() {
        preview(&reading)?;
        terminal::tell("No account is signed in, so duplicates were not looked for.");
    } else {
        Vault::with_packed(context, async |vault, existing| {
            let duplicates = reading.drop_duplicates(existing.items());
            drop(existing);
            if duplicates > 0 {
                terminal::tell(format!(
                    "Skipped {} already in the vault.",
                    count(duplicates, "item")
                ));
            }
            if args.dry_run {
                return preview(&reading);
            }
            let (added, log) = (amount(&reading), vault.log(vault.space()).await?);
            let missing = contents.store(&log, &mut reading.items, !args.no_files).await?;
            if missing > 0 {
                lacks_files = true;
                terminal::warn(format!(
                    "it lacks {} that its items list: import the export as it was written",
                    count(missing, "file")
                ));
            }
            upload(&log, &mut reading.items).await?;
            vault.save(Change::Import(reading.items)).await?;
            terminal::print(&format!("Imported {added} from {}.", reading.source))
        })
        .await?;
    }
    match left_out {
        0 if lacks_files => {
            Err(Exit::Incomplete.because("every item was read, but not every attached file"))
        }
        0 => Ok(()),
        _ => Err(Exit::Incomplete.because(format!(
            "{} left out: mend the file and import it again, which adds only what is new",
            count(left_out, "row")
        ))),
    }
}

fn read(args: &Import) -> Result<(Reading, Contents)> {
    let path = if args.file == Path::new("-") { Path::new("/dev/stdin") } else { &args.file };
    let command = args.passphrase_command.as_deref();
    let password = Wanted::line(
        "the file's password",
        "The file's passphrase:",
        "--passphrase-command",
        command,
    );
    let (bytes, contents) = bundle::open(path, &password)?;

    let mut settings = Settings::default();
    settings.mapping = args.column.iter().copied().collect();
    settings.encoding.clone_from(&args.encoding);
    if let Some(key_file) = &args.key_file {
        let content = files::read_limited(key_file, import::MAX_BYTES);
        settings.key_file = Some(content.map_err(Exit::BadInput.cannot("read", key_file))?.into());
        settings.password = password.run_command()?;
    }
    let attempt = |settings: &Settings| {
        let _progress = Progress::start("Reading");
        import::open(&bytes, settings)
    };
    // A key file is tried alone before the person is asked for a password that there may not be.
    let reading = match attempt(&settings) {
        Err(
            Refusal::NeedsPassword
            | Refusal::NeedsPasswordOrKeyFile
            | Refusal::WrongPasswordOrKeyFile,
        ) if settings.password.is_none() => {
            settings.password = Some(password.ask()?);
            attempt(&settings)
        }
        other => other,
    };
    let refused = |refusal| {
        let is_denied = matches!(
            refusal,
            Refusal::WrongPassword
                | Refusal::WrongPasswordOrKeyFile
                | Refusal::WrongPasswordOrDamaged
        );
        if is_denied { Exit::Denied } else { Exit::BadInput }
            .because(format!("{}: {refusal}", escape::path(path)))
    };
    Ok((reading.map_err(refused)?, contents))
}

/// Gives each item its attachments. No item is stored until the server has them all.
async fn upload(log: &Log, items: &mut [Found]) -> Result<()> {
    for found in items.iter_mut().filter(|found| !found.files.is_empty()) {
        let (mut item, mut stored) = (found.item(), Vec::new());
        for file in std::mem::take(&mut found.files) {
            let mut source = Shown::new("Uploading", file.content.as_slice());
            stored.push(log.upload(&file.name, file.media_type(), &mut source).await.map_err(|error| {
                let Failure { exit, message } = upload_failure(error);
                let (name, title) = (escape::line(&file.name), escape::line(item::name(&item)));
                exit.because(format!(
                    "{message}\nThat is \"{name}\" of \"{title}\". Nothing was imported: --no-files imports all but the files."
                ))
            })?);
        }
        item.insert(STORED.to_owned(), serde_json::json!(stored));
        found.set(&item);
    }
    Ok(())
}

fn report(reading: &Reading) {
    for caution in &reading.cautions {
        terminal::warn(match caution {
            Caution::GuessedEncoding(_) => format!("{caution} with --encoding"),
            Caution::NoHeader | Caution::NoPasswordColumn | Caution::ByLayout(_) => {
                format!("{caution} with --column")
            }
            _ => caution.to_string(),
        });
    }
    reading.left_out.iter().take(LISTED_ROWS).for_each(terminal::warn);
    if let Some(more @ 1..) = reading.left_out.len().checked_sub(LISTED_ROWS) {
        terminal::warn(format!("and {more} more cannot be read"));
    }
}

fn preview(reading: &Reading) -> Result<()> {
    for some in reading.items.chunks(PRINTED_AT_ONCE) {
        terminal::print_table(
            &some.iter().map(|found| items::summary(&found.item())).collect::<Vec<_>>(),
        )?;
    }
    terminal::tell(format!(
        "Would import {} from {}. Nothing was stored.",
        amount(reading),
        reading.source
    ));
    Ok(())
}

fn amount(reading: &Reading) -> String {
    let items = count(reading.items.len(), "item");
    match reading.items.iter().map(|found| found.files.len()).sum() {
        0 => items,
        files => format!("{items} and {}", count(files, "file")),
    }
}
