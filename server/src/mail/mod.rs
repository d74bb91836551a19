//! Plain-text mail over SMTP. What is sent, and when, is up to `rules::outbox`.

mod letter;
mod relay;

use std::path::Path;
use std::time::Duration;

use lettre::address::Envelope;
use lettre::message::Mailbox;
use lettre::message::header::{ContentType, HeaderName, HeaderValue};
use lettre::{Address, AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use crate::Failure;
pub use letter::{Letter, Topic};
use relay::Relay;

/// For one whole mail, however slowly the other side answers.
pub const PATIENCE: Duration = Duration::from_secs(40);

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

/// Why a mail was not handed over.
#[derive(Debug, thiserror::Error)]
pub enum Undelivered {
    #[error("{0}")]
    ForNow(String),
    #[error("{0}")]
    ForGood(String),
}

impl Mailer {
    pub fn new(url: &str, from: &str, ca_file: Option<&Path>) -> Result<Self, Failure> {
        let from: Mailbox = from.trim().parse().map_err(|_| {
            Failure::new("--mail-from takes name@example.org, or \"Name <name@example.org>\"")
        })?;
        let relay = Relay::parse(url).map_err(|why| Failure::new(format!("--smtp-url: {why}")))?;
        Ok(Self { transport: relay.transport(from.email.domain(), ca_file)?, from })
    }

    pub fn sender(&self) -> String {
        self.from.email.to_string()
    }

    pub async fn send(&self, to: &str, letter: Letter) -> Result<(), Undelivered> {
        let message = self.compose(address(to)?, letter)?;
        match tokio::time::timeout(PATIENCE, self.transport.send(message)).await {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(error)) => Err(sort(&error)),
            Err(_) => Err(Undelivered::ForNow("the mail server did not answer in time".into())),
        }
    }

    /// The one header that a user has a say in is `To`, and that is a checked address.
    fn compose(&self, to: Address, letter: Letter) -> Result<Message, Undelivered> {
        let unfit = |error: lettre::error::Error| Undelivered::ForGood(error.to_string());
        let id = u128::from_be_bytes(rimfrost_shared::random());
        let automatic = HeaderName::new_from_ascii_str("Auto-Submitted");
        Message::builder()
            .envelope(
                Envelope::new(Some(self.from.email.clone()), vec![to.clone()]).map_err(unfit)?,
            )
            .from(self.from.clone())
            .to(to.into())
            .subject(letter.subject)
            .message_id(Some(format!("<{id:032x}@{}>", self.from.email.domain())))
            .raw_header(HeaderValue::new(automatic, "auto-generated".to_owned()))
            .header(lettre::message::header::MIME_VERSION_1_0)
            .header(ContentType::TEXT_PLAIN)
            .body(letter.body)
            .map_err(unfit)
    }
}

/// One mailbox, and nothing that a mail server could read as a second, a route or a header.
pub fn address(email: &str) -> Result<Address, Undelivered> {
    let checked = || {
        let (user, domain) = email.rsplit_once('@')?;
        let url::Host::Domain(domain) = url::Host::parse(domain).ok()? else { return None };
        let is_plain = !user.contains(['"', '%', '!']) && !user.contains("=?");
        Address::new(user, domain).ok().filter(|_| is_plain)
    };
    checked().ok_or_else(|| Undelivered::ForGood("mail cannot be sent to that address".into()))
}

fn sort(error: &lettre::transport::smtp::Error) -> Undelivered {
    // The mail server's words end up in a log or on a terminal.
    let why = error.to_string().chars().filter(|c| !c.is_control()).take(300).collect();
    // Only a refused recipient or text is final. The operator can put a wrong password right.
    match error.status().map(u16::from) {
        Some(501 | 550..=553) => Undelivered::ForGood(why),
        _ => Undelivered::ForNow(why),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_domain_in_any_script_is_spelled_for_smtp() {
        assert_eq!(address("a+b@blåbær.no").unwrap().to_string(), "a+b@xn--blbr-roah.no");
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn an_address_names_one_mailbox(email in "[a\"<>,;:@\r\n (\\\\]{0,3}a@[a<>,;\r\n ]{0,2}\\.org") {
            if let Ok(address) = address(&email) {
                let text = address.to_string();
                assert!(text.chars().all(|c| c.is_alphabetic() || "@.".contains(c)), "{text}");
                assert_eq!(text.matches('@').count(), 1);
            }
        }
    }
}
