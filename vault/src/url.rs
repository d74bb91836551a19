//! Addresses, which the vault stores as they were typed and reads as a browser would.

use ::url::{Host, Url};

#[allow(deprecated)]
pub use crate::compat::link;

/// Schemes that look like a host when a number follows their colon.
const DIALLED: [&str; 3] = ["fax", "sms", "tel"];

/// An address that has a host.
pub struct Address<'a> {
    typed: &'a str,
    url: Url,
}

impl<'a> Address<'a> {
    /// Takes an address without a scheme, such as `ferry.example`, for https.
    pub fn parse(text: &'a str) -> Option<Self> {
        let typed = text.trim();
        // The parser would drop some of these, and so lead elsewhere than the text shows.
        if typed.contains(char::is_control) {
            return None;
        }
        let url = Url::parse(typed).ok().filter(Url::has_host).or_else(|| assume_https(typed))?;
        Some(Self { typed, url })
    }

    /// The host in the one spelling that is fit to compare: lower case, and ASCII by IDNA.
    pub fn host(&self) -> String {
        let host = self.url.host_str().unwrap_or_default();
        host.strip_suffix('.').unwrap_or(host).to_ascii_lowercase()
    }

    /// Whether it is plain http to another machine.
    pub fn is_exposed(&self) -> bool {
        let is_local = match self.url.host() {
            Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
            Some(Host::Ipv4(address)) => address.is_loopback(),
            Some(Host::Ipv6(address)) => address.is_loopback(),
            None => false,
        };
        self.url.scheme() == "http" && !is_local
    }

    /// Where to link to, for http and https alone.
    pub fn link(&self) -> Option<&str> {
        let scheme = self.url.scheme();
        // A page would read any other spelling as relative to itself.
        let is_whole =
            self.typed.split_once("://").is_some_and(|(own, _)| own.eq_ignore_ascii_case(scheme));
        let link = if is_whole { self.typed } else { self.url.as_str() };
        matches!(scheme, "http" | "https").then_some(link)
    }
}

/// The host of an address as it was typed, for showing. Compare with [`Address::host`].
pub fn host(url: &str) -> Option<&str> {
    let Address { typed, url } = Address::parse(url)?;
    let after_scheme = match typed.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case(url.scheme()) => rest,
        _ => typed,
    };
    let authority = after_scheme.split(['/', '\\', '?', '#']).find(|part| !part.is_empty())?;
    let host_and_port = authority.rsplit('@').next()?;
    match host_and_port.find(']') {
        Some(end) => Some(&host_and_port[..=end]),
        None => host_and_port.split(':').next(),
    }
}

/// Any word would parse, so this takes only what looks like an address: not "none", "1.5" or an
/// email address.
fn assume_https(typed: &str) -> Option<Url> {
    let url = Url::parse(&format!("https://{typed}")).ok()?;
    let is_address = match url.host()? {
        Host::Domain(name) => {
            let has_port = url.port().is_some() && !DIALLED.contains(&name);
            name.trim_matches('.').contains('.') || name == "localhost" || has_port
        }
        Host::Ipv4(address) => typed.trim_start_matches('/').starts_with(&address.to_string()),
        Host::Ipv6(_) => true,
    };
    (is_address && url.username().is_empty() && url.password().is_none()).then_some(url)
}
