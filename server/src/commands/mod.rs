//! The `rimfrost-server` command line.

mod backups;
mod data;
mod encryption;
mod health;
mod logging;
mod mail;
mod people;
mod serve;
mod variables;

use std::fmt::Display;
use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::BoolishValueParser;
use clap::{CommandFactory, Parser, Subcommand};

use crate::config::secret_file::Contents;
use crate::config::{self, AuditFlags, FilesFlags, MailFlags, Storage};
use crate::public_url::PublicUrl;
use crate::{Config, Failure};
use logging::Logging;
use people::{Instance, Users};

#[derive(Parser)]
#[command(name = "rimfrost-server", version, about, args_override_self = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the server
    Serve {
        #[command(flatten)]
        config: Box<Config>,
        #[command(flatten)]
        logging: Logging,
    },
    /// Print a link that lets one person sign up
    Invite {
        /// How long the link works
        #[arg(long, env = "RIMFROST_INVITE_DAYS", default_value_t = 7, value_parser = clap::value_parser!(u16).range(1..))]
        days: u16,
        /// Where people reach the server [default: what it last ran with]
        #[arg(long, env = "RIMFROST_PUBLIC_URL", value_name = "URL")]
        public_url: Option<PublicUrl>,
        /// Mail the link to this address too
        #[arg(long, value_name = "EMAIL")]
        to: Option<String>,
        #[command(flatten)]
        mail: MailFlags,
        #[command(flatten)]
        instance: Instance,
    },
    /// List, disable, enable or delete accounts
    Users {
        #[command(subcommand)]
        action: Option<Users>,
        #[command(flatten)]
        instance: Instance,
    },
    /// Lift the lock that wrong guesses have put on an account
    Unlock {
        email: String,
        #[command(flatten)]
        instance: Instance,
    },
    /// Write one consistent, checked file with all that a restore needs
    Backup {
        file: PathBuf,
        /// Encrypt it to this age public key; repeat it, or use commas
        #[arg(long, env = "RIMFROST_BACKUP_RECIPIENT", value_name = "AGE_KEY")]
        #[arg(value_delimiter = ',', hide_env_values = true)]
        recipient: Vec<String>,
        /// Leave out the items' files
        #[arg(long, env = "RIMFROST_BACKUP_NO_FILES", value_parser = BoolishValueParser::new())]
        no_files: bool,
        #[command(flatten)]
        storage: Storage,
    },
    /// Make a backup the data folder's database; stop the server first
    Restore {
        file: PathBuf,
        /// Replace the database that is there, and keep it in a folder beside the new one
        #[arg(long)]
        force: bool,
        /// Only put back the files that are missing or damaged; the server can keep running
        #[arg(long, conflicts_with = "force")]
        only_files: bool,
        /// The age key that opens an encrypted backup
        #[arg(long, value_name = "FILE")]
        identity: Option<PathBuf>,
        #[command(flatten)]
        storage: Storage,
    },
    /// Test the integrity of the database and the files
    Check {
        /// First work out anew the counts and the tags, which follow from the rest
        #[arg(long)]
        repair: bool,
        /// Take damaged records as they now are and give up damaged files, so that backups can go on
        #[arg(long, requires = "repair")]
        accept_damage: bool,
        #[command(flatten)]
        storage: Storage,
    },
    /// Copy the data folder's database to an empty PostgreSQL one; stop the server first
    MoveTo {
        /// Such as postgres://rimfrost@db/rimfrost, with any password in PGPASSWORD
        #[arg(env = "RIMFROST_DATABASE_URL", hide_env_values = true)]
        #[arg(required_unless_present = "database_url_file")]
        url: Option<String>,
        /// Read the URL from this file
        #[arg(long, env = "RIMFROST_DATABASE_URL_FILE", value_name = "FILE")]
        #[arg(value_parser = Contents, conflicts_with = "url", hide_env_values = true)]
        database_url_file: Option<String>,
        /// The folder of the SQLite database
        #[arg(long, env = "RIMFROST_DATA_DIR", value_name = "DIR", default_value = "data")]
        data_dir: PathBuf,
        #[command(flatten)]
        files: FilesFlags,
    },
    /// Stop using --secrets-key; stop the server first
    Unseal {
        /// The key that the second-factor secrets are sealed with
        #[arg(long, env = "RIMFROST_SECRETS_KEY", value_name = "FILE")]
        #[arg(required_unless_present = "key_is_lost")]
        secrets_key: Option<PathBuf>,
        /// Switch every sealed second factor off instead
        #[arg(long)]
        key_is_lost: bool,
        #[command(flatten)]
        instance: Instance,
    },
    /// Work with mail
    Mail {
        #[command(subcommand)]
        action: mail::Action,
        #[command(flatten)]
        flags: MailFlags,
        /// Accepted as by every command, though a test does not depend on it
        #[arg(long, value_name = "DIR", global = true, hide = true)]
        data_dir: Option<PathBuf>,
    },
    /// Work with the audit log
    Audit {
        #[command(subcommand)]
        action: Audit,
        #[command(flatten)]
        flags: AuditFlags,
        /// Accepted as by every command, though the log does not depend on it
        #[arg(long, value_name = "DIR", global = true, hide = true)]
        data_dir: Option<PathBuf>,
    },
    /// Succeed if the server on this machine is healthy
    Health {
        /// The address that the server listens on
        #[arg(long, env = "RIMFROST_LISTEN", value_name = "ADDR", default_value = config::DEFAULT_LISTEN, value_parser = config::socket)]
        listen: SocketAddr,
    },
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Man { dir: PathBuf },
}

