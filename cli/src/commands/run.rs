//! `run`: becomes another program, with secrets in its environment.

use std::io::ErrorKind;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::account::Vault;
use crate::args::{PASSWORD_COMMAND, Run, TOTP_COMMAND};
use crate::context::Context;
use crate::failure::{Exit, Result, bad_input};
use crate::items::{Match, fields};
use crate::terminal::escape;

/// Replacing this process leaves no key in memory, and signals and the exit status need no relay.
pub async fn run(context: &Context, args: &Run) -> Result<()> {
    let wanted: Vec<_> = args.env.iter().map(|text| assignment(text)).collect::<Result<_>>()?;
    let (program, arguments) = args.command.split_first().ok_or(bad_input("name a program"))?;
    let mut command = Command::new(program);
    // The program gets the secrets that were named, and not the way to all the others.
    command.args(arguments).env_remove(PASSWORD_COMMAND).env_remove(TOTP_COMMAND);
    Vault::with(context, async |vault| {
        vault.announce_conflicts().await;
        for (variable, reference) in wanted {
            command.env(variable, secret(vault, reference).await?);
        }
        Ok(())
    })
    .await?;

    let error = command.exec();
    let exit =
        if error.kind() == ErrorKind::NotFound { Exit::NoSuchProgram } else { Exit::CannotRun };
    Err(exit.because(format!("cannot run {}: {error}", escape::line(&program.to_string_lossy()))))
}

fn assignment(text: &str) -> Result<(&str, &str)> {
    let parts = text.split_once('=').filter(|(name, item)| !name.is_empty() && !item.is_empty());
    parts.ok_or_else(|| bad_input("--env takes NAME=ITEM, as in --env TOKEN=github"))
}

async fn secret(vault: &Vault<'_>, reference: &str) -> Result<String> {
    let is_title = vault.live().any(|entry| entry.name() == reference);
    let (name, field) = match reference.rsplit_once('#') {
        Some((name, field)) if !is_title => (name, Some(field)),
        _ => (reference, None),
    };
    let entry = vault.find("get", name, Match::Exact).await?;
    entry.warn_of_conflicts();
    let field = field.or(fields::main_secret(&entry.item)).unwrap_or("password");
    let value = fields::get(&entry.item, field, vault.items()).and_then(|value| {
        if value.contains('\0') {
            let name = escape::line(entry.name());
            return Err(bad_input(format!("\"{name}\" holds a NUL byte, which no variable can")));
        }
        Ok(value)
    });
    vault.audited("get", entry.name(), value)
}
