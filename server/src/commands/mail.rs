//! Mail that the operator sends. It skips the queue, so that the command can say how it went.

use clap::Subcommand;

use super::say;
use crate::Failure;
use crate::config::MailFlags;
use crate::mail::{self, Letter, Mailer};

#[derive(Subcommand)]
pub enum Action {
    /// Send one mail, to see that the settings work
    Test {
        /// Where to send it [default: the sender]
        email: Option<String>,
        /// The same, as `invite` spells it
        #[arg(long, value_name = "EMAIL", conflicts_with = "email")]
        to: Option<String>,
    },
}

impl Action {
    pub async fn run(self, flags: &MailFlags) -> Result<(), Failure> {
        let Self::Test { email, to } = self;
        let post = Post::new(flags, "mail test", email.or(to))?;
        post.mailer.send(&post.to, Letter::test()).await.map_err(|error| {
            Failure::new(format!(
                "the mail was not sent; check --smtp-url and --mail-from: {error}"
            ))
        })?;
        say(format_args!("The mail server took a mail for {}. See that it arrives.", post.to))
    }
}

/// Settings and a recipient that have been checked.
pub struct Post {
    mailer: Mailer,
    to: String,
}

impl Post {
    pub fn new(flags: &MailFlags, purpose: &str, to: Option<String>) -> Result<Self, Failure> {
        let mailer = flags.required_by(purpose)?;
        let to = mail::address(to.unwrap_or_else(|| mailer.sender()).trim()).map_err(|error| {
            Failure::new(format!("{error}; give one, such as name@example.org"))
        })?;
        Ok(Self { mailer, to: to.to_string() })
    }

    pub async fn invitation(&self, link: &str, days: u16) -> Result<(), Failure> {
        self.mailer.send(&self.to, Letter::invitation(link, days)).await.map_err(|error| {
            Failure::new(format!(
                "the link works, but was not mailed; pass it on yourself: {error}"
            ))
        })?;
        say(format_args!("Mailed to {}.", self.to))
    }
}
