//! The flags of `serve`. Each has a `RIMFROST_*` variable, and a line in `docs/configuration.md`.

mod audit;
mod files;
mod mail;
pub(crate) mod secret_file;
mod storage;

use std::ffi::OsString;
use std::fs;
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{BoolishValueParser, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Parser, value_parser};
use ipnet::IpNet;
use rimfrost_shared::limits;
use rimfrost_shared::wire::Signups;

use crate::Failure;
use crate::mail::Mailer;
use crate::public_url::PublicUrl;
use crate::rules::SecretsKey;
pub(crate) use audit::AuditFlags;
pub(crate) use files::FilesFlags;
pub(crate) use mail::MailFlags;
pub(crate) use storage::{Storage, connect};

pub(crate) const DEFAULT_LISTEN: &str = "127.0.0.1:8080";

/// How a server is to run.
#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true)]
pub struct Config {
    /// Address and port to listen on; port 0 takes any free one
    #[arg(long, env = "RIMFROST_LISTEN", value_name = "ADDR", default_value = DEFAULT_LISTEN, value_parser = socket)]
    pub(crate) listen: SocketAddr,

    #[command(flatten)]
    pub(crate) storage: Storage,

    /// Who may create an account
    #[arg(long, env = "RIMFROST_SIGNUPS", value_name = "WHO", default_value = "invite", value_parser = signups())]
    pub(crate) signups: Signups,

    /// Let a member's link to a space count as an invitation to sign up
    #[arg(long, env = "RIMFROST_LINK_SIGNUPS", value_parser = BoolishValueParser::new())]
    pub(crate) link_signups: bool,

    /// Where people reach the server, with any port or sub-path [default: the listening address]
    #[arg(long, env = "RIMFROST_PUBLIC_URL", value_name = "URL")]
    pub(crate) public_url: Option<PublicUrl>,

    /// A proxy whose X-Forwarded-For counts; repeat it, or use commas
    #[arg(long, env = "RIMFROST_TRUSTED_PROXY", value_name = "CIDR", value_delimiter = ',', value_parser = network)]
    pub(crate) trusted_proxy: Vec<IpNet>,

    /// Another site that may call the API, with bearer tokens; repeat it, or use commas
    #[arg(long, env = "RIMFROST_ALLOW_ORIGIN", value_name = "ORIGIN", value_delimiter = ',', value_parser = origin)]
    pub(crate) allow_origin: Vec<String>,

    /// The limit on calls per address to the sign-in and recovery routes
    #[arg(long, env = "RIMFROST_RATE_LIMIT", value_name = "on|off", default_value = "on")]
    #[arg(action = ArgAction::Set, value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub(crate) rate_limit: bool,

    /// Have new passwords hold upper case, lower case, a digit and a symbol
    #[arg(long, env = "RIMFROST_REQUIRE_PASSWORD_CLASSES", value_parser = BoolishValueParser::new())]
    pub(crate) require_password_classes: bool,

    /// The most ciphertext that an account may hold
    #[arg(long, env = "RIMFROST_MAX_ACCOUNT_BYTES", value_name = "BYTES", default_value_t = limits::ACCOUNT_BYTES)]
    pub(crate) max_account_bytes: u64,

    /// The most records that an account may hold
    #[arg(long, env = "RIMFROST_MAX_ACCOUNT_RECORDS", value_name = "COUNT", default_value_t = limits::ACCOUNT_RECORDS)]
    pub(crate) max_account_records: u64,

    /// The largest file that an item may have; 0 allows no new ones
    #[arg(long, env = "RIMFROST_MAX_FILE_BYTES", value_name = "BYTES", default_value_t = limits::FILE_BYTES)]
    #[arg(value_parser = value_parser!(u64).range(..=limits::LARGEST_FILE_BYTES))]
    pub(crate) max_file_bytes: u64,

    /// How long a connection may stay silent
    #[arg(long, env = "RIMFROST_TIMEOUT", value_name = "SECONDS", default_value = "30")]
    #[arg(value_parser = value_parser!(u64).range(1..=3600).map(Duration::from_secs))]
    pub(crate) timeout: Duration,

    /// Serve Prometheus metrics at /metrics on this address
    #[arg(long, env = "RIMFROST_METRICS_LISTEN", value_name = "ADDR", value_parser = socket)]
    pub(crate) metrics_listen: Option<SocketAddr>,

    #[command(flatten)]
    mail: MailFlags,

    /// Have the recovery of an account with a confirmed address need a mailed code too
    #[arg(long, env = "RIMFROST_CONFIRM_RECOVERY", value_parser = BoolishValueParser::new())]
    pub(crate) confirm_recovery: bool,

    /// Seal second-factor secrets in the database with this key, kept outside the data folder
    #[arg(long, env = "RIMFROST_SECRETS_KEY", value_name = "FILE")]
    secrets_key: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) audit: AuditFlags,
}

impl Config {
    /// Reads the flags that follow `rimfrost-server serve`. Of a repeated flag, the last counts.
    pub fn from_flags(
        flags: impl IntoIterator<Item = impl Into<OsString> + Clone>,
    ) -> Result<Self, Failure> {
        Self::try_parse_from(flags).map_err(Failure::new)
    }

    pub(crate) fn mailer(&self) -> Result<Option<Mailer>, Failure> {
        if self.confirm_recovery {
            return self.mail.required_by("--confirm-recovery").map(Some);
        }
        self.mail.mailer()
    }

    pub(crate) fn secrets_key(&self) -> Result<Option<SecretsKey>, Failure> {
        let Some(file) = &self.secrets_key else { return Ok(None) };
        if is_inside(file, &self.storage.data_dir) {
            return Err(Failure::new(
                "keep --secrets-key outside the data folder, or whoever gets the data has the key too",
            ));
        }
        secret_file::secrets_key(file).map(Some)
    }
}

/// Follows links, as far as the path exists.
fn is_inside(path: &Path, dir: &Path) -> bool {
    let (Ok(path), Ok(dir)) = (std::path::absolute(path), fs::canonicalize(dir)) else {
        return false;
    };
    path.ancestors()
        .find_map(|part| fs::canonicalize(part).ok())
        .is_some_and(|p| p.starts_with(dir))
}

fn signups() -> impl TypedValueParser<Value = Signups> {
    PossibleValuesParser::new(["open", "invite", "closed"]).map(|who| match who.as_str() {
        "open" => Signups::Open,
        "invite" => Signups::Invite,
        _ => Signups::Closed,
    })
}

pub(crate) fn socket(text: &str) -> Result<SocketAddr, &'static str> {
    let numeric = text.trim().replace("localhost", "127.0.0.1");
    numeric
        .parse()
        .map_err(|_| "expected an address and a port, such as 127.0.0.1:8080 or [::]:8080")
}

fn network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    text.parse()
        .or_else(|_| text.parse::<IpAddr>().map(IpNet::from))
        .map_err(|_| "expected an address or a network, such as 127.0.0.1 or 10.0.0.0/8")
}

fn origin(text: &str) -> Result<String, &'static str> {
    let url = text.parse().ok().filter(|url: &PublicUrl| url.path.is_empty());
    url.map(|url| url.origin)
        .ok_or("expected an origin with no path, such as https://app.example.org")
}
