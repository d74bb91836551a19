//! `export`.

use rimfrost_client::Attachment;
use rimfrost_vault::export;

use super::bundle;
use super::destination::Destination;
use crate::account::Vault;
use crate::args::{Export, Format};
use crate::context::{Context, now};
use crate::failure::{Result, bad_input};
use crate::items::Packed;
use crate::secret::Wanted;
use crate::terminal::{self, Progress, count};

pub async fn export(context: &Context, args: &Export) -> Result<()> {
    let destination = Destination::check(&args.to.output, args.to.force)?;
    let command = args.passphrase_command.as_deref();
    let wanted = Wanted::line(
        "the export's passphrase",
        "Export passphrase:",
        "--passphrase-command",
        command,
    );
    if !is_encrypted(args.format) && command.is_some() {
        return Err(bad_input(
            "only --format encrypted and kdbx take a passphrase: use one of those",
        ));
    }
    Vault::with_packed(context, async |vault, all| {
        let passphrase = || vault.chooser(args.allow_weak).choose(&wanted);
        let write = |text: String| destination.write(text.as_bytes());
        let written = match args.format {
            Format::Encrypted => {
                bundle::export(vault, &all, &destination, &passphrase()?, !args.no_files).await
            }
            Format::Json => write(export::json_of(all.items(), now())),
            Format::Bitwarden => write(export::bitwarden_of(all.items())),
            Format::Csv => write(export::csv_of(all.items())),
            Format::Cxf => write(export::cxf(all.items(), now())),
            Format::Kdbx => {
                let (passphrase, _progress) = (passphrase()?, Progress::start("Encrypting"));
                destination.write(&export::keepass(all.items(), &passphrase).map_err(bad_input)?)
            }
        };
        vault.audited("export", "every item", written)?;
        report(vault, &all, args.format, &destination).await;
        Ok(())
    })
    .await
}

fn is_encrypted(format: Format) -> bool {
    matches!(format, Format::Encrypted | Format::Kdbx)
}

async fn report(vault: &Vault<'_>, all: &Packed, format: Format, destination: &Destination) {
    let is_whole = matches!(format, Format::Encrypted | Format::Json);
    let [mut total, mut written, mut counted, mut files] = [0; 4];
    for item in all.items() {
        total += 1;
        written += usize::from(is_whole || export::is_portable(&item));
        counted += usize::from(format == Format::Cxf && export::stays_out_of_cxf(&item));
        files += Attachment::all_in(&item).len();
    }
    terminal::tell(format!("Exported {} to {destination}.", count(written, "item")));
    if written < total {
        let rest = count(total - written, "item");
        terminal::warn(format!(
            "left out {rest}: this format has no derived passwords, seeds, activities or trash"
        ));
    }
    if counted > 0 {
        let logins = count(counted, "login");
        terminal::warn(format!(
            "other programs will not find the passkeys of {logins}: the standard hands on none that has a counter"
        ));
    }
    vault.warn_of_spaces_left_out().await;
    if format != Format::Encrypted && files > 0 {
        terminal::warn(format!(
            "left out {}, which only the encrypted export holds",
            count(files, "file")
        ));
    }
    if !is_encrypted(format) {
        terminal::warn("the export is not encrypted: delete it when it has served");
    }
}
