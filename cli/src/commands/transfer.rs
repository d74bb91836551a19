//! `import` and `export`.

use std::path::Path;

use rimfrost_vault::export;
use rimfrost_vault::import::{self, Import, Options, Warning};

use super::bundle::{self, Contents};
use super::destination::Destination;
use crate::account::{Change, Vault};
use crate::args::{self, Export, Format};
use crate::context::{Context, now};
use crate::failure::{Exit, Result, bad_input};
use crate::items;
use crate::secret::Wanted;
use crate::terminal::{self, Progress, count, escape};

pub async fn import(context: &Context, args: &args::Import) -> Result<()> {
    let (mut import, contents) = read(args)?;
    let mut missing_files = 0;
    report(&import);
    if import.items.is_empty() && !import.problems.is_empty() {
        return Err(bad_input("no row could be read, so nothing was imported"));
    }
    if !args.dry_run && import.warnings.contains(&Warning::NoHeader) {
        return Err(bad_input("nothing was imported: name the columns, as in --column 3=password"));
    }

    let (format, left_out) = (import.format, import.problems.len());
    if args.dry_run && !context.has_login() {
        preview(&import)?;
        terminal::tell("No account is signed in, so duplicates were not looked for.");
    } else {
        Vault::with(context, async |vault| {
            let duplicates = import.drop_duplicates(vault.items());
            if duplicates > 0 {
                terminal::tell(format!(
                    "Skipped {} already in the vault.",
                    count(duplicates, "item")
                ));
            }
            if args.dry_run {
                return preview(&import);
            }
            let added = count(import.items.len(), "item");
            let log = vault.log(vault.space()).await?;
            missing_files = contents.store(&log, &mut import.items).await?;
            vault.save(Change::Add(import.items)).await?;
            terminal::print(&format!("Imported {added} from {format}."))
        })
        .await?;
    }
    match left_out {
        0 if missing_files > 0 => Err(Exit::Incomplete.because(format!(
            "it lacks {} that its items list: import the export as it was written",
            count(missing_files, "file")
        ))),
        0 => Ok(()),
        _ => Err(Exit::Incomplete.because(format!(
            "{} left out: mend the file and import it again, which adds only what is new",
            count(left_out, "row")
        ))),
    }
}

fn read(args: &args::Import) -> Result<(Import, Contents)> {
    let path = if args.file == Path::new("-") { Path::new("/dev/stdin") } else { &args.file };
    let wanted = passphrase(args.passphrase_command.as_deref());
    let (bytes, contents) = bundle::open(path, &wanted, import::MAX_BYTES)?;
    let _progress = Progress::start("Reading");
    let options =
        Options { mapping: args.column.iter().copied().collect(), encoding: args.encoding.clone() };
    import::read(&bytes, &options)
        .map(|import| (import, contents))
        .map_err(|error| bad_input(format!("{}: {error}", escape::path(path))))
}

fn report(import: &Import) {
    for warning in &import.warnings {
        terminal::warn(match warning {
            Warning::GuessedEncoding(_) => format!("{warning} with --encoding"),
            Warning::NoHeader | Warning::NoPasswordColumn => format!("{warning} with --column"),
            _ => warning.to_string(),
        });
    }
    import.problems.iter().for_each(terminal::warn);
}

fn preview(import: &Import) -> Result<()> {
    terminal::print_table(&import.items.iter().map(items::summary).collect::<Vec<_>>())?;
    let items = count(import.items.len(), "item");
    terminal::tell(format!("Would import {items} from {}. Nothing was stored.", import.format));
    Ok(())
}

pub async fn export(context: &Context, args: &Export) -> Result<()> {
    let destination = Destination::check(&args.to.output, args.to.force)?;
    let wanted = passphrase(args.passphrase_command.as_deref());
    if args.format != Format::Encrypted && wanted.command.is_some() {
        return Err(bad_input("only --format encrypted takes a passphrase: use that format"));
    }
    Vault::with(context, async |vault| {
        let written = match args.format {
            Format::Encrypted => {
                let passphrase = vault.chooser(args.allow_weak).choose(&wanted)?;
                bundle::export(vault, &destination, &passphrase, !args.no_files).await
            }
            Format::Json => destination.write(export::json(vault.items(), now()).as_bytes()),
            Format::Bitwarden => destination.write(export::bitwarden(vault.items()).as_bytes()),
            Format::Csv => destination.write(export::csv(vault.items()).as_bytes()),
        };
        vault.audited("export", "every item", written)?;

        let is_whole = matches!(args.format, Format::Encrypted | Format::Json);
        let total = vault.items().count();
        let written =
            vault.items().filter(|item| is_whole || export::is_login_or_note(item)).count();
        terminal::tell(format!("Exported {} to {destination}.", count(written, "item")));
        if written < total {
            let rest = count(total - written, "item");
            terminal::warn(format!(
                "left out {rest}: this format has only logins and notes, and no trash"
            ));
        }
        vault.warn_of_spaces_left_out().await;
        if args.format != Format::Encrypted {
            bundle::warn_of_files_left_out(vault);
            terminal::warn("the export is not encrypted: delete it when it has served");
        }
        Ok(())
    })
    .await
}

fn passphrase(command: Option<&str>) -> Wanted<'_> {
    Wanted::line("the export's passphrase", "Export passphrase:", "--passphrase-command", command)
}
