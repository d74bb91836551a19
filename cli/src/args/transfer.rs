//! Arguments of the commands that read and write files.

use std::path::PathBuf;

use clap::{Args, Subcommand, ValueEnum};
use rimfrost_vault::import::Role;
use rimfrost_vault::seed::Gokey;

#[derive(Args)]
pub struct Import {
    /// Another manager's export or database, or Rimfrost's own export; - is stdin
    pub file: PathBuf,
    /// Show what would be added, and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// The file's encoding, such as windows-1252 [default: detected]
    #[arg(long)]
    pub encoding: Option<String>,
    /// Say what a CSV column holds, counting from 1, as in 3=password; may be repeated
    #[arg(long, value_name = "N=ROLE", value_parser = column)]
    pub column: Vec<(usize, Role)>,
    /// A shell command that prints the password of an encrypted file
    #[arg(long, value_name = "CMD")]
    pub passphrase_command: Option<String>,
    /// The key file of a KeePass database
    #[arg(long, value_name = "FILE")]
    pub key_file: Option<PathBuf>,
    /// Leave out the items' attachments
    #[arg(long)]
    pub no_files: bool,
}

#[derive(Args)]
pub struct Output {
    /// The file to write, with mode 600; - is stdout
    #[arg(long, short, value_name = "FILE")]
    pub output: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Export {
    #[arg(long, value_enum, default_value_t = Format::Encrypted)]
    pub format: Format,
    #[command(flatten)]
    pub to: Output,
    /// A shell command that prints the passphrase to encrypt with
    #[arg(long, value_name = "CMD")]
    pub passphrase_command: Option<String>,
    /// Use the passphrase even if it is rated weak
    #[arg(long)]
    pub allow_weak: bool,
    /// Leave the items' files out of the encrypted export
    #[arg(long)]
    pub no_files: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// Everything, in the age format, under a passphrase
    Encrypted,
    /// Everything, not encrypted
    Json,
    /// Bitwarden's JSON, not encrypted
    Bitwarden,
    /// A table, not encrypted
    Csv,
    /// The FIDO Credential Exchange Format, not encrypted
    Cxf,
    /// A KeePass database, under a passphrase
    Kdbx,
}

#[derive(Subcommand)]
pub enum Seed {
    /// Create a seed, under a passphrase that protects its backup file
    New {
        #[command(flatten)]
        seed: NewSeed,
        /// Use the passphrase even if it is rated weak
        #[arg(long)]
        allow_weak: bool,
    },
    /// Write a seed's backup file, which gokey can use as it is
    Export {
        /// The seed's name [default: the default seed]
        name: Option<String>,
        /// The file to write, with mode 600; - is stdout
        #[arg(long, short, value_name = "FILE", default_value = "-")]
        output: PathBuf,
        /// Replace the file if it exists
        #[arg(long)]
        force: bool,
    },
    /// Add a gokey seed file
    Import {
        file: PathBuf,
        /// The file is 256 unencrypted bytes, with no passphrase
        #[arg(long, conflicts_with = "seed_password_command")]
        raw: bool,
        #[command(flatten)]
        seed: NewSeed,
    },
}

#[derive(Args)]
pub struct NewSeed {
    /// What to call the seed
    #[arg(long)]
    pub name: Option<String>,
    /// Derive from this seed from now on; the first seed is the default anyway
    #[arg(long)]
    pub default: bool,
    /// A shell command that prints the seed file's passphrase
    #[arg(long, value_name = "CMD")]
    pub seed_password_command: Option<String>,
    /// The gokey whose passwords to match: 0.1, as in Debian 12, or 0.2 and later
    /// [default: 0.2 for a new seed, 0.1 for an imported one]
    #[arg(long, value_name = "VERSION", value_parser = gokey)]
    pub gokey: Option<Gokey>,
}

#[derive(Args)]
pub struct Migrate {
    /// A .env file, a .netrc file, or a file that holds one token or PEM key
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Show what would be added, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Overwrite and delete each file without asking, once the server has its secrets
    #[arg(long, conflicts_with = "dry_run")]
    pub delete: bool,
    /// The files' encoding, such as windows-1252, if they are not Unicode
    #[arg(long)]
    pub encoding: Option<String>,
}

pub(super) fn gokey(version: &str) -> Result<Gokey, &'static str> {
    serde_json::from_value(version.into()).map_err(|_| "choose 0.1 or 0.2")
}

fn column(text: &str) -> Result<(usize, Role), String> {
    let (number, role) = text.split_once('=').ok_or("write it as in 3=password")?;
    let position = number.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let role = role.trim().to_lowercase().parse().map_err(|error| format!("{error}"))?;
    Ok((position.ok_or("columns are counted from 1")?, role))
}
