//! `--smtp-url`. No message quotes it, since it may hold a password.

use std::net::IpAddr;
use std::path::Path;

use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Certificate, Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, Tokio1Executor};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::Failure;
use crate::config::secret_file;

/// The mail server that takes all our mail.
pub(super) struct Relay {
    host: String,
    port: u16,
    security: Security,
    credentials: Option<Credentials>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Security {
    Tls,
    /// Required, so that nobody on the way can strip it.
    StartTls,
    None,
}

impl Relay {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const FORM: &str = "expected smtps://USER:PASSWORD@HOST or smtp://HOST:PORT; \
                            in a password, write / ? # % as %2F %3F %23 %25";
        let url = Url::parse(text.trim()).map_err(|_| FORM)?;
        let host = url.host_str().ok_or(FORM)?.trim_matches(['[', ']']).to_lowercase();
        if !matches!(url.path(), "" | "/") || url.fragment().is_some() {
            return Err(FORM);
        }
        let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let (security, port) = match (url.scheme(), url.query()) {
            ("smtps", None) => (Security::Tls, 465),
            ("smtp", None) if is_local => (Security::None, 25),
            ("smtp", Some("tls=none")) => (Security::None, 25),
            ("smtp", None | Some("tls=required")) => (Security::StartTls, 587),
            ("smtp" | "smtps", _) => {
                return Err("only smtp:// has a parameter: tls=required or tls=none");
            }
            _ => return Err(FORM),
        };
        let decode = |part| percent_decode_str(part).decode_utf8().map(String::from).or(Err(FORM));
        let credentials = match (url.username(), url.password()) {
            ("", None) => None,
            ("", _) | (_, None) => return Err("give both a user and a password, or neither"),
            _ if security == Security::None && !is_local => {
                return Err("a password is not sent to another machine without TLS");
            }
            (user, Some(password)) => Some(Credentials::new(decode(user)?, decode(password)?)),
        };
        Ok(Self { host, port: url.port().unwrap_or(port), security, credentials })
    }

    pub fn transport(
        self,
        own_domain: &str,
        ca_file: Option<&Path>,
    ) -> Result<AsyncSmtpTransport<Tokio1Executor>, Failure> {
        let tls = match self.security {
            Security::Tls => Tls::Wrapper(self.trust(ca_file)?),
            Security::StartTls => Tls::Required(self.trust(ca_file)?),
            Security::None if ca_file.is_none() => Tls::None,
            Security::None => {
                return Err(Failure::new("--smtp-ca-file needs smtps:// or ?tls=required"));
            }
        };
        // The name warns of its default, which is no TLS.
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(self.host)
            .port(self.port)
            .tls(tls)
            .hello_name(ClientId::Domain(own_domain.to_owned()));
        if let Some(credentials) = self.credentials {
            builder = builder.credentials(credentials);
        }
        Ok(builder.build())
    }

    fn trust(&self, ca_file: Option<&Path>) -> Result<TlsParameters, Failure> {
        let unfit = |error| Failure::new(format!("--smtp-ca-file takes PEM certificates: {error}"));
        let mut tls = TlsParameters::builder(self.host.clone());
        if let Some(file) = ca_file {
            let pem = secret_file::text(file)?;
            tls = tls.add_root_certificate(Certificate::from_pem(pem.as_bytes()).map_err(unfit)?);
        }
        tls.build_rustls().map_err(unfit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mail_leaves_the_machine_in_the_clear_only_when_asked() {
        for (url, security, port) in [
            ("smtps://u:p@mail.example.org", Security::Tls, 465),
            (" SMTP://mail.example.org/ ", Security::StartTls, 587),
            ("smtp://localhost.example.org:25", Security::StartTls, 25),
            ("smtp://localhost?tls=required", Security::StartTls, 587),
            ("smtp://u:p@[::1]:2525", Security::None, 2525),
            ("smtp://relay?tls=none", Security::None, 25),
        ] {
            let relay = Relay::parse(url).unwrap();
            assert_eq!((relay.security, relay.port), (security, port), "{url}");
        }
        for url in
            ["relay:25", "http://x", "smtp://u@x", "smtp://x?tls=no", "smtp://u:p@x?tls=none"]
        {
            assert!(Relay::parse(url).is_err(), "{url}");
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn any_password_reads_back(password in "\\PC{1,12}") {
            let encoded = percent_encoding::utf8_percent_encode(&password, percent_encoding::NON_ALPHANUMERIC);
            let relay = Relay::parse(&format!("smtps://a%40b:{encoded}@x")).unwrap();
            assert_eq!(relay.credentials, Some(Credentials::new("a@b".into(), password)));
        }
    }
}
