//! The flags of mail.

use std::path::PathBuf;

use clap::Args;

use super::secret_file::Contents;
use crate::Failure;
use crate::mail::Mailer;

#[derive(Args)]
pub(crate) struct MailFlags {
    /// Send mail through this server: smtps://USER:PASSWORD@HOST, or smtp://… with STARTTLS
    #[arg(long, env = "RIMFROST_SMTP_URL", value_name = "URL", global = true)]
    #[arg(hide_env_values = true)]
    smtp_url: Option<String>,

    /// Read --smtp-url from this file
    #[arg(long, env = "RIMFROST_SMTP_URL_FILE", value_name = "FILE", global = true)]
    #[arg(value_parser = Contents, conflicts_with = "smtp_url", hide_env_values = true)]
    smtp_url_file: Option<String>,

    /// Trust this CA for the mail server, beside the public ones
    #[arg(long, env = "RIMFROST_SMTP_CA_FILE", value_name = "FILE", global = true)]
    smtp_ca_file: Option<PathBuf>,

    /// The sender, such as "Rimfrost <rimfrost@example.org>"
    #[arg(long, env = "RIMFROST_MAIL_FROM", value_name = "ADDRESS", global = true)]
    mail_from: Option<String>,
}

impl MailFlags {
    /// `None` if mail is off.
    pub fn mailer(&self) -> Result<Option<Mailer>, Failure> {
        match (self.smtp_url.as_ref().or(self.smtp_url_file.as_ref()), &self.mail_from) {
            (Some(url), Some(from)) => {
                Mailer::new(url, from, self.smtp_ca_file.as_deref()).map(Some)
            }
            (None, None) => Ok(None),
            (Some(_), None) => Err(Failure::new("--smtp-url needs --mail-from ADDRESS")),
            (None, Some(_)) => Err(Failure::new("--mail-from needs --smtp-url URL")),
        }
    }

    pub fn required_by(&self, what: &str) -> Result<Mailer, Failure> {
        let off = || Failure::new(format!("{what} needs --smtp-url and --mail-from"));
        self.mailer()?.ok_or_else(off)
    }
}