#[derive(Subcommand)]
enum Audit {
    /// Name the first line that was edited, removed or moved
    Verify,
}

/// Runs the `rimfrost-server` command with this process's arguments.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    match &command {
        Command::Serve { logging, .. } => logging.start(),
        _ => Logging::warnings_only(),
    }
    variables::warn_of_unknown(&Cli::command());
    // The database works on threads of its own, and idle workers wake each other for nothing.
    let workers = std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2));
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    let runtime = runtime.worker_threads(workers).enable_all().build().map_err(Failure::new);
    match runtime.and_then(|runtime| runtime.block_on(command.run())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            let _ = writeln!(io::stderr(), "error: {failure}");
            ExitCode::FAILURE
        }
    }
}

impl Command {
    async fn run(self) -> Result<(), Failure> {
        match self {
            Self::Serve { config, .. } => serve::run(*config).await,
            Self::Invite { days, public_url, to, mail, instance } => {
                let post = to.map(|to| mail::Post::new(&mail, "--to", Some(to))).transpose()?;
                let link = instance.invite(days, public_url).await?;
                say(&link)?;
                match post {
                    Some(post) => post.invitation(&link, days).await,
                    None => Ok(()),
                }
            }
            Self::Mail { action, flags, .. } => action.run(&flags).await,
            Self::Users { action, instance } => instance.users(action.unwrap_or(Users::List)).await,
            Self::Unlock { email, instance } => instance.unlock(&email).await,
            Self::Backup { file, recipient, no_files, storage } => {
                backups::write(&storage, &file, &recipient, !no_files).await
            }
            Self::Restore { file, only_files: true, identity, storage, .. } => {
                backups::restore_files(&storage, &file, identity.as_deref()).await
            }
            Self::Restore { file, force, identity, storage, .. } => {
                backups::restore(&storage, &file, identity.as_deref(), force).await
            }
            Self::Check { repair, accept_damage, storage } => {
                data::check(&storage, repair, accept_damage).await
            }
            Self::MoveTo { url, database_url_file, data_dir, files } => {
                data::move_to(data_dir, &url.or(database_url_file).unwrap_or_default(), &files)
                    .await
            }
            Self::Unseal { secrets_key, key_is_lost, instance } => {
                instance.unseal(secrets_key.filter(|_| !key_is_lost).as_deref()).await
            }
            Self::Audit { action: Audit::Verify, flags, .. } => data::verify_audit_log(&flags),
            Self::Health { listen } => health::run(listen),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "rimfrost-server", &mut script);
                say(String::from_utf8_lossy(&script).trim_end())
            }
            Self::Man { dir } => std::fs::create_dir_all(&dir)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), &dir))
                .map_err(|error| Failure::io("cannot write to", &dir, &error)),
        }
    }
}

/// Prints a line. A reader that has gone, such as `head`, is no failure.
fn say(line: impl Display) -> Result<(), Failure> {
    match writeln!(io::stdout(), "{line}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(error)),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_flag_of_serve_has_a_variable_and_is_documented() {
        let manual = std::fs::read_to_string("../docs/configuration.md").unwrap();
        Cli::command().debug_assert();
        for flag in Cli::command().find_subcommand("serve").unwrap().get_arguments() {
            let name = flag.get_long().unwrap();
            let variable = format!("RIMFROST_{}", name.replace('-', "_").to_uppercase());
            assert_eq!(flag.get_env().unwrap(), variable.as_str());
            assert!(manual.contains(&format!("`--{name}")), "--{name} is not documented");
        }
    }
}
