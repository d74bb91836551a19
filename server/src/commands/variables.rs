//! A mistyped variable would otherwise leave its setting at the default without a word.

use std::ffi::OsStr;

use clap::Command;

/// Read where the app is served, and no flag.
const WEB_DIR: &str = "RIMFROST_WEB_DIR";

/// Every command shares one file of settings, so a variable of any of them is known.
pub fn warn_of_unknown(commands: &Command) {
    for (name, _) in std::env::vars_os() {
        let is_ours = name.to_string_lossy().to_uppercase().starts_with("RIMFROST_");
        if is_ours && name != WEB_DIR && !is_read_by(commands, &name) {
            tracing::warn!(variable = ?name, "no setting has this name, so it is ignored; see --help");
        }
    }
}

fn is_read_by(command: &Command, variable: &OsStr) -> bool {
    command.get_arguments().any(|flag| flag.get_env() == Some(variable))
        || command.get_subcommands().any(|command| is_read_by(command, variable))
}
