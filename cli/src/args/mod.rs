//! The command line. No option takes a secret: each has a prompt, stdin or a command instead.

mod account;
mod files;
mod items;
mod spaces;
mod transfer;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};

pub use self::account::*;
pub use self::files::*;
pub use self::items::*;
pub use self::spaces::*;
pub use self::transfer::*;

pub const PASSWORD_COMMAND: &str = "RIMFROST_PASSWORD_COMMAND";
pub const TOTP_COMMAND: &str = "RIMFROST_TOTP_COMMAND";

const EXIT_CODES: &str = "\
Exit codes:
  0 success                  4 too many tries          8 verification failed
  1 other failure            5 no such item or field   9 local files
  2 bad input                6 ambiguous name         10 done in part
  3 wrong password or code   7 server unreachable    130 cancelled";

/// Your Rimfrost vault from a terminal, leaving nothing behind
#[derive(Parser)]
#[command(name = "rimfrost", version, after_help = EXIT_CODES)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// The server's address [default: that of the last login]
    #[arg(long, global = true, env = "RIMFROST_SERVER", value_name = "URL")]
    #[arg(hide_env_values = true)]
    pub server: Option<String>,
    /// The account's email [default: that of the last login]
    #[arg(long, global = true, env = "RIMFROST_EMAIL", hide_env_values = true)]
    pub email: Option<String>,
    /// A shell command that prints the password, such as 'pass show rimfrost'
    #[arg(long, global = true, env = PASSWORD_COMMAND, hide_env_values = true, value_name = "CMD")]
    pub password_command: Option<String>,
    /// A shell command that prints the account's two-factor code, when one is needed
    #[arg(long, global = true, env = TOTP_COMMAND, hide_env_values = true)]
    #[arg(value_name = "CMD")]
    pub totp_command: Option<String>,
    /// Trust only the certificate authorities in this PEM file
    #[arg(long, global = true, env = "RIMFROST_CA_FILE", value_name = "FILE")]
    pub ca_file: Option<PathBuf>,
    /// Write the audit log to this file, even if it is off
    #[arg(long, global = true, env = "RIMFROST_AUDIT_LOG", value_name = "FILE")]
    pub audit_log: Option<PathBuf>,
    /// Use the kept copy without contacting the server
    #[arg(long, global = true)]
    pub offline: bool,
    /// For commands on items: use this space, not your own items
    #[arg(long, global = true, value_name = "NAME")]
    pub space: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Create an account, and print its recovery code
    Signup(Signup),
    /// Sign in, and remember the server and email
    Login(Device),
    /// End the session, and erase this account's copy from this machine
    Logout(Erase),
    /// Show the account, the session and the fingerprint
    Status(Status),
    /// Change the password
    Passwd(NewPassword),
    /// Set a new password with the recovery code
    Recover(Recover),
    /// Confirm the account's address with a mailed code
    ConfirmEmail(MailedCode),
    /// Replace the data key, and print the new recovery code
    Rotate,
    /// List items, without their secrets
    List(List),
    /// Print an item's password, one field, or all of it
    Get(Get),
    /// Add an item; its secret comes from a prompt, stdin or a command
    Add(Add),
    /// Change an item
    Edit(Edit),
    /// Move an item to the trash, or delete it for good
    Rm(Rm),
    /// Take an item out of the trash
    Restore(Named),
    /// Move items into a space, or out of one
    Mv(Mv),
    /// Add, list, fetch and remove an item's files
    #[command(subcommand)]
    File(File),
    /// Share items with other people
    #[command(subcommand)]
    Space(Space),
    /// Turn what an earlier import left as notes into cards, identities, SSH keys and passkeys
    Convert(Convert),
    /// Print an item's current one-time code
    Totp(Named),
    /// Print a random password or passphrase, storing nothing
    Generate(Generate),
    /// Pull, verify and push
    Sync(Synchronise),
    /// Give up edits that the server does not have
    Discard(Discard),
    /// Add the items of another manager's export, or of Rimfrost's own
    Import(Import),
    /// Write the vault to a file
    Export(Export),
    /// Manage the seeds that passwords are derived from
    #[command(subcommand)]
    Seed(Seed),
    /// Print the password that a seed gives for a realm, as gokey does
    Derive(Derive),
    /// Run a program with secrets in its environment
    Run(Run),
    /// Move .env, .netrc and token files into the vault
    Migrate(Migrate),
    /// Overwrite and remove all that rimfrost keeps on this machine
    Clear(Erase),
    /// Switch the audit log on or off, or check it
    #[command(subcommand)]
    Audit(Audit),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the manual pages into a folder
    #[command(hide = true)]
    Man {
        #[arg(value_hint = ValueHint::DirPath)]
        dir: PathBuf,
    },
}

impl Command {
    /// Whether `--space` means anything to it.
    pub fn is_on_items(&self) -> bool {
        use Command::*;
        matches!(self, List(_) | Get(_) | Add(_) | Edit(_) | Rm(_) | Restore(_) | Mv(_) | Totp(_))
            || matches!(self, Discard(_) | Import(_) | Export(_) | Run(_) | Migrate(_) | Sync(_))
            || matches!(self, Convert(_) | File(_))
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definitions_are_consistent() {
        super::Cli::command().debug_assert();
    }
}
