//! Arguments of the commands about single items.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};
use rimfrost_vault::seed::Gokey;
use rimfrost_vault::{derived, generate};

#[derive(Args)]
pub struct Named {
    /// The item's title, site or id, or words that only it matches
    pub name: String,
}

#[derive(Args)]
pub struct List {
    /// Only items that match all of these words, the best first
    pub words: Vec<String>,
    /// Only this kind: login, note, card, identity, ssh_key, derived, seed or activity
    #[arg(long)]
    pub kind: Option<String>,
    /// Your own items and those of every space, with each one's space
    #[arg(long, short)]
    pub all: bool,
    /// Only favourites
    #[arg(long)]
    pub favorites: bool,
    /// The items in the trash, not the others
    #[arg(long)]
    pub trash: bool,
    /// Only items to which two devices gave different values
    #[arg(long)]
    pub conflicts: bool,
    /// Only items with an edit that the server does not have, in the trash or not
    #[arg(long, conflicts_with = "trash")]
    pub unsent: bool,
    /// Print one JSON array
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(group = ArgGroup::new("shape").args(["field", "all", "json"]))]
pub struct Get {
    #[command(flatten)]
    pub item: Named,
    /// Print this field: username, url, notes, totp, number, public_key, or any other
    #[arg(long, short)]
    pub field: Option<String>,
    /// Print every field, secrets included
    #[arg(long, short)]
    pub all: bool,
    /// Print the whole item as JSON, secrets included
    #[arg(long)]
    pub json: bool,
}

/// What `add` and `edit` have in common.
#[derive(Args)]
#[command(group = ArgGroup::new("source").args(["generate", "secret_command"]))]
pub struct Fields {
    /// The username; `--field username` keeps it off the command line
    #[arg(long, short)]
    pub username: Option<String>,
    /// An address of the site; may be repeated, and replaces the earlier ones
    #[arg(long)]
    pub url: Vec<String>,
    /// A tag; may be repeated, and replaces the earlier ones
    #[arg(long)]
    pub tag: Vec<String>,
    /// The field to read from the prompt, stdin or command: password, totp, notes, or any name
    #[arg(long, short)]
    pub field: Option<String>,
    /// A shell command that prints the value
    #[arg(long, value_name = "CMD")]
    pub secret_command: Option<String>,
    /// Draw a random password, or an SSH key
    #[arg(long, short)]
    pub generate: bool,
    /// The length of a generated or derived password [default: 20]
    #[arg(long)]
    pub length: Option<usize>,
    /// Leave characters such as 0 and O out of a generated password
    #[arg(long, requires = "generate")]
    pub no_look_alikes: bool,
    /// Apps show the custom field unmasked
    #[arg(long, requires = "field")]
    pub plain: bool,
    /// Apps mask the custom field, as they do a new one
    #[arg(long, requires = "field", conflicts_with = "plain")]
    pub hidden: bool,
    /// Mark it as a favourite, or with =false not
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub favorite: Option<bool>,
    /// The web app asks for the account's password before it shows the item, or with =false not
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    pub reprompt: Option<bool>,
    /// Read a JSON object of fields from stdin or the command; null clears one
    #[arg(long, conflicts_with_all = ["field", "generate"])]
    pub json: bool,
}

#[derive(Args)]
pub struct Add {
    /// The item's title
    pub name: String,
    /// Add a note, whose text is read in place of a password
    #[arg(long)]
    pub note: bool,
    /// Derive the password for this realm from the default seed, and store none
    #[arg(long, value_name = "REALM", conflicts_with_all = ["note", "generate"])]
    pub derived: Option<String>,
    /// Add a card or an SSH key, whose number or private key is read, or an identity
    #[arg(long, conflicts_with_all = ["note", "derived"])]
    #[arg(value_parser = ["login", "note", "card", "identity", "ssh_key"])]
    pub kind: Option<String>,
    /// Add it even if an item already has this title
    #[arg(long)]
    pub allow_duplicate: bool,
    #[command(flatten)]
    pub fields: Fields,
}

#[derive(Args)]
pub struct Edit {
    #[command(flatten)]
    pub item: Named,
    /// A new title
    #[arg(long)]
    pub title: Option<String>,
    /// Empty this field; may be repeated
    #[arg(long, value_name = "FIELD")]
    pub clear: Vec<String>,
    #[command(flatten)]
    pub fields: Fields,
}

#[derive(Args)]
pub struct Rm {
    #[command(flatten)]
    pub item: Named,
    /// Delete for good, from the trash or not
    #[arg(long)]
    pub purge: bool,
}

#[derive(Args)]
pub struct Convert {
    /// The title, site or id of each item [default: all that can be converted]
    #[arg(value_name = "NAME")]
    pub names: Vec<String>,
    /// Show what each would become, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
pub struct Discard {
    /// The title, site or id of each item
    #[arg(value_name = "NAME", required_unless_present = "all")]
    pub names: Vec<String>,
    /// Every unsent edit, deletions included
    #[arg(long, conflicts_with = "names")]
    pub all: bool,
}

#[derive(Args)]
pub struct Generate {
    /// The number of characters
    #[arg(long, default_value_t = generate::PasswordOptions::default().length)]
    pub length: usize,
    /// A passphrase of this many words [default: 7]
    #[arg(long, num_args = 0..=1, conflicts_with_all = ["length", "no_symbols", "no_digits"])]
    pub words: Option<Option<usize>>,
    /// Leave out symbols
    #[arg(long)]
    pub no_symbols: bool,
    /// Leave out digits
    #[arg(long)]
    pub no_digits: bool,
    /// Leave out characters that are taken for each other, such as 0 and O
    #[arg(long, conflicts_with = "words")]
    pub no_look_alikes: bool,
}

#[derive(Args)]
pub struct Derive {
    /// What the password is for, such as example.com; used byte for byte
    pub realm: String,
    /// Raise this for a new password [default: the stored site's, or 1]
    #[arg(long, value_name = "N")]
    pub version: Option<u32>,
    #[arg(long, value_name = "N")]
    #[arg(help = format!("The length [default: the stored site's, or {}]", derived::DEFAULT_LENGTH))]
    pub length: Option<usize>,
    /// The seed's name [default: the stored site's, or the default seed]
    #[arg(long, value_name = "NAME")]
    pub seed: Option<String>,
    /// Derive from this seed file, with no account or server
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    pub seed_file: Option<PathBuf>,
    /// A shell command that prints the seed file's passphrase [default: stdin, or a prompt]
    #[arg(long, value_name = "CMD", requires = "seed_file")]
    pub seed_password_command: Option<String>,
    /// The gokey that the seed file follows: 0.1 or 0.2 [default: 0.2, as new seeds do]
    #[arg(long, value_name = "VERSION", value_parser = super::gokey, requires = "seed_file")]
    pub gokey: Option<Gokey>,
    /// The seed file is 256 unencrypted bytes, with no passphrase
    #[arg(long, requires = "seed_file", conflicts_with_all = ["gokey", "seed_password_command"])]
    pub raw: bool,
}

#[derive(Args)]
pub struct Run {
    /// Set NAME to the password of ITEM, or with ITEM#FIELD to that field; may be repeated
    #[arg(long, short, value_name = "NAME=ITEM", required = true)]
    pub env: Vec<String>,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}
